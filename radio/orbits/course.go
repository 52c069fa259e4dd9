package orbits

import (
	"time"

	"birdwatch/decode/catalog"
	"birdwatch/tracking/elements"
	"birdwatch/tracking/pass"
	"birdwatch/tracking/place"
)

// Leg is a stretch of time for which one set of elements holds.
type Leg struct {
	From, To time.Time
	Elements elements.Set
}

// Course is a satellite's legs through a window, each beginning where the last ends.
type Course []Leg

// Course returns the sets that [Book.For] gives through a window. It is empty if that gives a verdict at the start.
func (b *Book) Course(sat *catalog.Satellite, from, to time.Time) Course {
	line, _ := b.timelineOf(sat) // For makes a verdict of the error
	var course Course
	for _, end := range append(line.changes(from, to), to) {
		set, verdict := b.For(sat, from)
		if verdict != "" {
			break
		}
		course = append(course, Leg{From: from, To: end, Elements: set})
		from = end
	}
	return course
}

// Pass is a pass, with the elements that gave it.
type Pass struct {
	pass.Pass
	Elements elements.Set
}

// Passes is [pass.Tracker.Passes] along a course. A pass is worked out whole from the set that holds as it begins.
func (c Course) Passes(at place.Place, minElevationDeg float64) ([]Pass, pass.Verdict) {
	var all []Pass
	var verdict pass.Verdict
	for i, leg := range c {
		passes, outcome := pass.NewTracker(leg.Elements, at).Passes(leg.From, leg.To, minElevationDeg)
		if len(passes) > 0 && len(all) > 0 && all[len(all)-1].isAlso(passes[0]) {
			passes = passes[1:]
		}
		for _, p := range passes {
			all = append(all, Pass{Pass: p, Elements: leg.Elements})
		}
		switch {
		case i == 0 || outcome == pass.Decayed:
			verdict = outcome
		case outcome != verdict && (verdict != pass.AlwaysUp || len(all) > 0):
			verdict = ""
		}
	}
	return all, verdict
}

// isAlso reports whether the next set has found the same pass, perhaps some minutes off.
func (p Pass) isAlso(next pass.Pass) bool {
	return next.AOS.Before(p.LOS) || next.TCA.Sub(p.TCA) < p.Elements.Period()/4
}
