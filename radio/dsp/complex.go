package dsp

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
