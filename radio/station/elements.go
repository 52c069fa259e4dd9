package station

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"birdwatch/decode/catalog"
	"birdwatch/decode/telemetry"
	"birdwatch/radio/orbits"
	"birdwatch/radio/sim"
	"birdwatch/radio/view"
)

// updateInterval is how old the stored elements get before a station fetches more.
const updateInterval = 12 * time.Hour

func (s *Station) prepareFollowed() error {
	if s.origin == telemetry.OriginReplay {
		return nil
	}
	s.sky.meant = map[string]*catalog.Satellite{}
	err := s.resolveFollowed()
	if s.Simulated && len(s.sky.followed) == 0 { // it has nothing to make, and no elements will come
		return s.Config.LocateKey("satellites", err)
	}
	s.warnOfFollowed(err)
	return nil
}

// resolveFollowed looks the satellites up in the present elements. It follows all that it can settle,
// and the error tells of the rest.
func (s *Station) resolveFollowed() error {
	names := s.Config.Satellites
	if s.Simulated && (s.FlatOut == 0 || len(names) == 0) {
		names = sim.Cast
	}
	var followed []*catalog.Satellite
	var troubles []string
	for _, name := range names {
		sat, err := s.sky.orbits.Resolve(s.Catalog, name)
		if err != nil {
			troubles = append(troubles, err.Error())
			sat = s.sky.meant[name] // a namesake that turns up later does not end the following
		}
		same := func(other *catalog.Satellite) bool { return other.ID == sat.ID }
		if sat == nil || slices.ContainsFunc(followed, same) {
			continue
		}
		followed = append(followed, sat)
		s.sky.meant[name] = sat
	}
	s.sky.followed = followed
	if len(troubles) > 0 {
		return errors.New(strings.Join(troubles, "; "))
	}
	return nil
}

func (s *Station) warnOfFollowed(err error) {
	if err != nil {
		err = fmt.Errorf("%w; mend satellites in config.toml, or run 'birdwatch elements update'", err)
	}
	s.report("satellites", view.LevelWarn, err)
}

// elementsWarning says what is wrong with the elements of the satellite that is listened for, or is empty.
func (s *Station) elementsWarning(now time.Time) string {
	c := s.courseOf(s.sat)
	switch {
	case c == nil:
		return ""
	case c.Verdict == orbits.NoElements:
		missing := "the elements of " + c.Name + " are missing: run 'birdwatch elements update'"
		return cmp.Or(s.sky.orbits.Namesakes(s.Catalog, c.sat), missing)
	case c.tracker == nil && c.Verdict != c.sat.State():
		return c.Name + " cannot be tracked: " + c.Verdict
	case c.ElementsOld:
		return orbits.AgeWarning(c.Name, c.tracker.Elements(), now)
	}
	return ""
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
	s.sky.orbitsAt = changed
	if err == nil {
		s.sky.orbits = book
		s.sky.until = time.Time{}
		s.warnOfFollowed(s.resolveFollowed())
	}
	s.report("stored elements", view.LevelWarn, err)
}
