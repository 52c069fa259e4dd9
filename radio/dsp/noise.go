package dsp

import (
	"math"
	"math/rand/v2"
)

// Noise is white Gaussian noise that a seed repeats exactly.
type Noise struct{ rng *rand.Rand }

// NewNoise returns the noise that belongs to a seed.
func NewNoise(seed uint64) *Noise { return &Noise{rand.New(rand.NewPCG(seed, 0x6e6f697365))} }

// Add adds noise of standard deviation sigma to samples.
func (n *Noise) Add(samples []float32, sigma float64) {
	for i := range samples {
		samples[i] += float32(sigma * n.rng.NormFloat64())
	}
}

// NoiseSigma returns the deviation of the real noise that puts a signal of the
// given mean power at an Eb/N0. N0 is the one-sided density.
func NoiseSigma(power, ebN0DB, bitsPerS float64, rateHz int) float64 {
	return math.Sqrt(power / bitsPerS / math.Pow(10, ebN0DB/10) * float64(rateHz) / 2)
}

// MeanPower returns the mean square of samples, and 0 if there are none.
func MeanPower(samples []float32) float64 {
	var sum float64
	for _, v := range samples {
		sum += float64(v) * float64(v)
	}
	return sum / float64(max(len(samples), 1))
}
