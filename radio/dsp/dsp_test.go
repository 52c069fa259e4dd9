package dsp

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"testing"
)

func noise(n int, seed uint64) []float32 {
	x := make([]float32, n)
	NewNoise(seed).Add(x, 1)
	return x
}

func tone(freqHz float64, rateHz, n int) []float32 {
	x := make([]float32, n)
	for i := range x {
		x[i] = float32(math.Cos(2*math.Pi*freqHz*float64(i)/float64(rateHz) + 1))
	}
	return x
}

func TestKernelsEqualTheirPlainTwins(t *testing.T) {
	for n := range 70 {
		x, a, b := noise(n+1, 1)[1:], noise(n+3, 2), noise(n+5, 3)
		var wantA, wantB float64
		for i, v := range x {
			wantA, wantB = wantA+float64(v)*float64(a[i]), wantB+float64(v)*float64(b[i])
		}
		xa, xb := Dot2(x, a, b)
		plainA, plainB := dot2Plain(x, a, b)
		for i, got := range []float32{Dot(x, a), Dot(x, b), dotPlain(x, a), dotPlain(x, b), xa, xb, plainA, plainB} {
			if want := []float64{wantA, wantB}[i%2]; math.Abs(float64(got)-want) > 1e-4 {
				t.Errorf("length %d, result %d: %v, want %v", n, i, got, want)
			}
		}
	}
}

func TestFFTEqualsTheDefinition(t *testing.T) {
	for n := 1; n <= 512; n *= 2 {
		re, im, x := noise(n, 1), noise(n, 2), make([]complex64, n)
		for i := range x {
			x[i] = complex(re[i], im[i])
		}
		got := slices.Clone(x)
		NewFFT(n).Forward(got)
		for k := range n {
			var want complex128
			for i, v := range x {
				want += complex128(v) * cmplx.Rect(1, -2*math.Pi*float64(i*k)/float64(n))
			}
			if cmplx.Abs(complex128(got[k])-want) > 1e-4 {
				t.Fatalf("size %d, bin %d: %v, want %v", n, k, got[k], want)
			}
		}
	}
}

func TestDownconverterKeepsFrequencyPhaseAndTime(t *testing.T) {
	for _, inHz := range []int{8000, 11025, 44100, 48000, 47993} {
		d := NewDownconverter(inHz, 2400, 1600, 800, 1400)
		out := d.Flush(d.Process(nil, tone(2100, inHz, inHz)))
		if len(out) != 2400 {
			t.Fatalf("%d Hz: a second gave %d samples", inHz, len(out))
		}
		for k := 100; k < 2300; k++ {
			if want := cmplx.Rect(1, 2*math.Pi*500*float64(k)/2400+1); cmplx.Abs(complex128(out[k])-want) > 0.006 {
				t.Fatalf("%d Hz: sample %d is %v, want %v", inHz, k, out[k], want)
			}
		}
		for _, v := range NewDownconverter(inHz, 2400, 1600, 800, 1400).Process(nil, tone(3100, inHz, inHz))[100:] {
			if Power(v) > 4e-6 {
				t.Fatalf("%d Hz: the stop band let %v through", inHz, v)
			}
		}
	}
}

func TestResamplerKeepsATone(t *testing.T) {
	for _, rates := range [][2]int{{48000, 8000}, {44100, 38400}, {8000, 44100}, {48000, 48000}} {
		r := NewResampler(rates[0], rates[1], 3000, 4000)
		got, want := r.Flush(r.Process(nil, tone(1234, rates[0], rates[0]))), tone(1234, rates[1], rates[1])
		if len(got) != len(want) {
			t.Fatalf("%v: a second gave %d samples", rates, len(got))
		}
		for k := 200; k < len(got)-200; k++ {
			if math.Abs(float64(got[k]-want[k])) > 0.004 {
				t.Fatalf("%v: sample %d is %v, want %v", rates, k, got[k], want[k])
			}
		}
	}
}

func TestOutputDoesNotDependOnChunks(t *testing.T) {
	x := noise(20000, 1)
	want := NewDownconverter(44100, 300, 1600, 100, 200).Process(nil, x)
	for _, size := range []int{1, 7, 5000} {
		var got []complex64
		d := NewDownconverter(44100, 300, 1600, 100, 200)
		for chunk := range slices.Chunk(x, size) {
			got = d.Process(got, chunk)
		}
		if !slices.Equal(got, want) {
			t.Errorf("chunks of %d change the output", size)
		}
	}
}

func TestLowPassGain(t *testing.T) {
	shape, reach := lowPassShape(1000.0/8000, 1500.0/8000)
	for freqHz, want := range map[float64]float64{0: 1, 990: 1, 1520: 0, 3000: 0} {
		var sum complex128
		for at := -reach; at <= reach; at++ {
			sum += cmplx.Rect(shape(at), 2*math.Pi*freqHz/8000*at)
		}
		if math.Abs(cmplx.Abs(sum)-want) > 0.002 {
			t.Errorf("gain at %v Hz is %v, want %v", freqHz, cmplx.Abs(sum), want)
		}
	}
}

func TestRootRaisedCosineIsOrthonormal(t *testing.T) {
	for shift, want := range []float64{1, 0, 0} {
		var sum float64
		for at := -20.0; at <= 20; at += 0.125 {
			sum += RootRaisedCosine(at, 0.5) * RootRaisedCosine(at+float64(shift), 0.5) / 8
		}
		if math.Abs(sum-want) > 1e-3 {
			t.Errorf("correlation at %d symbols is %v, want %v", shift, sum, want)
		}
	}
}

func TestNoiseHasTheDensityAskedFor(t *testing.T) {
	x := make([]float32, 100000)
	NewNoise(1).Add(x, NoiseSigma(0.5, 10, 1200, 48000))
	if got := MeanPower(x); math.Abs(got-1) > 0.02 { // Eb = 0.5/1200, N0 = Eb/10, over 24 kHz
		t.Errorf("noise power is %v, want 1", got)
	}
}

func BenchmarkDot(b *testing.B) {
	x, taps := noise(128, 1), noise(128, 2)
	for name, kernel := range map[string]func(x, taps []float32) float32{"vector": dot, "plain": dotPlain} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				kernel(x, taps)
			}
		})
	}
}

func BenchmarkFFT(b *testing.B) {
	for _, n := range []int{512, 4096} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			f, x := NewFFT(n), make([]complex64, n)
			for b.Loop() {
				f.Forward(x)
			}
		})
	}
}

func BenchmarkDownconvertOneSecond(b *testing.B) {
	d, x, out := NewDownconverter(48000, 4800, 1600, 1800, 3000), noise(48000, 1), []complex64(nil)
	for b.Loop() {
		out = d.Process(out[:0], x)
	}
}
