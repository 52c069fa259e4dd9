package pass

import (
	"slices"
	"time"
)

// Spread sums up a set of durations.
type Spread struct{ Shortest, Mean, Longest time.Duration }

// Access is how often and how long a satellite can be reached.
type Access struct {
	Count int
	// Wait runs from one LOS to the next AOS.
	Pass, Wait Spread
}

// Summarise returns the statistics of passes that are in order of time.
func Summarise(passes []Pass) Access {
	var lengths, waits []time.Duration
	for i, p := range passes {
		lengths = append(lengths, p.Duration())
		if i > 0 {
			waits = append(waits, p.AOS.Sub(passes[i-1].LOS))
		}
	}
	return Access{Count: len(passes), Pass: spread(lengths), Wait: spread(waits)}
}

func spread(all []time.Duration) Spread {
	if len(all) == 0 {
		return Spread{}
	}
	var sum time.Duration
	for _, d := range all {
		sum += d
	}
	return Spread{slices.Min(all), sum / time.Duration(len(all)), slices.Max(all)}
}
