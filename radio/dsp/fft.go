package dsp

import (
	"math"
	"math/bits"
)

// FFT is a Fourier transform of one size, a power of two. It holds scratch
// space, so one goroutine uses it at a time.
//
// The method is Stockham's, in radix 4: each pass reads one buffer and writes
// the other in order, so there is no bit reversal and the passes vectorise.
type FFT struct {
	scratch  []complex64
	twiddles [][]complex64 // for each pass: all w, then all w², then all w³
}

// NewFFT returns a transform of n points. It panics unless n is a power of two.
func NewFFT(n int) *FFT {
	if n < 1 || bits.OnesCount(uint(n)) != 1 {
		panic("dsp: an FFT's size must be a power of two")
	}
	f := &FFT{scratch: make([]complex64, n)}
	for ; n >= 4; n /= 4 {
		quarter := n / 4
		w := make([]complex64, 3*quarter)
		for i := range w {
			sin, cos := math.Sincos(-2 * math.Pi * float64((i/quarter+1)*(i%quarter)) / float64(n))
			w[i] = complex(float32(cos), float32(sin))
		}
		f.twiddles = append(f.twiddles, w)
	}
	return f
}

// Forward replaces x, of the transform's size, by its spectrum: bin k is the
// sum of x[i]·exp(-2πi·ik/n), so the upper half holds the negative frequencies.
func (f *FFT) Forward(x []complex64) {
	from, to, run := x[:len(f.scratch)], f.scratch, 1
	for _, w := range f.twiddles {
		radix4(to, from, w, run)
		from, to, run = to, from, run*4
	}
	if run == len(from) {
		copy(x, from)
		return
	}
	for i := range run {
		a, b := from[i], from[i+run]
		x[i], x[i+run] = a+b, a-b
	}
}

// radix4 is one pass. Each twiddle serves a run of neighbouring points.
func radix4(to, from, w []complex64, run int) {
	groups, quarter := len(w)/3, len(from)/4
	for g := range groups {
		w1, w2, w3 := w[g], w[g+groups], w[g+2*groups]
		in, out := from[g*run:], to[4*g*run:]
		for i := range run {
			a, b, c, d := in[i], in[i+quarter], in[i+2*quarter], in[i+3*quarter]
			even, odd, diff := a+c, b+d, a-c
			turned := complex(imag(b)-imag(d), real(d)-real(b)) // -i(b-d)
			out[i] = even + odd
			out[i+run] = Mul(diff+turned, w1)
			out[i+2*run] = Mul(even-odd, w2)
			out[i+3*run] = Mul(diff-turned, w3)
		}
	}
}
