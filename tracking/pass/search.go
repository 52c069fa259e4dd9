package pass

import (
	"math"
	"time"

	"birdwatch/tracking/sgp4"
)

const (
	// reachS is how far outside its window a search goes for the ends of a pass.
	reachS = 3 * 86400
	// stepRad is the most that the satellite moves, seen from the Earth's
	// centre, between samples near the horizon.
	stepRad = 2 * degree
	// precisionS is that of a rise or a set.
	precisionS = 0.01
)

// Pass is one rise and set.
type Pass struct {
	AOS, TCA, LOS                time.Time
	MaxElevationDeg              float64
	AOSAzimuthDeg, LOSAzimuthDeg float64
}

// Duration returns the time from AOS to LOS.
func (p Pass) Duration() time.Duration { return p.LOS.Sub(p.AOS) }

// Verdict stands in place of passes.
type Verdict string

// The verdicts. The zero value means that the passes tell all.
const (
	AlwaysUp   Verdict = "always up"
	NeverRises Verdict = "never rises"
	Decayed    Verdict = "decayed"
)

// Passes returns every pass above an elevation that overlaps a window, whole.
// A pass that lasts for days is cut three days outside the window.
func (t *Tracker) Passes(from, to time.Time, minElevationDeg float64) ([]Pass, Verdict) {
	s := t.newSearch(from, minElevationDeg)
	end := to.Sub(from).Seconds()
	start := s.sample(0)
	for start.above > 0 && start.t > -reachS {
		start = s.sample(start.t - s.leastStepS)
	}
	passes := s.run(start, end)
	switch {
	case s.decayed:
		return passes, Decayed
	case len(passes) == 1 && start.above > 0 && passes[0].LOS.Sub(to).Seconds() >= reachS:
		return nil, AlwaysUp
	case len(passes) == 0 && len(s.run(s.sample(end), end+reachS)) == 0 && !s.decayed:
		return nil, NeverRises
	}
	return passes, ""
}

// search counts time in seconds from its origin.
type search struct {
	*Tracker
	origin     time.Time
	maskDeg    float64
	radPerS    float64 // the fastest that the satellite moves over the ground
	leastStepS float64
	horizonRad float64 // the widest that its footprint gets
	decayed    bool
}

// sample holds the degrees above the mask, and how long it is safe not to look again.
type sample struct{ t, above, safeS float64 }

func (t *Tracker) newSearch(origin time.Time, maskDeg float64) *search {
	const muKm3S2, polarKm, slack = 398600.8, 6356.0, 1.05
	e, motion := t.set.Eccentricity, 2*math.Pi/t.set.Period().Seconds()
	apogeeKm := slack * math.Cbrt(muKm3S2/(motion*motion)) * (1 + e)
	s := &search{Tracker: t, origin: origin, maskDeg: maskDeg}
	s.radPerS = slack*motion*math.Sqrt(1+e)/math.Pow(1-e, 1.5) + earthRadPerS
	s.leastStepS = max(5, stepRad/s.radPerS)
	s.horizonRad = math.Acos(min(1, polarKm/apogeeKm*math.Cos(maskDeg*degree))) - maskDeg*degree + stepRad
	return s
}

func (s *search) time(t float64) time.Time { return s.origin.Add(time.Duration(t * 1e9)) }

func (s *search) sample(t float64) sample {
	at := s.time(t)
	state, err := s.orbit.At(at)
	if err != nil {
		s.decayed = true
		return sample{t, -180, s.leastStepS}
	}
	sin, cos := math.Sincos(sgp4.SiderealRad(at))
	position := rotate(state.PositionKm, sin, cos)
	apart := math.Acos(min(1, dot(position, s.up)/length(position)))
	return sample{t, s.elevationDeg(minus(position, s.station)) - s.maskDeg, max(s.leastStepS, (apart-s.horizonRad)/s.radPerS)}
}

func (s *search) run(now sample, end float64) (passes []Pass) {
	before, highest, rise := now, now, now.t
	for !s.decayed && (now.t < end+s.leastStepS || now.above > 0) {
		next := s.sample(now.t + now.safeS)
		switch {
		case now.above <= 0 && next.above > 0:
			rise, highest = s.crossing(now, next), next
		case now.above > 0 && next.above <= 0:
			passes = s.add(passes, rise, s.peak(highest), s.crossing(next, now), end)
		case now.above > 0 && next.t > end+reachS:
			return s.add(passes, rise, highest, next.t, end)
		case next.above > highest.above:
			highest = next
		}
		// A pass shorter than a step shows only as a peak under the mask.
		if now.above <= 0 && now.safeS == s.leastStepS && now.above >= before.above && now.above > next.above {
			if top := s.peak(now); top.above > 0 {
				passes = s.add(passes, s.crossing(s.sample(now.t-s.leastStepS), top), top, s.crossing(next, top), end)
			}
		}
		before, now = now, next
	}
	return passes
}

func (s *search) add(passes []Pass, rise float64, top sample, set, end float64) []Pass {
	if rise > end || set < 0 {
		return passes
	}
	p := Pass{AOS: s.time(rise), TCA: s.time(top.t), LOS: s.time(set), MaxElevationDeg: top.above + s.maskDeg}
	first, _ := s.Look(p.AOS) // both have just been sampled
	last, _ := s.Look(p.LOS)
	p.AOSAzimuthDeg, p.LOSAzimuthDeg = first.AzimuthDeg, last.AzimuthDeg
	return append(passes, p)
}

// crossing bisects between a sample below the mask and one above it.
func (s *search) crossing(below, above sample) float64 {
	for math.Abs(above.t-below.t) > 100*precisionS {
		if middle := s.sample((below.t + above.t) / 2); middle.above > 0 {
			above = middle
		} else {
			below = middle
		}
	}
	return below.t + (above.t-below.t)*below.above/(below.above-above.above) // a second is straight enough
}

// peak climbs to the highest point within a step of a sample.
func (s *search) peak(top sample) sample {
	for step := s.leastStepS / 2; step > precisionS*5; step /= 2 {
		if later := s.sample(top.t + step); later.above > top.above {
			top = later
		} else if earlier := s.sample(top.t - step); earlier.above > top.above {
			top = earlier
		}
	}
	return top
}
