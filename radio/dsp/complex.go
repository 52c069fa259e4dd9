package dsp

import "math"

// Mul returns a·b. Go's own operator works in float64, at several times the cost.
func Mul(a, b complex64) complex64 {
	return complex(real(a)*real(b)-imag(a)*imag(b), real(a)*imag(b)+imag(a)*real(b))
}

// MulConj returns a times the conjugate of b.
func MulConj(a, b complex64) complex64 {
	return complex(real(a)*real(b)+imag(a)*imag(b), imag(a)*real(b)-real(a)*imag(b))
}

// Scale returns a times a real gain.
func Scale(a complex64, gain float32) complex64 { return complex(real(a)*gain, imag(a)*gain) }

// Power returns the squared magnitude of a.
func Power(a complex64) float32 { return real(a)*real(a) + imag(a)*imag(a) }

// Abs returns the magnitude of a.
func Abs(a complex64) float32 { return float32(math.Sqrt(float64(Power(a)))) }

// Arg returns the angle of a.
func Arg(a complex64) float64 { return math.Atan2(float64(imag(a)), float64(real(a))) }

// Phasor returns the point on the unit circle that lies some turns round it.
func Phasor(turns float64) complex64 {
	sin, cos := math.Sincos(2 * math.Pi * (turns - math.Floor(turns)))
	return complex(float32(cos), float32(sin))
}

// Tone returns how much of a tone is in samples: their sum after turning them
// back by a frequency in cycles a sample, with the first left as it is.
func Tone(samples []complex64, frequency float64) (sum complex64) {
	mixer, step := complex64(1), Phasor(-frequency)
	for _, z := range samples {
		sum += Mul(z, mixer)
		mixer = Mul(mixer, step)
	}
	return sum
}

// Decibels returns a ratio of powers in dB, no lower than -99.
func Decibels(ratio float64) float64 { return 10 * math.Log10(max(ratio, 1.3e-10)) }
