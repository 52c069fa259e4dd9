package dsp

// The kernels take whole strides, and the plain twins the rest. Every 64-bit ARM has NEON.

func dot(x, taps []float32) float32 {
	n := len(x) &^ (stride - 1)
	return dotStrides(x[:n], taps) + dotPlain(x[n:], taps[n:])
}

func dot2(x, a, b []float32) (xa, xb float32) { return dot(x, a), dot(x, b) }

//go:noescape
func dotStrides(x, taps []float32) float32
