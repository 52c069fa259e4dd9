package follow

import (
	"cmp"
	"errors"
	"slices"
	"time"

	"birdwatch/decode/catalog"
	"birdwatch/radio/link"
	"birdwatch/radio/orbits"
	"birdwatch/radio/steer"
	"birdwatch/radio/view"
	"birdwatch/tracking/pass"
)

const (
	outlook = 25 * time.Hour
	// refresh bounds the age of a forecast, and so also notices a clock that has stepped forwards.
	refresh    = 30 * time.Minute
	pathPoints = 120
)

// sky is the station's knowledge of what is where.
type sky struct {
	Options
	courses []*course
	// The courses hold from one time until another.
	from, until time.Time
	// shown is nil after a change.
	shown *view.Sky
	// trackers serve sightings, which come with every frame.
	trackers map[string]*pass.Tracker
}

func (k *sky) outdated(now time.Time) bool { return now.Before(k.from) || !now.Before(k.until) }

func (k *sky) forget() {
	k.until = time.Time{}
	k.trackers = nil
}

// forecast works out the passes of the followed satellites and of the target, which may be nil.
func (k *sky) forecast(now time.Time, followed []*catalog.Satellite, target *catalog.Satellite) {
	k.courses = nil
	k.from = now
	k.until = now.Add(refresh)
	k.shown = nil
	sats := followed
	if len(sats) == 0 {
		sats = k.audible(now)
	}
	if target != nil && !includes(sats, target) {
		sats = append([]*catalog.Satellite{target}, sats...)
	}
	if k.Place == nil {
		sats = nil
	}
	for _, sat := range sats {
		c := k.plot(sat, now)
		k.courses = append(k.courses, c)
		if c.until.Before(k.until) {
			k.until = c.until
		}
	}
	if k.Live {
		k.Alerts.Raise("clock", view.LevelWarn, k.Orbits.ClockWarning(now, k.Logged))
		k.Alerts.Raise("elements", view.LevelWarn, k.elementsWarning(k.courseOf(target), now))
	}
}

// audible returns whatever can be heard tonight.
func (k *sky) audible(now time.Time) []*catalog.Satellite {
	return slices.DeleteFunc(k.Catalog.All(), func(sat *catalog.Satellite) bool {
		_, verdict := k.Orbits.For(sat, now)
		return sat.Status != catalog.StatusActive || verdict != ""
	})
}

func (k *sky) courseOf(sat *catalog.Satellite) *course {
	for _, c := range k.courses {
		if Same(c.sat, sat) {
			return c
		}
	}
	return nil
}

// mostWanted returns the first of some satellites that is up, or else the next to rise, or nil.
func (k *sky) mostWanted(now time.Time, sats []*catalog.Satellite) (wanted *catalog.Satellite) {
	var soonest time.Time
	for _, sat := range sats {
		c := k.courseOf(sat)
		if c == nil || !c.AlwaysUp && len(c.Passes) == 0 {
			continue
		}
		if c.AlwaysUp || now.After(c.Passes[0].AOS.Add(-steer.Lead)) {
			return sat
		}
		if wanted == nil || c.Passes[0].AOS.Before(soonest) {
			wanted = sat
			soonest = c.Passes[0].AOS
		}
	}
	return wanted
}

// aim returns what to steer for, and the position if the satellite can be tracked.
func (k *sky) aim(sat *catalog.Satellite, now time.Time) (steer.Target, *view.Position) {
	c := k.courseOf(sat)
	if c == nil || c.tracker == nil {
		return steer.Target{Now: now}, nil
	}
	look, err := c.tracker.Look(now)
	if err != nil {
		return steer.Target{Now: now}, nil
	}
	aim := steer.Target{
		Now:        now,
		Sat:        c.Sat,
		Elements:   c.elementsFor(now),
		Place:      *k.Place,
		Look:       look,
		DownlinkHz: sat.DownlinkHz,
		UplinkHz:   sat.UplinkHz,
		AlwaysUp:   c.AlwaysUp,
	}
	if len(c.Passes) > 0 {
		aim.Pass = pass.Pass(c.Passes[0])
	}
	return aim, new(c.position(look, now, k.Link))
}

// elementsWarning says what is wrong with the elements of a course, which may be nil, or is empty.
func (k *sky) elementsWarning(c *course, now time.Time) string {
	switch {
	case c == nil:
		return ""
	case c.Verdict == orbits.NoElements:
		missing := "the elements of " + c.Name + " are missing: run 'birdwatch elements update'"
		return cmp.Or(k.Orbits.Namesakes(k.Catalog, c.sat), missing)
	case c.tracker == nil && c.Verdict != c.sat.State():
		return c.Name + " cannot be tracked: " + c.Verdict
	case c.ElementsOld:
		return orbits.AgeWarning(c.Name, c.tracker.Elements(), now)
	}
	return ""
}

func (k *sky) path(asked view.ShowPass) (*view.Path, error) {
	c := k.courseOf(&catalog.Satellite{ID: asked.Sat})
	if c == nil || c.tracker == nil {
		return nil, errors.New("that satellite is not being tracked")
	}
	path := &view.Path{}
	tracker := pass.NewTracker(c.elementsFor(asked.AOS), *k.Place)
	spacing := asked.LOS.Sub(asked.AOS) / pathPoints
	for n := range pathPoints + 1 {
		at := asked.AOS.Add(spacing * time.Duration(n))
		if look, err := tracker.Look(at); err == nil {
			path.Positions = append(path.Positions, c.position(look, at, k.Link))
		}
	}
	if _, err := link.Downlink(c.sat, k.Link); err != nil {
		path.NoLink = err.Error()
	}
	return path, nil
}

func (k *sky) view() *view.Sky {
	if k.shown != nil {
		return k.shown
	}
	k.shown = &view.Sky{}
	if k.Place != nil {
		k.shown.Place = k.Place.Locator()
	}
	for _, c := range k.courses {
		k.shown.Forecasts = append(k.shown.Forecasts, c.Forecast)
	}
	return k.shown
}
