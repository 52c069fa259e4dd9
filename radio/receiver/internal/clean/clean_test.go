package clean

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"birdwatch/assets/testenv"
	"birdwatch/radio/dsp"
)

const rateHz = 12000

func TestMain(m *testing.M) { testenv.Seed(m) }

func noise(seconds float64, rateHz int) []float32 {
	samples := make([]float32, int(seconds*float64(rateHz)))
	dsp.NewNoise(1).Add(samples, 1)
	return samples
}

// withTone adds a tone whose frequency and amplitude at each time, in seconds, a function gives.
func withTone(samples []float32, at func(s float64) (hz, amplitude float64)) []float32 {
	out := slices.Clone(samples)
	turns := 0.0
	for i := range out {
		hz, amplitude := at(float64(i) / rateHz)
		turns += hz / rateHz
		out[i] += float32(amplitude * math.Sin(2*math.Pi*turns))
	}
	return out
}

func steady(hz, amplitude float64) func(float64) (float64, float64) {
	return func(float64) (float64, float64) { return hz, amplitude }
}

// run cleans a stream as a receiver does, and keeps the last hearing of each stretch.
func run(samples []float32, rateHz int, lockedHz ...float64) (c *Cleaner, out []float32) {
	c = New(rateHz, 4000)
	for second := range slices.Chunk(samples, rateHz) {
		out = append(out, c.Process(second)...)
		if len(second) == rateHz && c.Review(lockedHz) {
			first, again := c.Again()
			out = append(out[:first], again...)
		}
	}
	return c, append(out, c.Flush()...)
}

// errorDB returns the power of the difference between two streams over that of the second.
func errorDB(got, want []float32) float64 {
	difference := make([]float32, len(want))
	for i := range want {
		difference[i] = got[i] - want[i]
	}
	return dsp.Decibels(dsp.MeanPower(difference) / dsp.MeanPower(want))
}

func TestCleanAudioPassesUnchangedHoweverItIsCut(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		rate := rapid.SampledFrom([]int{4000, 8000, 11025, 44100, 48000, 192000}).Draw(t, "rate")
		samples := make([]float32, rapid.IntRange(rate/25, rate/5).Draw(t, "length"))
		for i := range samples {
			samples[i] = float32(math.Sin(float64(i)))
		}
		c := New(rate, 4000)
		var out []float32
		for piece := range slices.Chunk(samples, rapid.IntRange(1, 5000).Draw(t, "chunk")) {
			out = append(out, c.Process(piece)...)
		}
		if !slices.Equal(append(out, c.Flush()...), samples) {
			t.Fatal("the audio changed")
		}
	})
}

func TestNoiseAndTheEdgesOfABurstAreNoInterference(t *testing.T) {
	samples := withTone(noise(60, rateHz), func(s float64) (float64, float64) { return 1000, 100 * float64(int(s*7)%2) })
	c, out := run(samples, rateHz)
	if got := errorDB(out, samples); got > -60 || c.Lines() != nil || c.ClicksPerS() != 0 {
		t.Errorf("changed by %.0f dB; lines %v, and %g clicks a second", got, c.Lines(), c.ClicksPerS())
	}
}

func TestLinesAreTakenOutFromTheirStart(t *testing.T) {
	quiet := noise(20, rateHz)
	for name, c := range map[string]struct {
		at     func(s float64) (float64, float64)
		mostDB float64
	}{
		"strong":          {at: steady(1350.3, 30), mostDB: -22},
		"under the noise": {at: steady(2222, 0.3), mostDB: -22},
		"drifting":        {at: func(s float64) (float64, float64) { return 1000 + 3*s, 5 }, mostDB: -14},
		"wandering":       {at: func(s float64) (float64, float64) { return 1000 + 10*math.Sin(s/2), 5 }, mostDB: -12},
		"pumped by AGC":   {at: func(s float64) (float64, float64) { return 700, 5 + math.Sin(5*s) }, mostDB: -15},
	} {
		cleaner, out := run(withTone(quiet, c.at), rateHz)
		if got := errorDB(out, quiet); got > c.mostDB || len(cleaner.Lines()) != 1 {
			t.Errorf("%s: %.1f dB is left, with lines %v", name, got, cleaner.Lines())
			continue
		}
		wantHz, _ := c.at(20)
		testenv.Near(t, name, cleaner.Lines()[0].FreqHz, wantHz, 2)
	}
}

func TestHumIsToldFromABirdieEvenWhileAModemIsLocked(t *testing.T) {
	for _, mainsHz := range []float64{49.9, 60.1} {
		samples := withTone(noise(15, rateHz), steady(1500, 2))
		for harmonic := 1.0; harmonic <= 8; harmonic++ {
			samples = withTone(samples, steady(harmonic*mainsHz, 5/harmonic))
		}
		c, _ := run(samples, rateHz, 1500)
		var got []int
		for _, line := range c.Lines() {
			got = append(got, line.MainsHz)
		}
		if want := append(slices.Repeat([]int{int(math.Round(mainsHz))}, 8), 0); !slices.Equal(got, want) {
			t.Errorf("got %v", c.Lines())
		}
	}
}

func TestWhatMayBeSignalStays(t *testing.T) {
	quiet := noise(26, rateHz)
	comb := quiet
	for tooth := range 5 {
		comb = withTone(comb, steady(1200+150*float64(tooth), 10/float64(1+tooth*tooth)))
	}
	pair := withTone(withTone(quiet, steady(1100, 3)), steady(1900, 2))
	for name, c := range map[string]struct {
		samples  []float32
		lockedHz []float64
	}{
		"a tone as long as a block": {samples: withTone(quiet, func(s float64) (float64, float64) {
			return 1000, 5 * float64(1-int(s/10.3)%2)
		})},
		"dashes": {samples: withTone(quiet, func(s float64) (float64, float64) {
			return 800, 5 * float64(min(1, int(s/0.06)%4))
		})},
		"a comb under a lock":      {samples: comb, lockedHz: []float64{1700}},
		"a pair about the carrier": {samples: pair, lockedHz: []float64{1500}},
	} {
		cleaner, out := run(c.samples, rateHz, c.lockedHz...)
		if errorDB(out, c.samples) > -40 {
			t.Errorf("%s: removing %v", name, cleaner.Lines())
		}
	}
	if cleaner, _ := run(pair, rateHz); len(cleaner.Lines()) != 2 {
		t.Errorf("of a pair with no lock it removes %v", cleaner.Lines())
	}
}

func TestANotchGoesAfterItsLine(t *testing.T) {
	samples := withTone(noise(60, rateHz), func(s float64) (float64, float64) { return 1000, 5 * float64(1-min(1, int(s/15))) })
	c, out := run(samples, rateHz)
	if last := 55 * rateHz; errorDB(out[last:], samples[last:]) > -40 || c.Lines() != nil {
		t.Errorf("still removing %v", c.Lines())
	}
}

// withClicks adds ten sparks a second, 25 dB over the noise.
func withClicks(samples []float32, rateHz int) []float32 {
	rng := rand.New(rand.NewPCG(1, 1))
	out := slices.Clone(samples)
	width := 3 * rateHz / 10_000
	for range 10 * len(out) / rateHz {
		at := rng.IntN(len(out) - width)
		for i := range width {
			out[at+i] += float32(18 * rng.NormFloat64())
		}
	}
	return out
}

// crystalFilter rings as a sideband receiver's does: it is three resonators in a row.
func crystalFilter(samples []float32, rateHz int) []float32 {
	out := slices.Clone(samples)
	for _, hz := range []float64{500, 1500, 2500} {
		radius := math.Exp(-math.Pi * 700 / float64(rateHz))
		feedback := 2 * radius * math.Cos(2*math.Pi*hz/float64(rateHz))
		var last, before float64
		for i, x := range out {
			y := float64(x)*(1-radius)*(1-radius) + feedback*last - radius*radius*before
			before = last
			last = y
			out[i] = float32(y)
		}
	}
	return out
}

func TestImpulsesAreRemoved(t *testing.T) {
	for _, rate := range []int{8000, 12000, 48000} {
		t.Run(fmt.Sprint(rate), func(t *testing.T) {
			quiet := noise(16, rate)
			rough := withClicks(quiet, rate)
			c, out := run(rough, rate)
			if got := errorDB(out, quiet); got > -20 {
				t.Errorf("%.1f dB is left of bare sparks", got)
			}
			testenv.Near(t, "clicks a second", c.ClicksPerS(), 10, 3)

			// Blanking alone leaves -16 dB of these.
			_, out = run(crystalFilter(rough, rate), rate)
			if got := errorDB(out, crystalFilter(quiet, rate)); got > -19 {
				t.Errorf("%.1f dB is left of sparks that ring", got)
			}
		})
	}
}

func FuzzCleaner(f *testing.F) {
	f.Add([]byte("\x00\x00\x00\x7F\x00\x01"), uint16(300))
	f.Add([]byte{0x40, 0xC0}, uint16(0))
	f.Fuzz(func(t *testing.T, pattern []byte, gap uint16) {
		const rate = 4000
		period := append(slices.Clone(pattern), make([]byte, 1+gap%2000)...)
		samples := make([]float32, 15*rate)
		for i := range samples {
			samples[i] = float32(int8(period[i%len(period)])) / 128
		}
		_, out := run(samples, rate)
		isWild := func(x float32) bool { return !(math.Abs(float64(x)) < 1000) }
		if len(out) != len(samples) || slices.ContainsFunc(out, isWild) {
			t.Errorf("%d samples of %d, or one that is wild", len(out), len(samples))
		}
	})
}
