package clean

import (
	"math"
	"slices"
)

const (
	// mainsSlack is how far the mains stray from their frequency.
	mainsSlack = 0.006
	// humTopHz: no mode has lines of its own under this, and hum always has.
	humTopHz = 250
	// voiceLowHz is the most that a voice filter takes off the bottom of a series.
	voiceLowHz = 400
)

// humAmong returns the harmonics of the mains. A comb of flags can reach as low, but is far stronger near its carrier.
func humAmong(all []*suspect) (hum []*suspect) {
	var allHz []float64
	var lowPower float64
	for _, s := range all {
		allHz = append(allHz, s.latestHz())
		if s.latestHz() < humTopHz {
			lowPower = max(lowPower, s.power())
		}
	}
	_, seriesHz := findMains(allHz, humTopHz)
	for _, s := range all {
		if !slices.Contains(seriesHz, s.latestHz()) {
			continue
		}
		if s.power() > kinRatio*lowPower {
			return nil
		}
		hum = append(hum, s)
	}
	return hum
}

// findMains returns 50 or 60 and the lines that are its harmonics, or 0 and none.
// Such a series climbs from under lowHz without a long gap.
func findMains(allHz []float64, lowHz float64) (mainsHz int, seriesHz []float64) {
	for _, candidate := range []int{50, 60} {
		found := harmonics(float64(candidate), allHz, lowHz)
		isSeries := len(found) > 1 || len(found) == 1 && found[0] < humTopHz
		if isSeries && len(found) > len(seriesHz) {
			mainsHz = candidate
			seriesHz = found
		}
	}
	return mainsHz, seriesHz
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
