package station

import (
	"fmt"
	"time"

	"birdwatch/radio/forward"
	"birdwatch/radio/view"
)

// startServices starts whatever a live station has been configured with.
func (s *Station) startServices() {
	if !s.live {
		return
	}
	s.every(10*time.Second, s.watchElements)
	s.every(time.Second, s.checkHealth)
	if s.writer != nil {
		s.spawn(func() { s.writer.Run(s.life) })
	}
	if s.guard != nil {
		s.spawn(func() { s.guard.Watch(s.life) })
	}
	if s.server != nil {
		s.spawn(func() { s.server.Serve(s.life) })
	}
	if s.radio != nil {
		s.spawn(func() { s.radio.Run(s.life, s.steerTarget) })
	}
	if s.rotator != nil {
		s.spawn(func() { s.rotator.Run(s.life, s.steerTarget) })
	}
	if s.Config.GPS.Port != "" {
		s.spawn(s.followGPS)
	}
	if s.book != nil && s.Config.SiDS.URL != "" {
		result := func(err error) { s.reportUnlocked("upload", view.LevelWarn, err) }
		s.spawn(func() { forward.Uploader{SiDSSettings: s.Config.SiDS, Outbox: s.book, Result: result}.Run(s.life) })
	}
}

func (s *Station) checkHealth() {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.writer != nil {
		dropped, err := s.writer.Health()
		if err == nil && dropped > 0 {
			err = fmt.Errorf("%d frames are missing from the logbook, because the disk failed", dropped)
		}
		s.report("logbook", view.LevelAlarm, err)
	}
	if s.guard != nil {
		s.report("ptt", view.LevelAlarm, s.guard.Stuck())
	}
	if s.server != nil {
		if _, dropped := s.server.Counts(); dropped > 0 {
			s.raise("server", view.LevelInfo, fmt.Sprintf("%d frames were dropped for KISS clients that had stopped reading", dropped))
		}
	}
	if s.radio != nil {
		s.watchLink("radio", s.radio.State())
	}
	if s.rotator != nil {
		s.watchLink("rotator", s.rotator.State())
	}
}
