package clean

import (
	"math"
	"slices"
)

const (
	// claimReviews is how long a lock counts. A weak signal's comes and goes.
	claimReviews = 15
	// kinRatio is how much weaker or stronger a line of the same signal may be.
	kinRatio = 10
	// combTeeth are enough to make a pattern of lines that have no middle.
	combTeeth = 4
	// lopsided is how far off the carrier the middle of a pair may lie, as a share of its width.
	lopsided = 0.15
)

// claims protects the lines of a signal that idles for minutes on end. Flags and
// filler bytes make a comb, and the tones of FSK a pair about the carrier. A birdie is alone.
type claims struct {
	reviews  int
	lockedAt int
	lockedHz []float64
}

func (c *claims) note(lockedHz []float64) {
	c.reviews++
	if len(lockedHz) > 0 {
		c.lockedAt = c.reviews
		c.lockedHz = slices.Clone(lockedHz)
	} else if c.reviews-c.lockedAt > claimReviews {
		c.lockedHz = nil
	}
}

// unclaimed returns those of some suspects that cannot be part of a signal that a modem is locked to.
func (c *claims) unclaimed(some, all []*suspect) []*suspect {
	if len(c.lockedHz) == 0 || len(some) == 0 {
		return some
	}
	hum := humAmong(all)
	rest := slices.DeleteFunc(slices.Clone(all), func(s *suspect) bool { return slices.Contains(hum, s) })
	return slices.DeleteFunc(some, func(s *suspect) bool { return !slices.Contains(hum, s) && c.hasKin(s, rest) })
}

// hasKin reports whether a suspect belongs to a pair or a comb that has lasted as it has.
func (c *claims) hasKin(s *suspect, all []*suspect) bool {
	var othersHz []float64
	for _, other := range all {
		if other == s || 2*len(other.sightings) < len(s.sightings) {
			continue
		}
		if c.mirrors(s.latestHz(), other.latestHz()) {
			ratio := other.power() / s.power()
			if ratio > 1.0/kinRatio && ratio < kinRatio {
				return true
			}
		}
		othersHz = append(othersHz, other.latestHz())
	}
	return isTooth(s.latestHz(), othersHz)
}

// isTooth reports whether a line is one of a comb that is evenly spaced.
func isTooth(hz float64, othersHz []float64) bool {
	const slackHz, reach = 3, 4
	for _, neighbourHz := range othersHz {
		spacingHz := math.Abs(neighbourHz - hz)
		teeth := 1
		for _, otherHz := range othersHz {
			spacings := math.Round((otherHz - hz) / spacingHz)
			if math.Abs(spacings) <= reach && math.Abs(otherHz-hz-spacings*spacingHz) < slackHz {
				teeth++
			}
		}
		if teeth >= combTeeth {
			return true
		}
	}
	return false
}

func (c *claims) mirrors(aHz, bHz float64) bool {
	return slices.ContainsFunc(c.lockedHz, func(carrierHz float64) bool {
		return math.Abs((aHz+bHz)/2-carrierHz) < lopsided*math.Abs(aHz-bHz)
	})
}
