package sign

import (
	"math"
	"math/rand/v2"
	"testing"

	"birdwatch/radio/dsp"
)

const rateHz = 8000

// tones returns noisy audio whose frequency and size at each time, in milliseconds, a function gives.
func tones(seconds float64, at func(ms float64) (hz, size float64)) []float32 {
	samples := make([]float32, int(seconds*rateHz))
	turns := 0.0
	for i := range samples {
		hz, size := at(1000 * float64(i) / rateHz)
		turns += hz / rateHz
		samples[i] = float32(size * math.Sin(2*math.Pi*turns))
	}
	dsp.NewNoise(1).Add(samples, 0.25)
	return samples
}

func pictureIn(samples []float32) string {
	p := NewPulses(rateHz)
	p.Listen(samples)
	return p.Picture().Name
}

func TestEachPeriodNamesItsOwnMode(t *testing.T) {
	const clockError, mistunedHz, pulseMS = 1.002, 40, 5
	for _, mode := range pictures {
		samples := tones(2.5+lines*mode.periodMS/900, func(ms float64) (float64, float64) {
			inLine := math.Mod(ms*clockError, mode.periodMS)
			if inLine < pulseMS {
				return syncHz + mistunedHz, 1
			}
			return 1500 + mistunedHz + 800*inLine/mode.periodMS, 1
		})
		if got := pictureIn(samples); got != mode.Name {
			t.Errorf("%s was named %q", mode.Name, got)
		}
	}
}

func TestOtherSoundsAtTheSyncToneAreNoPicture(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	var bits [1000]float64
	for i := range bits {
		bits[i] = float64(rng.IntN(2))
	}
	for name, at := range map[string]func(ms float64) (float64, float64){
		"noise":            func(float64) (float64, float64) { return 0, 0 },
		"a carrier":        func(float64) (float64, float64) { return syncHz, 1 },
		"dots at 16 wpm":   func(ms float64) (float64, float64) { return syncHz, float64(int(ms/75) % 2) },
		"FSK at 50 baud":   func(ms float64) (float64, float64) { return syncHz + 1000*bits[int(ms/20)], 1 },
		"FSK at 1200 baud": func(ms float64) (float64, float64) { return syncHz + 1000*bits[int(ms*1.2)%1000], 1 },
	} {
		if got := pictureIn(tones(20, at)); got != "" {
			t.Errorf("%s was named %s", name, got)
		}
	}
}

func TestOnlyABeatAtTheMarkToneIsSlopeDetection(t *testing.T) {
	for beatHz, want := range map[float64]bool{0: false, 800: false, markHz: true, 1600: false} {
		s := NewSlope(rateHz)
		s.Listen(tones(2, func(ms float64) (float64, float64) { return 1600, 1 + 0.5*math.Sin(2*math.Pi*beatHz*ms/1000) }))
		if s.Heard() != want {
			t.Errorf("a beat at %g Hz: %v", beatHz, s.Heard())
		}
	}
}
