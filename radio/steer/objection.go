package steer

import (
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"birdwatch/radio/internal/rigctl"
	"birdwatch/radio/modem/modes"
)

// splitPatience is how long a quick radio may take to tell of split. A burst does not wait longer for one that is mute.
const splitPatience = 3 * time.Second

const splitOrManual = `under [radio] set uplink = "split", or "manual" if you tune another transmitter yourself`

var (
	errNoSplit = fmt.Errorf("%w, and would send where it listens: %s", errNotOnUplink, splitOrManual)
	errNoPass  = fmt.Errorf("%w, which it follows only during a pass: wait for one, or %s",
		errNotOnUplink, splitOrManual)
)

// reach says why the transmitter cannot be put on a target's uplink, if that is plain beforehand.
func (r *Radio) reach(t Target) error {
	s := r.down.settings
	if err := s.checkKeying(r.pttAddress); err != nil {
		return err
	}
	if t.UplinkHz == 0 {
		return fmt.Errorf("the uplink of %s is unknown: "+
			"give its file an uplink_hz, or release the radio and tune by hand", t.Sat)
	}
	if r.up != nil {
		return nil
	}
	// The dial follows the downlink's shift, and the uplink's goes the other way.
	heardHz := float64(t.DownlinkHz+r.corrections.of(t.Sat)) + t.Look.DopplerHz(t.DownlinkHz)
	sentHz := heardHz + float64(s.UplinkConverterHz-s.DownlinkConverterHz)
	neededHz := float64(t.UplinkHz) - t.Look.DopplerHz(t.UplinkHz)
	switch {
	case t.Uplink.Receiver != modes.ReceiverFM:
		return errNoSplit
	case math.Abs(sentHz-neededHz) <= fmSlackHz:
		return nil
	case s.UplinkConverterHz != s.DownlinkConverterHz:
		cause := fmt.Errorf("with its converters it would send on %.5f MHz", sentHz/1e6)
		return notOnUplink(cause, splitOrManual)
	}
	return errNoSplit
}

// objection asks a radio that has just been tuned for a burst whether it would send elsewhere, or in the wrong mode.
// One that does not tell has none.
func (r *Radio) objection(ctx context.Context, m moment) error {
	if err := r.splitObjection(ctx, m); err != nil {
		return err
	}
	keeper := r.down.mode
	// A receiver that is about to turn to the burst's satellite will have its mode set again.
	final := r.down.sat == m.Sat || r.down.sat != "" && keeper.passive
	if r.up != nil {
		keeper = r.up.mode
		final = r.up.sat == m.Sat
	}
	err := modeMismatch(keeper.mode.Name, m.Uplink)
	switch {
	case err == nil || !final || !keeper.settled:
		return nil
	case keeper.passive:
		return notOnUplink(err, "set that on the radio, or turn keep_mode off under [radio]")
	}
	return notOnUplink(err, "set that on the radio")
}

func (r *Radio) splitObjection(ctx context.Context, m moment) error {
	s := r.down.settings
	if s.Uplink == split && s.TransmitVFO != noVFO {
		return nil // it has just been turned on
	}
	rig := r.down.vfo.Rig
	if r.up != nil {
		rig = r.up.vfo.Rig
	}
	onOther, known, err := r.readSplit(ctx, rig, m.now)
	switch {
	case !known:
		return err
	case s.Uplink == split && !onOther:
		cause := errors.New("split is off, so it would send where it listens")
		return notOnUplink(cause, "turn split or satellite mode on, or name a transmit_vfo under [radio]")
	case s.Uplink == split || !onOther:
		return nil
	}
	// The VFO that sends is not the one that is steered, and will do only if it is on the uplink as it stands.
	const remedy = "turn split and satellite mode off"
	found, err := readSending(ctx, rig.Transmitting())
	if errors.Is(err, rigctl.ErrHeld) {
		return err
	}
	if found.dialHz == 0 {
		return notOnUplink(errors.New("it would send on its other VFO"), remedy)
	}
	neededHz := float64(m.UplinkHz-s.UplinkConverterHz) - m.aim(0).DopplerHz(m.UplinkHz)
	if err := found.mismatch(m.Uplink, neededHz, toleranceHz(m.Uplink)); err != nil {
		return notOnUplink(fmt.Errorf("on its other VFO %w", err), remedy)
	}
	return nil
}

// readSplit returns only the errors of the link.
func (r *Radio) readSplit(ctx context.Context, rig *rigctl.Rig, now clock) (onOther, known bool, err error) {
	if !r.splitReads.due(now()) {
		return false, false, nil
	}
	ctx, cancel := context.WithTimeoutCause(ctx, splitPatience+4*rig.Latency(), rigctl.ErrSilent)
	defer cancel()
	known, err = r.splitReads.try(now, 0, func() (err error) {
		onOther, err = rig.SendsOnOther(ctx)
		return err
	})
	return onOther, known, err
}
