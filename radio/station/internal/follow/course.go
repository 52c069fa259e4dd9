package follow

import (
	"cmp"
	"time"

	"birdwatch/decode/catalog"
	"birdwatch/radio/link"
	"birdwatch/radio/orbits"
	"birdwatch/radio/view"
	"birdwatch/tracking/elements"
	"birdwatch/tracking/pass"
)

// course is one satellite's forecast.
type course struct {
	view.Forecast
	sat *catalog.Satellite
	// tracker is nil if it cannot be tracked.
	tracker *pass.Tracker
	// passes are those of the forecast. Elements dated ahead may give the later ones.
	passes []orbits.Pass
	// until is when the first pass ends, the tracker's elements give way to others, or the forecast ends.
	until time.Time
}

// legs returns a satellite's elements for the outlook, or why it cannot be tracked.
func (k *sky) legs(sat *catalog.Satellite, now time.Time) (legs orbits.Course, verdict string) {
	end := now.Add(outlook)
	if k.Invented != nil {
		return orbits.Course{{From: now, To: end, Elements: k.Invented(sat)}}, ""
	}
	_, verdict = k.Orbits.For(sat, now)
	return k.Orbits.Course(sat, now, end), verdict
}

func (k *sky) plot(sat *catalog.Satellite, now time.Time) *course {
	legs, verdict := k.legs(sat, now)
	c := &course{Forecast: view.Forecast{Sat: sat.ID, Name: sat.Name, Verdict: verdict}, sat: sat}
	if verdict != "" {
		c.until = now.Add(outlook)
		return c
	}
	set := legs[0].Elements
	c.until = legs[0].To
	c.tracker = pass.NewTracker(set, *k.Place)
	if !pass.IsOnStation(set) {
		c.ElementsEpoch = set.Epoch
		c.ElementsOld = k.Invented == nil && orbits.Stale(set, now)
	}
	passes, outcome := legs.Passes(*k.Place, k.MinElevationDeg)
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
	} else if passes[0].LOS.Before(c.until) {
		c.until = passes[0].LOS.Add(time.Second)
	}
	return c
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

func (c *course) position(look pass.Look, at time.Time, station link.Settings) view.Position {
	p := view.Position{
		At:             at,
		AzimuthDeg:     look.AzimuthDeg,
		ElevationDeg:   look.ElevationDeg,
		RangeKm:        look.RangeKm,
		RangeRateKmS:   look.RangeRateKmS,
		DopplerHz:      look.DopplerHz(c.sat.DownlinkHz),
		Sunlit:         look.Sunlit,
		MeanAnomaly256: int(look.MeanAnomaly256) % 256,
		HasMeanAnomaly: c.tracker.Elements().Eccentricity > 0.1,
	}
	if c.sat.Link.GainDBi == nil { // most have no figures, and this runs at every tick
		return p
	}
	if down, err := link.Downlink(c.sat, station); err == nil {
		budget := down.At(look.RangeKm)
		p.EbN0DB = budget.EbN0DB
		p.MarginDB = budget.MarginDB
		p.HasLink = true
	}
	return p
}
