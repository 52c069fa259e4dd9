// Package steering keeps a station's radio and rotator on its target, and says where they really are.
package steering

import (
	"cmp"
	"context"
	"errors"
	"sync"
	"time"

	"birdwatch/decode/catalog"
	"birdwatch/decode/telemetry"
	"birdwatch/radio/station/internal/alerts"
	"birdwatch/radio/station/internal/follow"
	"birdwatch/radio/steer"
	"birdwatch/radio/view"
	"birdwatch/tracking/rotator"
)

var errNoRadio = errors.New("there is no radio: give its address under [radio] in config.toml, at a live station")

// Options describe the steering. A device whose settings have no address is not there.
type Options struct {
	Shack   steer.Shack
	Radio   steer.RadioSettings
	Rotator steer.RotatorSettings
	// Mode, unless empty or auto, overrides the target's modes.
	Mode telemetry.Mode
	// CarrierHz gives the pitch at which a mode is sent.
	CarrierHz func(telemetry.Mode) float64
	Now       func() time.Time
	Target    func() follow.Target
	// Signal gives what the receiver hears, or nil.
	Signal func() *view.Signal
	Alerts *alerts.Board
}

// Steering is safe for concurrent use.
type Steering struct {
	options Options
	// override is the signal of the mode that the operator has asked for, or zero.
	override steer.Signal
	radio    *steer.Radio
	rotator  *steer.Rotator

	mu sync.Mutex
	// The transmitter rests in the mode of the last burst, while the target is that burst's satellite.
	lastSat  string
	lastMode telemetry.Mode
}

// New returns the steering, whose devices must each be run.
func New(o Options) *Steering {
	s := &Steering{options: o, override: steer.SignalOf(o.Mode)}
	if o.Radio.Address != "" && !o.Radio.HandTuned {
		s.radio = o.Shack.NewRadio(o.Radio)
	}
	if o.Rotator.Address != "" {
		s.rotator = o.Shack.NewRotator(o.Rotator)
	}
	return s
}

// RunRadio tunes until ctx ends.
func (s *Steering) RunRadio(ctx context.Context) {
	if s.radio != nil {
		s.radio.Run(ctx, s.target)
	}
}

// RunRotator points until ctx ends.
func (s *Steering) RunRotator(ctx context.Context) {
	if s.rotator != nil {
		s.rotator.Run(ctx, s.target)
	}
}

// Close stops the rotator, saves the corrections and hangs up.
func (s *Steering) Close() {
	if s.radio != nil {
		s.radio.Close()
	}
	if s.rotator != nil {
		s.rotator.Close()
	}
}

func (s *Steering) target() steer.Target {
	target := s.options.Target()
	t := target.Aim
	t.Now = s.options.Now()
	if target.Sat == nil {
		return t
	}
	t.Downlink = s.override
	if t.Downlink.Receiver == "" { // auto hears whatever the satellite sends
		t.Downlink = steer.SignalOf(target.Sat.Modes...)
	}
	t.Uplink = s.uplinkSignal(s.restingMode(target.Sat))
	if signal := s.options.Signal(); signal != nil && signal.Modem.Locked && signal.Modem.CentreHz != 0 {
		t.CarrierErrorHz = signal.Modem.CarrierHz - cmp.Or(t.Downlink.AudioHz, signal.Modem.CentreHz)
	}
	return t
}

// restingMode returns that of the likeliest next burst, and nothing if that is unknown.
func (s *Steering) restingMode(sat *catalog.Satellite) telemetry.Mode {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.lastSat == sat.ID {
		return s.lastMode
	}
	return sat.UplinkMode
}

func (s *Steering) uplinkSignal(mode telemetry.Mode) steer.Signal {
	signal := steer.SignalOf(mode)
	signal.AudioHz = s.options.CarrierHz(mode)
	return signal
}

// Bearing returns where the rotator points, or else where a satellite is if it is the target.
func (s *Steering) Bearing(sat *catalog.Satellite) (aim rotator.Aim, known bool) {
	if s.rotator != nil {
		aim, known = s.rotator.Aim()
	}
	target := s.options.Target()
	if known || target.Position == nil || !follow.Same(sat, target.Sat) {
		return aim, known
	}
	return rotator.Aim{AzimuthDeg: target.Position.AzimuthDeg, ElevationDeg: target.Position.ElevationDeg}, true
}

// Do carries out a [view.Engage], [view.IgnoreDial] or [view.ClearCorrection].
func (s *Steering) Do(command view.Command) (view.Reply, error) {
	if c, isEngage := command.(view.Engage); isEngage {
		return view.Reply{}, s.engage(c)
	}
	if s.radio == nil {
		return view.Reply{}, errNoRadio
	}
	if c, isDial := command.(view.IgnoreDial); isDial {
		return s.ignoreDial(c.Ignore), nil
	}
	sat := s.options.Target().Sat
	if sat == nil {
		return view.Reply{}, errors.New("no satellite is chosen")
	}
	s.radio.ClearCorrection(sat.ID)
	return view.Reply{Message: "cleared the correction for " + sat.Name}, nil
}

func (s *Steering) engage(c view.Engage) error {
	switch {
	case c.Device == view.DeviceRadio && s.radio != nil:
		s.radio.Engage(c.Engaged)
	case c.Device == view.DeviceRotator && s.rotator != nil:
		s.rotator.Engage(c.Engaged)
	default:
		return errors.New("there is none: " +
			"give its address under [radio] or [rotator] in config.toml, at a live station")
	}
	return nil
}

func (s *Steering) ignoreDial(ignore bool) view.Reply {
	s.radio.IgnoreDial(ignore)
	if ignore {
		return view.Reply{Message: "a turn of the dial is undone"}
	}
	return view.Reply{Message: "a turn of the dial is kept as a correction"}
}

// Step returns the state of each device that there is, and tells the alerts of their faults.
func (s *Steering) Step() (radio, rotator *view.Steering) {
	if s.radio != nil {
		radio = new(s.radio.State())
		s.watch("radio", *radio)
	}
	if s.rotator != nil {
		rotator = new(s.rotator.State())
		s.watch("rotator", *rotator)
	}
	return radio, rotator
}

func (s *Steering) watch(name string, state view.Steering) {
	board := s.options.Alerts
	if state.Connected || state.Doing == "" {
		board.Raise(name, view.LevelWarn, "")
	} else if !board.Has(name) { // once, however its wording changes from try to try
		board.Raise(name, view.LevelWarn, name+": "+state.Doing)
	}
	warning := ""
	if state.Connected && state.Warning != "" {
		warning = "the " + name + " " + state.Warning
	}
	board.Raise(name+" warning", view.LevelWarn, warning)
}
