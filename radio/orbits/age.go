package orbits

import (
	"fmt"
	"math"
	"time"

	"birdwatch/tracking/elements"
	"birdwatch/tracking/pass"
)

// geosynchronous reports whether an orbit is of the kind that thrusters hold over one longitude.
func geosynchronous(set elements.Set) bool {
	return math.Abs(set.MeanMotionRevsDay-1.0027) < 0.01 && set.Eccentricity < 0.1
}

// life is how far from its epoch a set can be trusted. Drag spoils a low orbit, and thrusters a geostationary one.
func life(set elements.Set) time.Duration {
	if set.MeanMotionRevsDay < 6 && !geosynchronous(set) {
		return 90 * day
	}
	return 14 * day
}

// Stale reports whether elements are too far from a time to be trusted.
func Stale(set elements.Set, at time.Time) bool {
	study := set.NORAD == 0 && !geosynchronous(set) // there is nothing real for it to depart from
	return !study && !pass.IsOnStation(set) && at.Sub(set.Epoch).Abs() > life(set)
}

// AgeWarning says why the elements of a named satellite are [Stale] and what to do, or is empty.
func AgeWarning(name string, set elements.Set, at time.Time) string {
	if !Stale(set, at) {
		return ""
	}
	days := at.Sub(set.Epoch).Hours() / 24
	age := fmt.Sprintf("%.0f days old", days)
	if days < 0 {
		age = fmt.Sprintf("dated %.0f days ahead", -days)
	}
	warning := fmt.Sprintf("the elements of %s are %s: run 'birdwatch elements update'", name, age)
	if geosynchronous(set) {
		warning += ", or if it is kept geostationary give longitude_deg in a satellite file"
	}
	return warning
}

// ClockWarning says why the time of day looks wrong, or is empty. Logged is the newest entry of the logbook, or zero.
func (b *Book) ClockWarning(now, logged time.Time) string {
	const remedy = ", so passes will be wrong: set the clock"
	switch {
	case b.tally(now).blamesClock():
		return "the clock is earlier than the newest elements" + remedy
	case logged.Sub(now) > time.Hour:
		return "the clock is earlier than the last frame in the logbook" + remedy
	}
	return ""
}

// tally counts what the satellites' epochs say of a clock.
type tally struct {
	// current ones have a set for the present, and ahead ones a set for days to come. A forecast has both.
	current, ahead int
	// onlyAhead are ahead without being current, and lead is the longest wait for a set of theirs.
	onlyAhead int
	lead      time.Duration
}

func (b *Book) tally(now time.Time) tally {
	const usualLead = 4 * day // high orbits are often given for days ahead
	var t tally
	for _, o := range b.inOrder() {
		i := o.current(now.Add(usualLead))
		current := i >= 0 && now.Sub(o.sets[i].Epoch) < 14*day
		ahead := i+1 < len(o.sets)
		if current {
			t.current++
		}
		if ahead {
			t.ahead++
		}
		if ahead && !current {
			t.onlyAhead++
			t.lead = max(t.lead, o.sets[i+1].Epoch.Sub(now))
		}
	}
	return t
}

// blamesClock tells a slow clock, which puts most satellites ahead, from forecasts, which are made for a few.
func (t tally) blamesClock() bool {
	const (
		few      = 3
		fleet    = 10
		longLead = 10 * day
	)
	if t.ahead >= fleet && 2*t.ahead > t.current+t.onlyAhead {
		return true
	}
	return t.onlyAhead > t.current && (t.onlyAhead > few || t.lead > longLead)
}
