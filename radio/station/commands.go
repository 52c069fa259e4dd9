package station

import (
	"errors"
	"fmt"
	"slices"

	"birdwatch/radio/view"
)

// Do is that of a [view.Station].
func (s *Station) Do(command view.Command) (reply view.Reply, err error) {
	if s.guard != nil {
		defer s.guard.OnPanic()
	}
	// These may wait, and so take the lock only where they need it.
	switch c := command.(type) {
	case view.ShowPlot:
		reply.Samples, err = s.plot(c)
		return reply, err
	case view.SendMove:
		return s.sendMove(c)
	case view.SaveGame:
		return s.saveGame()
	case view.Monitor:
		return reply, s.setMonitor(c.On)
	case view.Abort:
		if u := s.uplink(); u != nil {
			s.dropWaitingBursts()
			u.Abort()
		}
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	reply, err = s.do(command)
	s.track(s.skyTime(s.now()))
	s.publish(s.now())
	return reply, err
}

func (s *Station) do(command view.Command) (reply view.Reply, err error) {
	switch c := command.(type) {
	case view.Choose:
		err = s.choose(c.Sat)
	case view.Pause:
		if err = s.needPlayback(); err == nil {
			s.pause(c.Paused)
		}
	case view.SetSpeed:
		if err = s.needPlayback(); err == nil {
			s.playback.SetSpeed(min(c.Speed, view.MaxSpeed))
		}
	case view.Step:
		err = s.step(c.Frames)
	case view.Engage:
		err = s.engage(c)
	case view.IgnoreDial:
		return s.ignoreDial(c.Ignore)
	case view.ClearCorrection:
		return s.clearCorrection()
	case view.ShowFrame:
		return s.showFrame(c.Seq)
	case view.ShowPass:
		reply.Path, err = s.path(c)
	case view.CheckMove:
		reply.Move, err = s.checkMove(c.Text)
	default:
		return s.doMailbox(command)
	}
	return reply, err
}

func (s *Station) needPlayback() error {
	if s.live {
		return errors.New("the clock is the real one: only a replay or the simulator can be paused or sped up")
	}
	return nil
}

func (s *Station) choose(name string) error {
	if name == "" {
		s.chosen = false
		return nil
	}
	sat, err := s.sky.orbits.Resolve(s.Catalog, name)
	if err != nil {
		return err
	}
	if s.Simulated && len(sat.Modes) == 0 {
		return fmt.Errorf("%s cannot be simulated, since only its orbit is known", sat.Name)
	}
	s.chosen = true
	s.switchTo(sat)
	if d := &s.deck; len(d.frames) > 0 { // the same frames may mean more now
		to := d.shown
		d.shown++
		s.seek(to)
	}
	return nil
}

func (s *Station) engage(c view.Engage) error {
	switch {
	case c.Device == view.DeviceRadio && s.radio != nil:
		s.radio.Engage(c.Engaged)
	case c.Device == view.DeviceRotator && s.rotator != nil:
		s.rotator.Engage(c.Engaged)
	default:
		return errors.New("there is none: give its address under [radio] or [rotator] in config.toml, at a live station")
	}
	return nil
}

func (s *Station) showFrame(seq int64) (view.Reply, error) {
	i := slices.IndexFunc(s.log.entries, func(e view.Entry) bool { return e.Seq == seq })
	if i < 0 {
		return view.Reply{}, errors.New("that frame has left the log")
	}
	r, err := s.Catalog.Decode(s.log.frames[i].Frame, s.log.frames[i].sat)
	return view.Reply{Report: &r}, err
}
