package station

import (
	"time"

	"birdwatch/radio/steer"
	"birdwatch/radio/view"
)

const steerInterval = 500 * time.Millisecond

func (s *Station) steerTarget() steer.Target {
	s.mu.Lock()
	defer s.mu.Unlock()
	t := s.sky.target
	if signal := s.signal(); signal != nil && signal.Modem.Locked && signal.Modem.CentreHz != 0 {
		t.CarrierErrorHz = signal.Modem.CarrierHz - signal.Modem.CentreHz
	}
	return t
}

func (s *Station) stepRadio() {
	step := func() { s.radio.Step(s.steerTarget()) }
	if s.guard == nil {
		step()
		return
	}
	s.guard.WhileIdle(step)
}

func (s *Station) watchLink(name string, state view.Steering) {
	if state.Connected || state.Doing == "" {
		s.raise(name, view.LevelWarn, "")
	} else if !s.notices.has(name) { // once, however its wording changes from try to try
		s.raise(name, view.LevelWarn, name+": "+state.Doing)
	}
}
