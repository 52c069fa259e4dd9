package symbol

import (
	"math"

	"birdwatch/radio/dsp"
)

// Grid is evenly spaced symbols. Its times are in whatever unit it was made with.
type Grid struct{ First, Period float64 }

// At returns the time of a symbol, counted from the first. It may lie before it.
func (g Grid) At(symbol float64) float64 { return g.First + symbol*g.Period }

// Fit returns the grid that best suits the energy of a filtered signal over count symbols.
// The rough one must be right to within a symbol over that stretch. Since nothing outside
// the stretch has a say, the result also holds at the very ends of the burst around it.
func Fit(rough Grid, count int, energy func(t float64) float32) Grid {
	const (
		parts = 16
		// The rates tried gain or lose up to a symbol over the stretch, in this many steps.
		steps = 24
	)
	var lines [parts]complex64
	for i := range count {
		at := float64(i)
		re := energy(rough.At(at)) - energy(rough.At(at+0.5))
		im := energy(rough.At(at-0.25)) - energy(rough.At(at+0.25))
		lines[i*parts/count] += complex(re, im)
	}
	var best complex64
	var gained float64 // symbols over the stretch
	for step := -steps; step <= steps; step++ {
		turns := float64(step) / steps
		line := dsp.Tone(lines[:], turns/parts)
		if dsp.Power(line) > dsp.Power(best) {
			best = line
			gained = turns
		}
	}
	// The line's phase is that at the middle of the first part.
	early := dsp.Arg(best)/(2*math.Pi) - gained/(2*parts)
	rate := 1 + gained/float64(count)
	return Grid{First: rough.At(-early / rate), Period: rough.Period / rate}
}

// Between returns the grid of count symbols whose first and last lie at two times.
func Between(first, last float64, count int) Grid {
	return Grid{First: first, Period: (last - first) / float64(count-1)}
}
