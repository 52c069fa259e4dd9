package station

import (
	"cmp"
	"errors"

	"birdwatch/decode/telemetry"
	"birdwatch/radio/steer"
	"birdwatch/radio/view"
)

var errNoRadio = errors.New("there is no radio: give its address under [radio] in config.toml, at a live station")

func (s *Station) prepareSteering() {
	shack := steer.Shack{CorrectionsFile: s.Home.CorrectionsFile()}
	shack.Link.Dial = s.wiring.Dial
	if s.guard != nil {
		shack.Link.Gate = s.guard.WhileIdle
	}
	if s.Config.Radio.Address != "" {
		s.radio = shack.NewRadio(s.Config.Radio)
	}
	if s.Config.Rotator.Address != "" {
		s.rotator = shack.NewRotator(s.Config.Rotator)
	}
}

func (s *Station) steerTarget() steer.Target {
	s.mu.Lock()
	defer s.mu.Unlock()
	t := s.sky.target
	if s.sat == nil {
		return t
	}
	t.Downlink = steer.SignalOf(s.Config.Mode)
	if t.Downlink.Receiver == "" { // auto hears whatever the satellite sends
		t.Downlink = steer.SignalOf(s.sat.Modes...)
	}
	mode := s.uplinkMode()
	t.Uplink = steer.SignalOf(mode)
	t.Uplink.AudioHz = s.Config.Transmit.CarrierHz(mode)
	if signal := s.signal(); signal != nil && signal.Modem.Locked && signal.Modem.CentreHz != 0 {
		t.CarrierErrorHz = signal.Modem.CarrierHz - cmp.Or(t.Downlink.AudioHz, signal.Modem.CentreHz)
	}
	return t
}

// uplinkMode returns the mode of the burst at hand or the likeliest next one, and nothing if that is unknown.
func (s *Station) uplinkMode() telemetry.Mode {
	switch {
	case len(s.outgoing) > 0:
		return s.outgoing[0].mode
	case s.talk.session.Active():
		return s.talk.mode
	case s.sat.Chess:
		return moveMode(s.sat)
	}
	return s.sat.UplinkMode
}

func (s *Station) ignoreDial(ignore bool) (view.Reply, error) {
	if s.radio == nil {
		return view.Reply{}, errNoRadio
	}
	s.radio.IgnoreDial(ignore)
	if ignore {
		return view.Reply{Message: "a turn of the dial is undone"}, nil
	}
	return view.Reply{Message: "a turn of the dial is kept as a correction"}, nil
}

func (s *Station) clearCorrection() (view.Reply, error) {
	switch {
	case s.radio == nil:
		return view.Reply{}, errNoRadio
	case s.sat == nil:
		return view.Reply{}, errors.New("no satellite is chosen")
	}
	s.radio.ClearCorrection(s.sat.ID)
	return view.Reply{Message: "cleared the correction for " + s.sat.Name}, nil
}

func (s *Station) watchLink(name string, state view.Steering) {
	if state.Connected || state.Doing == "" {
		s.raise(name, view.LevelWarn, "")
	} else if !s.notices.has(name) { // once, however its wording changes from try to try
		s.raise(name, view.LevelWarn, name+": "+state.Doing)
	}
	warning := ""
	if state.Connected && state.Warning != "" {
		warning = "the " + name + " " + state.Warning
	}
	s.raise(name+" warning", view.LevelWarn, warning)
}
