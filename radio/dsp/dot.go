package dsp

// stride is how many samples the vector kernels take at a time.
const stride = 8

// Dot returns the sum of x[i]·taps[i] over x. Taps may be longer than x.
// Lengths that are a multiple of 8 are the fastest.
func Dot(x, taps []float32) float32 { return dot(x, taps[:len(x)]) }

// Dot2 returns Dot(x, a) and Dot(x, b) in one pass.
func Dot2(x, a, b []float32) (xa, xb float32) { return dot2(x, a[:len(x)], b[:len(x)]) }

// dotPlain keeps four sums, so that no addition waits for the one before.
func dotPlain(x, taps []float32) float32 {
	var s0, s1, s2, s3 float32
	for len(x) >= 4 && len(taps) >= 4 {
		s0 += x[0] * taps[0]
		s1 += x[1] * taps[1]
		s2 += x[2] * taps[2]
		s3 += x[3] * taps[3]
		x, taps = x[4:], taps[4:]
	}
	for i, v := range x {
		s0 += v * taps[i]
	}
	return (s0 + s1) + (s2 + s3)
}

func dot2Plain(x, a, b []float32) (xa, xb float32) {
	var a0, a1, b0, b1 float32
	a, b = a[:len(x)], b[:len(x)]
	for i := 1; i < len(x); i += 2 {
		a0 += x[i-1] * a[i-1]
		b0 += x[i-1] * b[i-1]
		a1 += x[i] * a[i]
		b1 += x[i] * b[i]
	}
	if last := len(x) - 1; len(x)%2 == 1 {
		a0 += x[last] * a[last]
		b0 += x[last] * b[last]
	}
	return a0 + a1, b0 + b1
}
