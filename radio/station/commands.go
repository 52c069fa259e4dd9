package station

import (
	"errors"
	"fmt"
	"time"

	"birdwatch/radio/view"
)

// Do is that of a [view.Station].
func (s *Station) Do(command view.Command) (reply view.Reply, err error) {
	s.guarded(func() {
		reply, err = s.do(command)
		s.tick()
	})
	return reply, err
}

func (s *Station) do(command view.Command) (reply view.Reply, err error) {
	switch c := command.(type) {
	case view.Choose:
		err = s.choose(c.Sat)
	case view.Pause, view.SetSpeed, view.Step:
		err = s.deck.Do(c)
	case view.Monitor:
		err = s.monitor(c.On)
	case view.Engage, view.IgnoreDial, view.ClearCorrection:
		return s.steering.Do(c)
	case view.ShowPlot:
		reply.Samples, err = s.plot(c)
	case view.ShowFrame:
		reply.Report, err = s.panels.Frame(c.Seq)
	case view.ShowPass:
		reply.Path, err = s.path(c)
	case view.CheckMove:
		return s.chess.Check(c)
	case view.SendMove:
		return s.chess.Send(s.life, c)
	case view.SaveGame:
		return s.chess.Save()
	case view.CheckCall, view.Connect, view.Disconnect, view.SendLine, view.KeepDraft, view.SendDraft:
		return s.mailbox.Do(c)
	case view.Abort:
		return s.abort()
	default:
		err = fmt.Errorf("this station does not know the command %T: restart it to upgrade it", command)
	}
	return reply, err
}

func (s *Station) choose(name string) error {
	if name == "" {
		s.follower.Pin(nil)
		return nil
	}
	sat, err := s.follower.Find(name)
	if err != nil {
		return err
	}
	if s.Simulated && len(sat.Modes) == 0 {
		return fmt.Errorf("%s cannot be simulated, since only its orbit is known", sat.Name)
	}
	s.follower.Pin(sat)
	s.deck.ShowAgain()
	s.recall()
	return nil
}

func (s *Station) monitor(on bool) error {
	s.speaker.TurnOff()
	if !on {
		return nil
	}
	if s.Config.Transmit.KeyedBySound(s.Config.MonitorDevice) {
		return errors.New("the speaker could key the transmitter by VOX: " +
			"name different outputs in monitor_device and in [transmit]")
	}
	go s.guarded(s.speaker.TurnOn(s.life)) // nobody waits for it, since a sound card may hang
	return nil
}

func (s *Station) abort() (view.Reply, error) {
	_, err := s.mailbox.Do(view.Abort{}) // first, or the link would key again
	if stuck := s.uplink.Abort(); stuck != nil {
		return view.Reply{}, stuck
	}
	return view.Reply{Message: "transmitter off"}, err
}

func (s *Station) plot(c view.ShowPlot) ([]view.Sample, error) {
	start := func(last time.Time) time.Time {
		current, inPass := s.keeper.Passes.Current()
		switch {
		case c.Reach == view.ReachAll:
			return time.Time{}
		case c.Reach == view.ReachDay:
			return s.clock.Now().Add(-24 * time.Hour)
		case inPass && current.AOS.Before(last):
			return current.AOS
		}
		return last.Add(-30 * time.Minute) // which stands in for the last pass
	}
	return s.panels.Plot(s.follower.Target().Sat, c.Channel, start)
}

func (s *Station) path(c view.ShowPass) (*view.Path, error) {
	path, err := s.follower.Path(c)
	if err != nil {
		return nil, err
	}
	path.Measured = s.keeper.Passes.Measured(c)
	return path, nil
}
