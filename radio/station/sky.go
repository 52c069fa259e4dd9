package station

import (
	"cmp"
	"errors"
	"slices"
	"time"

	"birdwatch/decode/catalog"
	"birdwatch/decode/telemetry"
	"birdwatch/radio/link"
	"birdwatch/radio/orbits"
	"birdwatch/radio/steer"
	"birdwatch/radio/view"
	"birdwatch/tracking/elements"
	"birdwatch/tracking/pass"
	"birdwatch/tracking/place"
)

const (
	outlook = 25 * time.Hour
	// refresh bounds the age of a forecast, and so also notices a clock that has stepped forwards.
	refresh    = 30 * time.Minute
	pathPoints = 120
)

// sky is the station's knowledge of what is where.
type sky struct {
	orbits   *orbits.Book
	orbitsAt time.Time
	place    *place.Place
	followed []*catalog.Satellite
	// meant is the satellite that each configured name was last found to be.
	meant  map[string]*catalog.Satellite
	logged time.Time

	courses []course
	// The courses hold from one time until another.
	from, until time.Time
	position    *view.Position
	target      steer.Target

	pass      *passRecord
	summaries []view.PassSummary
	shown     *view.Sky
}

// course is one satellite's forecast. Tracker is nil if it cannot be tracked.
type course struct {
	view.Forecast
	sat     *catalog.Satellite
	tracker *pass.Tracker
	// passes are those of the forecast. Elements dated ahead may give the later ones.
	passes []orbits.Pass
	// until is when the tracker's elements give way to others, or the forecast ends.
	until time.Time
}

// elementsFor returns the set for the pass in progress at a time, or else for the next.
func (c *course) elementsFor(at time.Time) elements.Set {
	for _, p := range c.passes {
		if p.LOS.After(at) {
			return p.Elements
		}
	}
	return c.tracker.Elements()
}

func (s *Station) undated() bool { return s.origin == telemetry.OriginReplay && !s.dated }

func (s *Station) skyTime(now time.Time) time.Time {
	if s.undated() {
		return time.Now()
	}
	return now
}

// switchTo makes a satellite the one that is shown, heard and steered for.
func (s *Station) switchTo(sat *catalog.Satellite) {
	if s.sat != nil && s.sat.ID == sat.ID {
		return
	}
	s.endPass()
	first := s.sat == nil && s.snapshot.Load() == nil
	s.sat, s.sky.until = sat, time.Time{}
	s.logf("listening for %s", sat.Name)
	if s.sim != nil {
		s.sim.Tune(sat)
	}
	if !first && s.book != nil && !s.storeOf(sat).recalled {
		s.later(func() { s.recall(sat) })
	}
}

func (s *Station) track(now time.Time) {
	k := &s.sky
	if now = now.Round(0); now.Before(k.from) || !now.Before(k.until) {
		s.forecast(now)
	}
	if !s.chosen && !s.talk.session.Active() {
		if sat := s.mostWanted(now); sat != nil && (s.sat == nil || sat.ID != s.sat.ID) {
			s.switchTo(sat)
			s.forecast(now)
		}
	}
	k.position, k.target = nil, steer.Target{Now: now}
	if c := s.courseOf(s.sat); c != nil && c.tracker != nil {
		if look, err := c.tracker.Look(now); err == nil {
			k.position = new(s.positionOf(c, look, now))
			k.target = steer.Target{
				Now: now, Sat: c.Sat, Elements: c.elementsFor(now), Place: *k.place, Look: look,
				DownlinkHz: c.sat.DownlinkHz, UplinkHz: c.sat.UplinkHz, AlwaysUp: c.AlwaysUp,
			}
		}
		if len(c.Passes) > 0 {
			k.target.Pass = pass.Pass(c.Passes[0])
		}
	}
	s.watchPass(now)
}

func (s *Station) courseOf(sat *catalog.Satellite) *course {
	if i := slices.IndexFunc(s.sky.courses, func(c course) bool { return sat != nil && c.Sat == sat.ID }); i >= 0 {
		return &s.sky.courses[i]
	}
	return nil
}

// mostWanted returns the first followed satellite that is up, or else the next to rise.
func (s *Station) mostWanted(now time.Time) (wanted *catalog.Satellite) {
	var soonest time.Time
	for _, sat := range s.sky.followed {
		switch c := s.courseOf(sat); {
		case c == nil || !c.AlwaysUp && len(c.Passes) == 0:
		case c.AlwaysUp || now.After(c.Passes[0].AOS.Add(-steer.Lead)):
			return sat
		case wanted == nil || c.Passes[0].AOS.Before(soonest):
			wanted, soonest = sat, c.Passes[0].AOS
		}
	}
	return wanted
}

func (s *Station) forecast(now time.Time) {
	k := &s.sky
	k.courses, k.from, k.until, k.shown = nil, now, now.Add(refresh), nil
	sats := k.followed
	if len(sats) == 0 { // then show whatever can be heard tonight
		sats = slices.DeleteFunc(s.Catalog.All(), func(sat *catalog.Satellite) bool {
			_, verdict := k.orbits.For(sat, now)
			return sat.Status != catalog.StatusActive || verdict != ""
		})
	}
	if s.sat != nil && !slices.ContainsFunc(sats, func(sat *catalog.Satellite) bool { return sat.ID == s.sat.ID }) {
		sats = append([]*catalog.Satellite{s.sat}, sats...)
	}
	for i := 0; i < len(sats) && k.place != nil; i++ {
		c := s.plotCourse(sats[i], now)
		k.courses = append(k.courses, c)
		if len(c.Passes) > 0 && c.Passes[0].LOS.Before(k.until) {
			k.until = c.Passes[0].LOS.Add(time.Second)
		}
		if c.until.Before(k.until) {
			k.until = c.until
		}
	}
	s.checkSky(now)
}

// legsOf returns a satellite's elements for the outlook, or why it cannot be tracked.
func (s *Station) legsOf(sat *catalog.Satellite, now time.Time) (legs orbits.Course, verdict string) {
	end := now.Add(outlook)
	if s.sim != nil {
		return orbits.Course{{From: now, To: end, Elements: s.sim.Bird(sat).Elements}}, ""
	}
	_, verdict = s.sky.orbits.For(sat, now)
	return s.sky.orbits.Course(sat, now, end), verdict
}

func (s *Station) plotCourse(sat *catalog.Satellite, now time.Time) course {
	legs, verdict := s.legsOf(sat, now)
	c := course{Forecast: view.Forecast{Sat: sat.ID, Name: sat.Name, Verdict: verdict}, sat: sat}
	if verdict != "" {
		c.until = now.Add(outlook)
		return c
	}
	set := legs[0].Elements
	c.until = legs[0].To
	c.tracker = pass.NewTracker(set, *s.sky.place)
	if !pass.IsOnStation(set) {
		c.ElementsEpoch = set.Epoch
		c.ElementsOld = s.sim == nil && orbits.Stale(set, now)
	}
	passes, outcome := legs.Passes(*s.sky.place, s.Config.MinElevationDeg)
	c.passes = passes
	for _, p := range passes {
		c.Passes = append(c.Passes, view.Pass(p.Pass))
	}
	c.AlwaysUp = outcome == pass.AlwaysUp
	if len(passes) == 0 {
		look, _ := c.tracker.Look(now) // zero for one that has decayed
		c.Verdict = cmp.Or(string(outcome), "no pass within a day")
		c.AzimuthDeg = look.AzimuthDeg
		c.ElevationDeg = look.ElevationDeg
	}
	return c
}

func (s *Station) checkSky(now time.Time) {
	if !s.live {
		return
	}
	s.raise("clock", view.LevelWarn, s.sky.orbits.ClockWarning(now, s.sky.logged))
	s.raise("elements", view.LevelWarn, s.elementsWarning(now))
}

func (s *Station) positionOf(c *course, look pass.Look, at time.Time) view.Position {
	p := view.Position{
		At: at, AzimuthDeg: look.AzimuthDeg, ElevationDeg: look.ElevationDeg, RangeKm: look.RangeKm, RangeRateKmS: look.RangeRateKmS,
		DopplerHz: look.DopplerHz(c.sat.DownlinkHz), Sunlit: look.Sunlit,
		MeanAnomaly256: int(look.MeanAnomaly256) % 256, HasMeanAnomaly: c.tracker.Elements().Eccentricity > 0.1,
	}
	if c.sat.Link.GainDBi == nil { // most have no figures, and this runs at every tick
		return p
	}
	if down, err := link.Downlink(c.sat, s.Config.Link); err == nil {
		budget := down.At(look.RangeKm)
		p.EbN0DB, p.MarginDB, p.HasLink = budget.EbN0DB, budget.MarginDB, true
	}
	return p
}

func (s *Station) path(c view.ShowPass) (*view.Path, error) {
	i := slices.IndexFunc(s.sky.courses, func(course course) bool { return course.Sat == c.Sat && course.tracker != nil })
	if i < 0 {
		return nil, errors.New("that satellite is not being tracked")
	}
	course, path := &s.sky.courses[i], &view.Path{}
	tracker := pass.NewTracker(course.elementsFor(c.AOS), *s.sky.place)
	for n := range pathPoints + 1 {
		at := c.AOS.Add(c.LOS.Sub(c.AOS) / pathPoints * time.Duration(n))
		if look, err := tracker.Look(at); err == nil {
			path.Positions = append(path.Positions, s.positionOf(course, look, at))
		}
	}
	if _, err := link.Downlink(course.sat, s.Config.Link); err != nil {
		path.NoLink = err.Error()
	}
	if p := s.sky.pass; p != nil && p.Sat == c.Sat && p.AOS.Before(c.LOS) && p.LOS.After(c.AOS) {
		path.Measured = slices.Clip(p.measured)
	}
	return path, nil
}

func (k *sky) view() *view.Sky {
	if k.shown == nil {
		k.shown = &view.Sky{Summaries: k.summaries}
		if k.place != nil {
			k.shown.Place = k.place.Locator()
		}
		for _, c := range k.courses {
			k.shown.Forecasts = append(k.shown.Forecasts, c.Forecast)
		}
	}
	return k.shown
}
