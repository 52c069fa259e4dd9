// Package trial makes troubled signals for the modems' tests, and watches a demodulator hear them.
package trial

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"

	"birdwatch/decode/telemetry"
	"birdwatch/radio/dsp"
	"birdwatch/radio/modem"
)

// RateHz is the sample rate of every trial.
const RateHz = 8000

// looksPerS is how often a status is taken.
const looksPerS = 10

// Samples returns how many make some seconds.
func Samples(seconds float64) int { return int(seconds * RateHz) }

// Silence returns digital silence.
func Silence(seconds float64) []float32 { return make([]float32, Samples(seconds)) }

// Noisy returns samples with white noise added.
func Noisy(samples []float32, sigma float64, seed uint64) []float32 {
	samples = slices.Clone(samples)
	dsp.NewNoise(seed).Add(samples, sigma)
	return samples
}

// Bytes returns a head followed by random bytes, up to a size.
func Bytes(head []byte, size int, seed uint64) []byte {
	rng := rand.New(rand.NewPCG(seed, 0))
	out := slices.Clone(head)
	for len(out) < size {
		out = append(out, byte(rng.Uint32()))
	}
	return out
}

// Shifted moves every frequency by a number of hertz that depends on the time in seconds.
func Shifted(samples []float32, hz func(t float64) float64) []float32 {
	size := 1 << bits.Len(uint(len(samples)))
	spectrum := make([]complex64, size)
	for i, v := range samples {
		spectrum[i] = complex(v, 0)
	}
	fft := dsp.NewFFT(size)
	fft.Forward(spectrum)
	clear(spectrum[size/2:])
	fft.Forward(spectrum) // which gives the analytic signal backwards
	out := make([]float32, len(samples))
	turns := 0.0
	for i := range out {
		out[i] = real(dsp.Mul(spectrum[(size-i)%size], dsp.Phasor(turns))) * 2 / float32(size)
		turns += hz(float64(i)/RateHz) / RateHz
	}
	return out
}

// Sawtooth is what is left of Doppler when a radio is retuned by a step every so often.
func Sawtooth(stepHz, everyS float64) func(t float64) float64 {
	return func(t float64) float64 { return stepHz * (0.5 - math.Mod(t/everyS, 1)) }
}

// Nuisances returns, by name, sounds that are no mode's signal.
func Nuisances(seconds float64) map[string][]float32 {
	wave := func(at func(t float64) float64) []float32 {
		out := Silence(seconds)
		for i := range out {
			out[i] = float32(at(float64(i) / RateHz))
		}
		return Noisy(out, 0.02, 1)
	}
	tone := func(hz, t float64) float64 { return 0.3 * math.Sin(2*math.Pi*hz*t) }
	hum := func(t float64) (sum float64) {
		for harmonic := 1.0; harmonic <= 20; harmonic++ {
			sum += tone(100*harmonic, t) / harmonic
		}
		return sum
	}
	return map[string][]float32{
		"white noise":       Noisy(Silence(seconds), 0.1, 2),
		"narrow noise":      resonate(Noisy(Silence(seconds), 0.02, 3), 850, 0.95),
		"a carrier":         wave(func(t float64) float64 { return tone(1900, t) }),
		"two carriers":      wave(func(t float64) float64 { return tone(1100, t) + tone(1900, t) }),
		"a fading carrier":  wave(func(t float64) float64 { return tone(1200, t) * math.Sin(2*math.Pi*2.2*t) }),
		"a chopped carrier": wave(func(t float64) float64 { return tone(900, t) * math.Floor(math.Mod(5*t, 2)) }),
		"hum":               wave(hum),
	}
}

// resonate passes samples, in place, through a pair of poles.
func resonate(samples []float32, hz, radius float64) []float32 {
	first, second := float32(2*radius*math.Cos(2*math.Pi*hz/RateHz)), float32(-radius*radius)
	for i := 2; i < len(samples); i++ {
		samples[i] += first*samples[i-1] + second*samples[i-2]
	}
	return samples
}

// Result is what a demodulator made of some audio.
type Result struct {
	Frames []telemetry.Frame
	// Last is the status at the end of the audio, and Final that after the flush.
	Last, Final modem.Status
	// LockedS is how long it was locked in all, and LockedUntilS when it last was.
	LockedS, LockedUntilS float64
	// CountFell is set if any count was ever less than before.
	CountFell bool
}

// Hear runs a new demodulator over samples.
func Hear(build func(modem.Options) (modem.Demodulator, error), samples []float32) Result {
	d, err := build(modem.Options{RateHz: RateHz})
	if err != nil {
		panic(err)
	}
	var r Result
	timeS := 0.0
	for part := range slices.Chunk(samples, RateHz/looksPerS) {
		r.Frames = append(r.Frames, d.Process(part)...)
		timeS += float64(len(part)) / RateHz
		before := r.Last.Counts
		r.Last = d.Status()
		r.CountFell = r.CountFell || r.Last.Counts.Syncs < before.Syncs || r.Last.Counts.Failed < before.Failed
		if r.Last.Locked {
			r.LockedS += 1.0 / looksPerS
			r.LockedUntilS = timeS
		}
	}
	r.Frames = append(r.Frames, d.Flush()...)
	r.Final = d.Status()
	return r
}

// Unmoved reports whether there was no frame, no count and no lock.
func (r Result) Unmoved() bool {
	return len(r.Frames) == 0 && r.Final.Counts == modem.Counts{} && r.LockedS == 0
}
