package station

import (
	"birdwatch/decode/catalog"
	"birdwatch/radio/station/internal/follow"
	"birdwatch/radio/view"
)

// Snapshot is that of a [view.Station].
func (s *Station) Snapshot() *view.Snapshot { return s.snapshot.Load() }

// tick brings every part up to the present, and joins their views.
func (s *Station) tick() {
	s.ticking.Lock()
	defer s.ticking.Unlock()
	target := s.follower.Step()
	if s.simulator != nil {
		s.simulator.Tune(target.Sat)
	}
	s.keeper.Step(target)
	shot := &view.Snapshot{
		Now:         s.clock.Now(),
		SkyNow:      s.clock.SkyNow(),
		Undated:     s.clock.Undated(),
		Origin:      s.clock.Origin(),
		Call:        s.Config.Call,
		Following:   !target.Pinned,
		Satellites:  s.satellites,
		Inputs:      s.ears.View(),
		Playback:    s.playbackView(),
		Transmitter: s.uplink.Step(),
		Monitoring:  s.speaker.On(),
		Sky:         s.keeper.Passes.Join(s.follower.View()),
		Position:    target.Position,
		Signal:      s.ears.Signal(),
		Chess:       s.chess.View(target.Sat),
		Mailbox:     s.mailbox.Step(),
	}
	if target.Sat != nil {
		shot.Sat = satelliteView(target.Sat)
	}
	shot.Telemetry, shot.Log = s.panels.View(target.Sat)
	shot.Radio, shot.Rotator = s.steering.Step()
	s.ears.Step(target.Up() && !shot.Transmitter.Keyed) // a radio is mute while it sends
	shot.Notices = s.notices(target)
	s.snapshot.Store(shot)
}

func satelliteView(sat *catalog.Satellite) view.Satellite {
	return view.Satellite{
		ID:         sat.ID,
		Name:       sat.Name,
		About:      sat.About,
		Status:     sat.State(),
		DownlinkHz: sat.DownlinkHz,
		UplinkHz:   sat.UplinkHz,
		Modes:      sat.Modes,
	}
}

func (s *Station) playbackView() *view.Playback {
	if s.clock.Live() {
		return nil
	}
	playback := s.deck.View(s.ears.Ended())
	if !s.Simulated {
		playback.Position, playback.Length = s.ears.Progress()
	}
	return playback
}

func (s *Station) notices(target follow.Target) []view.Notice {
	faults := s.alerts.Step()
	switch {
	case s.simulator != nil:
		return append(faults, s.simulator.notice(target))
	case len(s.inputs) == 0:
		return append(faults, view.Notice{Text: "Tracking only. To receive, add an input to config.toml or give --input"})
	}
	return faults
}
