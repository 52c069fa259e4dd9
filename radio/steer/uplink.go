package steer

import (
	"cmp"
	"context"
	"fmt"

	"birdwatch/radio/internal/rigctl"
)

// Uplink is what a transmitter is known to be tuned for. The zero value is nothing.
type Uplink struct {
	Sat    string
	Signal Signal
	// Inverted is set on the lower sideband, where the higher tone leaves on the lower frequency.
	Inverted bool
}

// uplink keeps a transmitter on a satellite.
type uplink struct {
	settings RadioSettings
	vfo      rigctl.VFO
	mode     *modeKeeper
	// told is called with each frequency that is set.
	told func(hz int64, m moment)

	// sat is empty, and dialHz is 0, while none is being followed.
	sat    string
	dialHz int64
}

func (u *uplink) rest() {
	u.sat = ""
	u.dialHz = 0
}

// follow takes one step after a satellite. Reading a second VFO can interrupt reception, so it is read only until
// it is right. A burst takes nothing on trust, since the operator may have been at the radio or switched it off.
func (u *uplink) follow(ctx context.Context, m moment, burstWaits bool) error {
	fresh := u.sat != m.Sat || u.mode.signal != m.Uplink
	if fresh || burstWaits {
		if err := u.split(ctx); err != nil {
			return err
		}
		u.dialHz = 0 // it is never read
	}
	if fresh {
		u.mode.begin(m.Uplink)
		u.sat = m.Sat
	}
	if fresh || burstWaits {
		u.mode.reads.hurry()
	}
	if !u.mode.settled || burstWaits {
		changed, err := u.mode.read(ctx, m.now, modeInterval)
		if err != nil {
			return err
		}
		worthSetting := changed || u.mode.refused
		if worthSetting && u.mode.settled && !u.mode.flavour().suits(m.Uplink) {
			u.mode.begin(m.Uplink)
		}
	}
	if err := u.tune(ctx, m); err != nil {
		return err
	}
	before := u.mode.mode
	if err := u.mode.settle(ctx, m.now, fresh); err != nil {
		return err
	}
	if u.mode.mode == before {
		return nil
	}
	u.dialHz = 0 // some radios move the dial when their mode is set
	return u.tune(ctx, m)
}

func (u *uplink) split(ctx context.Context) error {
	if u.settings.Uplink != split || u.settings.TransmitVFO == noVFO {
		return nil
	}
	err := u.vfo.Split(ctx, cmp.Or(u.settings.TransmitVFO, usualTX))
	if rigctl.IsRefusal(err) {
		return fmt.Errorf("%w; see transmit_vfo under [radio]", err)
	}
	return err
}

// tune goes against the Doppler shift, so that the signal arrives on frequency.
func (u *uplink) tune(ctx context.Context, m moment) error {
	sentHz := float64(m.UplinkHz) - m.aim(u.vfo.Latency()).DopplerHz(m.UplinkHz)
	hz := u.settings.dialHz(sentHz - float64(u.settings.UplinkConverterHz) + u.mode.dialShiftHz(m.Uplink.AudioHz))
	if hz == u.dialHz {
		return nil
	}
	if err := u.vfo.Tune(ctx, hz); err != nil {
		return err
	}
	u.dialHz = hz
	u.told(hz, m)
	return nil
}

// state returns what the transmitter is tuned for. Its mode counts once the radio has been seen in it, or cannot be.
func (u *uplink) state() Uplink {
	known := u.mode.settled || u.mode.reads.failure != nil
	if u.dialHz == 0 || !known || modeMismatch(u.mode.mode.Name, u.mode.signal) != nil {
		return Uplink{}
	}
	return Uplink{Sat: u.sat, Signal: u.mode.signal, Inverted: u.mode.flavour().sideband == lower}
}
