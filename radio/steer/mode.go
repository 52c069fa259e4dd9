package steer

import (
	"context"
	"errors"
	"fmt"
	"time"

	"birdwatch/radio/internal/rigctl"
	"birdwatch/radio/modem/modes"
)

// modeKeeper puts one VFO in the mode that a signal needs, once, and from then on follows what the operator does.
type modeKeeper struct {
	vfo rigctl.VFO
	// passive is set when the mode is only read.
	passive bool
	reads   poller

	signal Signal
	// mode is what the radio is taken to be in. Its name is empty while that is unknown.
	mode rigctl.Mode
	// sideband and data are the operator's taste, as last shown.
	sideband sideband
	data     bool

	// settled is set once the radio has been seen to suit the signal, or nothing is left to try.
	settled bool
	// refused is set if the radio has answered the last mode that was tried with an error, which may be a passing one.
	refused bool
	// choices are the modes still to be tried, best first. They are nil until they are needed.
	choices []rigctl.Mode
	// before is the mode that was left at leftAt, which a late radio may still report.
	before rigctl.Mode
	leftAt time.Time
	// ours names the mode that was set last, which tells nothing of the operator's taste.
	ours string
}

func newModeKeeper(vfo rigctl.VFO, s RadioSettings) *modeKeeper {
	k := &modeKeeper{vfo: vfo, passive: s.KeepMode, sideband: upper}
	if s.AFC == "lsb" {
		k.sideband = lower
	}
	return k
}

// begin starts afresh for a signal.
func (k *modeKeeper) begin(signal Signal) {
	k.signal = signal
	k.settled = false
	k.refused = false
	k.choices = nil
	if k.reads.failure != nil {
		k.mode = rigctl.Mode{} // the operator may have changed it since it was set
	}
	if !errors.Is(k.reads.failure, rigctl.ErrSilent) { // a radio that was off may be on
		k.reads = poller{}
	}
}

// read asks the radio if that is due, and reports whether its mode has changed.
func (k *modeKeeper) read(ctx context.Context, now clock, interval time.Duration) (changed bool, err error) {
	if !k.reads.due(now()) {
		return false, nil
	}
	var mode rigctl.Mode
	answered, err := k.reads.try(now, interval, func() (err error) {
		mode, err = k.vfo.Mode(ctx)
		return err
	})
	if !answered {
		return false, err
	}
	if mode == k.before && now().Sub(k.leftAt) < maxLag {
		return false, nil
	}
	k.before = rigctl.Mode{}
	changed = flavourOf(mode.Name) != flavourOf(k.mode.Name)
	k.mode = mode
	k.learnTaste()
	return changed, nil
}

func (k *modeKeeper) learnTaste() {
	f := flavourOf(k.mode.Name)
	if k.ours != "" && f == flavourOf(k.ours) {
		return
	}
	k.ours = ""
	if f.sideband != noSideband {
		k.sideband = f.sideband
	}
	if f.receiver != "" || f.data {
		k.data = f.data
	}
}

// flavour returns what the radio is in, or is about to be put in. One that does not tell is taken to suit the signal.
func (k *modeKeeper) flavour() flavour {
	f := flavourOf(k.mode.Name)
	aboutToChange := !k.settled && !k.passive && !f.suits(k.signal)
	if k.mode.Name == "" || aboutToChange {
		return k.wanted()
	}
	return f
}

func (k *modeKeeper) wanted() flavour {
	f := flavour{receiver: k.signal.Receiver, data: k.data}
	if f.receiver == modes.ReceiverSSB {
		f.sideband = k.sideband
	}
	return f
}

// dialShiftHz returns how far the dial must be from a signal, for it to have the given pitch.
func (k *modeKeeper) dialShiftHz(audioHz float64) float64 {
	return -float64(k.flavour().sideband) * audioHz
}

// narrow reports whether the filter is known to be under a share of what the signal needs.
func (k *modeKeeper) narrow(share float64) bool {
	if k.mode.PassbandHz == 0 || flavourOf(k.mode.Name).cw {
		return false
	}
	return float64(k.mode.PassbandHz) < share*float64(k.signal.PassbandHz)
}

// settle sets the mode if that is needed. Call it after tuning, since a change of band may bring that band's last mode.
func (k *modeKeeper) settle(ctx context.Context, now clock, justTuned bool) error {
	if k.settled {
		return nil
	}
	// The filter is asked for once, and not again if the radio has none so wide.
	filterDone := !k.narrow(1) || k.choices != nil
	if k.passive || flavourOf(k.mode.Name).suits(k.signal) && filterDone {
		awaitsProof := justTuned || k.before != rigctl.Mode{}
		k.settled = !awaitsProof
		k.reads.hurry()
		return nil
	}
	if k.choices == nil {
		k.choices = k.fallbacks()
	}
	for len(k.choices) > 0 {
		choice := k.choices[0]
		err := k.vfo.SetMode(ctx, choice)
		if err != nil && !rigctl.IsRefusal(err) {
			return err
		}
		k.choices = k.choices[1:]
		k.refused = err != nil
		if err == nil {
			k.noteSet(choice, now())
			return nil
		}
	}
	k.settled = true
	return nil
}

func (k *modeKeeper) noteSet(mode rigctl.Mode, at time.Time) {
	// A radio takes the nearest filter that it has, so a change of filter alone is not checked.
	k.settled = k.mode.Name == "" || flavourOf(k.mode.Name).suits(k.signal)
	if flavourOf(mode.Name) != flavourOf(k.mode.Name) {
		k.ours = mode.Name
	}
	k.before = k.mode
	k.leftAt = at
	k.mode = mode
	k.reads.hurry()
}

// fallbacks lists the operator's flavour and then the plain one,
// each with the filter needed and then with its usual one.
func (k *modeKeeper) fallbacks() []rigctl.Mode {
	if present := flavourOf(k.mode.Name); present.suits(k.signal) {
		return []rigctl.Mode{{Name: present.name(), PassbandHz: k.signal.PassbandHz}, {Name: present.name()}}
	}
	wanted := k.wanted()
	names := []string{wanted.name()}
	if wanted.data {
		wanted.data = false
		names = append(names, wanted.name())
	}
	var choices []rigctl.Mode
	for _, name := range names {
		choices = append(choices, rigctl.Mode{Name: name, PassbandHz: k.signal.PassbandHz}, rigctl.Mode{Name: name})
	}
	return choices
}

// complaint says what is wrong with the mode that the radio has been left in, if anything is.
func (k *modeKeeper) complaint() string {
	// A filter a little under the ideal costs next to nothing.
	const tolerable = 0.8
	switch {
	case !k.settled || k.mode.Name == "":
		return ""
	case !flavourOf(k.mode.Name).suits(k.signal):
		return fmt.Sprintf("is in %s, and this signal needs %s", k.mode.Name, k.signal.Receiver)
	case k.narrow(tolerable):
		return fmt.Sprintf("has a filter of %d Hz, and this signal needs %d", k.mode.PassbandHz, k.signal.PassbandHz)
	}
	return ""
}
