package steer

import (
	"cmp"
	"context"
	"math"
	"time"

	"birdwatch/radio/internal/rigctl"
	"birdwatch/radio/modem/modes"
)

const (
	// afcInterval lets a correction come through the slowest modem before the next.
	afcInterval = 6 * time.Second
	afcSlackHz  = 50
	// afcStepHz is small enough to keep a modem in lock.
	afcStepHz = 100
	// slowLatency marks a radio whose time is better spent on tuning than on being read.
	slowLatency = 250 * time.Millisecond
	// modeInterval is how often a quick radio is asked for its mode.
	modeInterval = time.Second
)

// downlink keeps a receiver on a satellite.
type downlink struct {
	settings    RadioSettings
	vfo         rigctl.VFO
	mode        *modeKeeper
	dial        dialWatch
	dialReads   poller
	corrections *corrections
	// heedsDial reports whether a turn is taken for a correction.
	heedsDial func() bool

	// sat is empty while none is being followed.
	sat string
	// dialHz is the frequency last read or set, or 0.
	dialHz int64
	afcAt  time.Time
}

func (d *downlink) slow() bool { return d.vfo.Latency() > slowLatency }

// rest ends the following, so that the next begins afresh.
func (d *downlink) rest() {
	d.sat = ""
	d.dial.restart()
}

// follow takes one step after a satellite.
func (d *downlink) follow(ctx context.Context, m moment) error {
	fresh := d.sat != m.Sat || d.mode.signal != m.Downlink
	if fresh {
		d.dial.restart()
		d.mode.begin(m.Downlink)
		d.sat = m.Sat
		d.afcAt = time.Time{}
	}
	if err := d.look(ctx, m.now, fresh); err != nil {
		return err
	}
	d.followCarrier(m)
	if err := d.tune(ctx, m); err != nil {
		return err
	}
	if d.mode.settled {
		return nil
	}
	// Some radios move the dial when their mode is set.
	before := d.mode.mode
	err := d.mode.settle(ctx, m.now, fresh)
	if err != nil || d.mode.mode == before {
		return err
	}
	d.dial.restart()
	return d.tune(ctx, m)
}

// look reads the mode and then the dial, which leaves the least time in which a turn is undone unseen.
func (d *downlink) look(ctx context.Context, now clock, fresh bool) error {
	modeChanged, err := d.readMode(ctx, now)
	if err != nil {
		return err
	}
	if modeChanged && !fresh { // which may have moved the dial
		defer d.dial.restart()
		_, err := d.readDial(ctx, now)
		return err
	}
	if d.slow() && (fresh || !d.heedsDial()) {
		return nil
	}
	return d.heedDial(ctx, now)
}

func (d *downlink) readMode(ctx context.Context, now clock) (changed bool, err error) {
	return d.mode.read(ctx, now, max(modeInterval, 8*d.vfo.Latency()))
}

// readDial reads the frequency, and returns how far the dial has been turned. A change of band starts afresh.
func (d *downlink) readDial(ctx context.Context, now clock) (turnHz int64, err error) {
	askedAt := now()
	if !d.dialReads.due(askedAt) {
		return 0, nil
	}
	var hz int64
	answered, err := d.dialReads.try(now, 0, func() (err error) {
		hz, err = d.vfo.FrequencyHz(ctx)
		return err
	})
	if !answered {
		return 0, err
	}
	d.dialHz = hz
	if d.sat == "" {
		return 0, nil
	}
	turnHz = d.dial.read(hz, askedAt)
	if abs(turnHz) > maxTurnHz {
		d.rest()
		return 0, nil
	}
	return turnHz, nil
}

// heedDial reads the frequency, and takes a turn for a correction.
func (d *downlink) heedDial(ctx context.Context, now clock) error {
	turnHz, err := d.readDial(ctx, now)
	if turnHz == 0 || !d.heedsDial() {
		return err
	}
	// What looks like a turn may have come with a change of mode.
	d.mode.reads.hurry()
	modeChanged, err := d.readMode(ctx, now)
	if modeChanged {
		d.dial.restart()
	} else {
		d.corrections.add(d.sat, turnHz)
	}
	return err
}

// followCarrier is the AFC.
func (d *downlink) followCarrier(m moment) {
	if d.settings.AFC == off || math.Abs(m.CarrierErrorHz) < afcSlackHz || m.Now.Sub(d.afcAt).Abs() < afcInterval {
		return
	}
	side := cmp.Or(d.mode.flavour().sideband, d.settings.statedSideband())
	if side == noSideband {
		return
	}
	// On the upper sideband tuning up lowers the pitch.
	stepHz := max(-afcStepHz, min(afcStepHz, m.CarrierErrorHz/2))
	d.corrections.add(m.Sat, int64(side)*int64(math.Round(stepHz)))
	d.afcAt = m.Now
}

func (d *downlink) tune(ctx context.Context, m moment) error {
	audioHz := m.Downlink.AudioHz
	if m.Downlink.Receiver == "" {
		audioHz = middleHz
	}
	heardHz := float64(m.DownlinkHz+d.corrections.of(m.Sat)) + m.aim(d.vfo.Latency()).DopplerHz(m.DownlinkHz)
	hz := d.settings.dialHz(heardHz - float64(d.settings.DownlinkConverterHz) + d.mode.dialShiftHz(audioHz))
	hz = d.dial.grid.fit(hz)
	if !d.dial.needs(hz, m.now()) {
		return nil
	}
	if err := d.vfo.Tune(ctx, hz); err != nil {
		return err
	}
	d.dial.told(hz, m.now())
	d.dialHz = hz
	if d.dial.lag.late() || d.slow() {
		return nil
	}
	// Reading it back shows how the radio rounds, and whether it is late.
	return d.heedDial(ctx, m.now)
}

// asUplink returns what a radio that sends where it listens is tuned for. Only FM forgives the Doppler shift.
func (d *downlink) asUplink() Uplink {
	if d.sat == "" || !d.mode.settled || d.mode.flavour().receiver != modes.ReceiverFM {
		return Uplink{}
	}
	return Uplink{Sat: d.sat, Signal: Signal{Receiver: modes.ReceiverFM}}
}

// hearsSteps reports whether a step of the dial is a step in pitch, as it is not in FM.
func (d *downlink) hearsSteps() bool {
	return d.sat != "" && d.mode.flavour().receiver != modes.ReceiverFM
}
