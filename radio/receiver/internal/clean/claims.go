package clean

import (
	"math"
	"slices"
)

const (
	// claimReviews is how long a lock counts, since a weak signal's comes and goes.
	claimReviews = 6
	// kinRatio is how much weaker or stronger a line of the same signal may be.
	kinRatio = 10
	// combTeeth are enough to make a pattern of lines that have no middle.
	combTeeth = 4
	// lopsided is how far off the carrier the middle of a pair may lie, as a share of its width.
	lopsided = 0.15
	// mainsSlack is how far the mains stray from their frequency.
	mainsSlack = 0.006
	// humTopHz: no mode has lines of its own under this, and hum always has.
	humTopHz = 250
	// voiceLowHz is the most that a voice filter takes off the bottom of a series.
	voiceLowHz = 400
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

// cover reports whether a suspect may be part of a signal that a modem is locked to.
func (c *claims) cover(s *suspect, all []*suspect) bool {
	if len(c.lockedHz) == 0 {
		return false
	}
	var allHz []float64
	for _, other := range all {
		allHz = append(allHz, other.latestHz())
	}
	if isHum(s.latestHz(), allHz) {
		return false
	}
	teeth := 1
	for _, other := range all {
		ratio := other.power() / s.power()
		if other == s || ratio < 1.0/kinRatio || isHum(other.latestHz(), allHz) {
			continue
		}
		teeth++
		if ratio < kinRatio && c.mirrors(s.latestHz(), other.latestHz()) {
			return true
		}
	}
	return teeth >= combTeeth
}

func (c *claims) mirrors(aHz, bHz float64) bool {
	return slices.ContainsFunc(c.lockedHz, func(carrierHz float64) bool {
		return math.Abs((aHz+bHz)/2-carrierHz) < lopsided*math.Abs(aHz-bHz)
	})
}

func isHum(hz float64, allHz []float64) bool { return mainsOf(hz, allHz, humTopHz) != 0 }

// mainsOf returns 50 or 60 if a line is one of a series of harmonics of the mains
// among all the lines, and otherwise 0. A series climbs from under lowHz without a long gap.
func mainsOf(hz float64, allHz []float64, lowHz float64) (mainsHz int) {
	longest := 0
	for _, candidate := range []int{50, 60} {
		series := harmonics(float64(candidate), allHz, lowHz)
		isSeries := len(series) > 1 || hz < humTopHz
		if isSeries && len(series) > longest && slices.Contains(series, hz) {
			mainsHz = candidate
			longest = len(series)
		}
	}
	return mainsHz
}

func harmonics(mainsHz float64, allHz []float64, reachHz float64) (series []float64) {
	const longestGap = 4.5 // harmonics; a rectifier gives only every second one
	for _, hz := range slices.Sorted(slices.Values(allHz)) {
		nearestHz := mainsHz * math.Round(hz/mainsHz)
		if hz < reachHz && math.Abs(hz-nearestHz) < 1+mainsSlack*nearestHz {
			series = append(series, hz)
			reachHz = hz + longestGap*mainsHz
		}
	}
	return series
}
