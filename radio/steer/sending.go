package steer

import (
	"context"
	"errors"
	"fmt"
	"math"

	"birdwatch/radio/internal/rigctl"
	"birdwatch/radio/modem/modes"
)

// fmSlackHz is how far off frequency an FM receiver still hears: half of its filter.
const fmSlackHz = 7500

// sending is what a radio says of the VFO that it would transmit on. What it does not say is zero.
type sending struct {
	dialHz int64
	mode   string
}

// readSending returns what could be read, also with an error.
func readSending(ctx context.Context, vfo rigctl.VFO) (sending, error) {
	dialHz, dialErr := vfo.FrequencyHz(ctx)
	if dialErr != nil && !rigctl.IsLacking(dialErr) {
		return sending{}, dialErr
	}
	mode, err := vfo.Mode(ctx)
	if err == nil {
		err = dialErr
	}
	return sending{dialHz: dialHz, mode: mode.Name}, err
}

// dialFor returns the dial that puts a signal on a frequency. A sideband is the upper unless the radio says otherwise.
func (s sending) dialFor(signal Signal, hz float64) float64 {
	switch {
	case signal.Receiver != modes.ReceiverSSB:
		return hz
	case flavourOf(s.mode).sideband == lower:
		return hz + signal.AudioHz
	}
	return hz - signal.AudioHz
}

// mismatch says how what is known differs from a signal near a frequency, which is given as the radio sees it.
func (s sending) mismatch(signal Signal, hz, withinHz float64) error {
	wantedHz := s.dialFor(signal, hz)
	if s.dialHz != 0 && math.Abs(float64(s.dialHz)-wantedHz) > withinHz {
		return fmt.Errorf("it would send on %.5f MHz, and not on %.5f MHz", float64(s.dialHz)/1e6, wantedHz/1e6)
	}
	return modeMismatch(s.mode, signal)
}

// modeMismatch says why a mode, which is empty if it is unknown, cannot carry a signal.
func modeMismatch(mode string, signal Signal) error {
	if mode == "" || flavourOf(mode).suits(signal) {
		return nil
	}
	return fmt.Errorf("it is in %s, and this burst needs %s", mode, signal.Receiver)
}

// toleranceHz returns how far off frequency a signal may be, and still be within the passband.
func toleranceHz(signal Signal) float64 {
	if signal.Receiver == modes.ReceiverSSB {
		return float64(signal.PassbandHz) / 2
	}
	return fmSlackHz
}

// errNotOnUplink begins every refusal that is about the state of the radio.
var errNotOnUplink = errors.New("the radio is not on the uplink")

func notOnUplink(cause error, remedy string) error {
	return fmt.Errorf("%w: %w; %s", errNotOnUplink, cause, remedy)
}
