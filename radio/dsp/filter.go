// Package dsp holds the signal processing that the modems share: filter
// design, rate conversion, a Fourier transform, dot products and test noise.
//
// Samples are float32 or complex64. Whatever streams gives the same output
// however its input is cut, and appends to a slice that the caller reuses, so
// that it allocates nothing once running.
package dsp

import "math"

// Filters are Kaiser-windowed sincs with this much stop-band attenuation,
// which is more than a receiver's audio has between signal and noise.
const (
	stopBandDB = 60
	kaiserBeta = 0.1102 * (stopBandDB - 8.7)
)

// lowPassShape returns an impulse response as a function of time in samples,
// and how far it reaches either side of 0. The edges are in cycles a sample.
func lowPassShape(pass, stop float64) (shape func(t float64) float64, reach float64) {
	reach = math.Ceil((stopBandDB - 8) / (2.285 * 2 * math.Pi * (stop - pass)) / 2) // Kaiser's estimate
	width, peak := pass+stop, besselI0(kaiserBeta)
	return func(t float64) float64 {
		u := t / reach
		if u < -1 || u > 1 {
			return 0
		}
		return width * sinc(width*t) * besselI0(kaiserBeta*math.Sqrt(1-u*u)) / peak
	}, reach
}

// RootRaisedCosine returns the pulse of unit energy at t symbols from its
// middle, for a roll-off above 0 and up to 1.
func RootRaisedCosine(t, rollOff float64) float64 {
	edge := 4 * rollOff * t
	switch {
	case math.Abs(t) < 1e-9:
		return 1 - rollOff + 4*rollOff/math.Pi
	case math.Abs(1-edge*edge) < 1e-7:
		sin, cos := math.Sincos(math.Pi / (4 * rollOff))
		return rollOff / math.Sqrt2 * ((1+2/math.Pi)*sin + (1-2/math.Pi)*cos)
	}
	return (math.Sin(math.Pi*t*(1-rollOff)) + edge*math.Cos(math.Pi*t*(1+rollOff))) / (math.Pi * t * (1 - edge*edge))
}

// Hann returns a Hann window of n points, for spectra.
func Hann(n int) []float32 {
	window := make([]float32, n)
	for i := range window {
		window[i] = float32(0.5 - 0.5*math.Cos(2*math.Pi*(float64(i)+0.5)/float64(n)))
	}
	return window
}

func sinc(x float64) float64 {
	if x == 0 {
		return 1
	}
	return math.Sin(math.Pi*x) / (math.Pi * x)
}

// besselI0 sums the power series of the modified Bessel function of order 0.
func besselI0(x float64) float64 {
	sum, term := 1.0, 1.0
	for k := 1.0; term > 1e-10*sum; k++ {
		term *= x * x / (4 * k * k)
		sum += term
	}
	return sum
}
