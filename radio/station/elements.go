package station

import (
	"errors"
	"time"

	"birdwatch/decode/telemetry"
	"birdwatch/radio/orbits"
	"birdwatch/radio/sim"
	"birdwatch/radio/view"
)

// updateInterval is how old the stored elements get before a station fetches more.
const updateInterval = 12 * time.Hour

func (s *Station) prepareFollowed() error {
	names := s.Config.Satellites
	if s.Simulated && (s.FlatOut == 0 || len(names) == 0) {
		names = sim.Cast
	} else if s.origin == telemetry.OriginReplay {
		return nil
	}
	for _, name := range names {
		sat, err := s.Orbits.Resolve(s.Catalog, name)
		if err != nil {
			return s.Config.LocateKey("satellites", err)
		}
		s.sky.followed = append(s.sky.followed, sat)
	}
	return nil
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
