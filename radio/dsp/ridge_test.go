package dsp

import (
	"math"
	"testing"
)

func TestARidgeFollowsALineThatCrossesManyBinsInAHop(t *testing.T) {
	const size, hop, slope = 1024, 256, 5e-5 // 13 bins a hop
	frequency := func(sample int) float64 { return 0.05 + slope*float64(sample%(8*hop+hop/2)) }
	re, im := make([]float32, 80*hop), make([]float32, 80*hop)
	NewNoise(1).Add(re, 2.5)
	NewNoise(2).Add(im, 2.5)
	signal := NewTape[complex64](size)
	turns := 0.0
	for i := range re {
		signal.Add(Phasor(turns) + complex(re[i], im[i]))
		turns += frequency(i)
	}
	r := NewRidge(RidgeOptions{
		Size: size, Hop: hop, Low: -0.4, High: 0.4, Lag: 8, StepCost: 2, JumpCost: 30, Steepest: 2 * slope,
	})
	line := r.Follow(nil, &signal)
	missed := 0
	for h := 20; h < len(line); h++ {
		if math.Abs(line[h]-frequency(h*hop))*size > 2 {
			missed++
		}
	}
	if missed > 5 {
		t.Errorf("missed the line in %d hops of %d", missed, len(line)-20)
	}
}
