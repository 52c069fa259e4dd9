package station

import (
	"errors"
	"fmt"
	"math"
	"time"

	"birdwatch/decode/nmea"
	"birdwatch/radio/forward"
	"birdwatch/radio/gps"
	"birdwatch/radio/orbits"
	"birdwatch/radio/retry"
	"birdwatch/radio/steer"
	"birdwatch/radio/view"
	"birdwatch/tracking/place"
)

const (
	steerInterval = 500 * time.Millisecond
	// updateInterval is how old the stored elements get before a station fetches more.
	updateInterval = 12 * time.Hour
	// moveDeg is how far the GPS must move before passes are worked out again.
	moveDeg = 0.002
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
		s.every(steerInterval, s.stepRadio)
	}
	if s.rotator != nil {
		s.every(steerInterval, func() { s.rotator.Step(s.steerTarget()) })
	}
	if s.Config.GPS.Port != "" {
		s.spawn(s.followGPS)
	}
	if s.book != nil && s.Config.SiDS.URL != "" {
		result := func(err error) { s.reportUnlocked("upload", view.LevelWarn, err) }
		s.spawn(func() { forward.Uploader{SiDSSettings: s.Config.SiDS, Outbox: s.book, Result: result}.Run(s.life) })
	}
}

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

func (s *Station) watchLink(name string, state view.Steering) {
	if state.Connected || state.Doing == "" {
		s.raise(name, view.LevelWarn, "")
	} else if !s.notices.has(name) { // once, however its wording changes from try to try
		s.raise(name, view.LevelWarn, name+": "+state.Doing)
	}
}

// watchElements takes up elements that another process has stored, and fetches some if it may.
func (s *Station) watchElements() {
	dir := s.Home.ElementsDir()
	if s.Config.Elements.AutoUpdate && time.Since(s.fetchedAt) > orbits.FetchInterval && time.Since(orbits.Changed(dir)) > updateInterval {
		_, err := orbits.Update(s.life, dir, s.Config.Elements, time.Now())
		if s.fetchedAt = time.Now(); err == nil {
			s.fetchedAt = s.fetchedAt.Add(updateInterval - orbits.FetchInterval)
		}
		if !errors.Is(err, orbits.ErrTooSoon) {
			s.reportUnlocked("update", view.LevelWarn, err)
		}
	}
	changed := orbits.Changed(dir)
	if changed.Equal(s.sky.orbitsAt) {
		return
	}
	book, err := orbits.Open(dir)
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.sky.orbitsAt = changed; err == nil {
		s.sky.orbits, s.sky.until = book, time.Time{}
	}
	s.report("stored elements", view.LevelWarn, err)
}

func (s *Station) followGPS() {
	retry.Forever(s.life, func(opened func()) error {
		return gps.Listen(s.life, s.Config.GPS, func(fix nmea.Fix) bool {
			opened()
			s.takeFix(fix)
			return true
		})
	}, func(cause error) { s.reportUnlocked("gps", view.LevelWarn, cause) })
}

func (s *Station) takeFix(fix nmea.Fix) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.raise("gps", view.LevelWarn, "")
	if !fix.Time.IsZero() {
		wrong := ""
		if time.Since(fix.Time).Abs() > 5*time.Second {
			wrong = "the clock disagrees with the GPS, so passes will be wrong: set the clock"
		}
		s.raise("gps time", view.LevelWarn, wrong)
	}
	old := s.sky.place
	if fix.HasPosition && (old == nil || math.Hypot(fix.LatDeg-old.LatDeg, fix.LonDeg-old.LonDeg) > moveDeg || fix.HasHeight && math.Abs(fix.HeightM-old.HeightM) > 200) {
		s.sky.place, s.sky.until = &place.Place{LatDeg: fix.LatDeg, LonDeg: fix.LonDeg, HeightM: fix.HeightM}, time.Time{}
		s.logf("the GPS gives the place as %s", s.sky.place)
	}
}
