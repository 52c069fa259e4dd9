package symbol

import (
	"math"
	"testing"
)

// energyOf returns the energy of symbols on a grid, at a level.
func energyOf(g Grid, level float64) func(t float64) float32 {
	return func(t float64) float32 { return float32(level * (1 + math.Cos(2*math.Pi*(t-g.First)/g.Period)/2)) }
}

// miss returns how far a time is from a grid's nearest symbol.
func miss(g Grid, t float64) float64 { return math.Abs(math.Remainder(t-g.First, g.Period)) }

func TestFitHoldsBeyondItsStretch(t *testing.T) {
	truth := Grid{First: 100.3, Period: 1.004}
	got := Fit(Grid{First: 100, Period: 1}, 150, energyOf(truth, 1))
	for _, symbol := range []float64{-100, 0, 75, 250} {
		if miss(truth, got.At(symbol)) > 0.05 {
			t.Errorf("symbol %.0f is at %.2f", symbol, got.At(symbol))
		}
	}
}

func TestAShortBurstKeepsItsTimingBetweenLouderOnes(t *testing.T) {
	const from, to = 1000, 1200
	burst := Grid{First: 0.4, Period: 1.012}
	own := energyOf(burst, 1)
	others := energyOf(Grid{Period: 0.99}, 100)
	clock := NewClock(8, 0.02)
	var instants []float64
	for i := range 2000 * PerSymbol {
		at := float64(i) / PerSymbol
		energy := others(at)
		if at >= from && at < to {
			energy = own(at)
		}
		instants = clock.Push(instants, energy)
	}
	checked := 0
	for _, at := range instants {
		if at < from+nearSymbols || at > to-nearSymbols {
			continue
		}
		checked++
		if miss(burst, at) > 0.1 {
			t.Fatalf("an instant at %.2f", at)
		}
	}
	if checked < 100 {
		t.Errorf("only %d instants", checked)
	}
}
