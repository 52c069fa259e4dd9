package station

import (
	"time"

	"birdwatch/decode/catalog"
	"birdwatch/decode/text"
	"birdwatch/radio/view"
)

// Snapshot is that of a [view.Station].
func (s *Station) Snapshot() *view.Snapshot { return s.snapshot.Load() }

func (s *Station) publish(now time.Time) {
	st := s.storeOf(s.sat)
	shot := &view.Snapshot{
		Now: now, SkyNow: s.skyTime(now), Undated: s.undated(), Origin: s.origin, Call: s.Config.Call, Following: !s.chosen,
		Notices: s.noticesView(), Playback: s.playbackView(), Transmitter: s.transmitterView(), Monitoring: s.monitor.on(),
		Telemetry: st.view(), Log: s.log.view(), Sky: s.sky.view(), Position: s.sky.position, Signal: s.signal(),
		Mailbox: s.talk.session.View(s.usualPeer()),
	}
	if last := s.snapshot.Load(); last != nil {
		shot.Satellites = last.Satellites
	} else {
		for _, sat := range s.Catalog.All() {
			shot.Satellites = append(shot.Satellites, satelliteView(sat))
		}
	}
	if s.sat != nil {
		shot.Sat = satelliteView(s.sat)
	}
	if st.sat.Chess {
		shot.Chess = chessView(&st.game, now)
	}
	for _, l := range s.listeners {
		shot.Inputs = append(shot.Inputs, view.Input{Name: text.Clean(l.Name), State: l.state.State, Detail: text.Clean(l.state.Detail)})
	}
	if s.radio != nil {
		shot.Radio = new(s.radio.State())
	}
	if s.rotator != nil {
		shot.Rotator = new(s.rotator.State())
	}
	s.snapshot.Store(shot)
}

func satelliteView(sat *catalog.Satellite) view.Satellite {
	return view.Satellite{ID: sat.ID, Name: sat.Name, About: sat.About, Status: sat.State(), DownlinkHz: sat.DownlinkHz, UplinkHz: sat.UplinkHz, Modes: sat.Modes}
}

// signal returns that of the first input with a lock, or else of the first with audio.
func (s *Station) signal() (signal *view.Signal) {
	for _, l := range s.listeners {
		if l.signal != nil && (signal == nil || l.signal.Modem.Locked && !signal.Modem.Locked) {
			signal = l.signal
		}
	}
	return signal
}
