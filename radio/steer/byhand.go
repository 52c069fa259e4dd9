package steer

import (
	"context"
	"fmt"

	"birdwatch/radio/internal/rigctl"
)

// mostDoppler is the greatest shift of any satellite of the Earth, as a share of its frequency: 10 km/s.
const mostDoppler = 10 / 299_792.458

// Inspect reads a radio that the operator has tuned, and sets nothing. It refuses one that is off a target's uplink by
// more than Doppler and the passband, or that fails to answer. The doubt tells of one that has no way to say.
func (shack Shack) Inspect(ctx context.Context, s RadioSettings, t Target) (doubt string, err error) {
	const orManual = `or under [radio] set uplink = "manual" if another radio sends`
	if t.UplinkHz == 0 {
		return fmt.Sprintf("the uplink of %s is unknown, so the radio's tuning is not checked", t.Sat), nil
	}
	rig := rigctl.NewRig(s.Address, shack.Link)
	defer rig.Close()
	found, err := readWhicheverSends(ctx, rig)
	if ctx.Err() != nil {
		return "", context.Cause(ctx)
	}
	if err != nil && !rigctl.IsLacking(err) {
		return "", fmt.Errorf("the radio's tuning cannot be checked: %w; mend that, %s", err, orManual)
	}
	if err != nil {
		doubt = "the radio does not tell all of its tuning: make sure that it sends on the uplink"
	}
	uplinkHz := float64(t.UplinkHz - s.UplinkConverterHz)
	err = found.mismatch(t.Uplink, uplinkHz, mostDoppler*float64(t.UplinkHz)+toleranceHz(t.Uplink))
	if err != nil {
		return "", notOnUplink(err, "tune it, "+orManual)
	}
	return doubt, nil
}

// readWhicheverSends returns what could be read, also with an error. A radio that cannot tell of split has none.
func readWhicheverSends(ctx context.Context, rig *rigctl.Rig) (sending, error) {
	onOther, splitErr := rig.SendsOnOther(ctx)
	if splitErr != nil && !rigctl.IsLacking(splitErr) {
		return sending{}, splitErr
	}
	vfo := rig.Current()
	if onOther {
		vfo = rig.Transmitting()
	}
	found, err := readSending(ctx, vfo)
	if err != nil {
		return found, err
	}
	return found, splitErr
}
