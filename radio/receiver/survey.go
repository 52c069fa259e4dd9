package receiver

import (
	"math"
	"slices"

	"birdwatch/radio/dsp"
)

const (
	// humpRatio over the floor marks a signal.
	humpRatio = 5
	// humHz: mains hum and its first harmonics lie below, and are not the signal.
	humHz = 130
	// A receiver's filter makes a hump of noise too. That begins under filterFromHz, and is wider than filterLeastHz.
	filterFromHz, filterLeastHz = 700, 350
	// Noise has a kurtosis of 3, a signal of steady power under steadyKurtosis, and pulses more than spikyKurtosis.
	steadyKurtosis, spikyKurtosis = 2.3, 3.5
	// leastGlances is the share of the glances that must show a sign.
	leastGlances = 0.1
)

// survey is the average of some glances at the audio.
type survey struct {
	glances float64
	power   float64 // mean square
	clipped float64 // share of the samples
	// steady is the share of the glances that held a signal of steady power, and
	// reversals the share that held a discriminator's pulses at a PSK mode's rate.
	steady, reversals float64
	binHz             float64
	bins              []float32 // from 0 Hz to half the rate; a full-scale tone reads 1
}

// blend adds a glance to an average that remembers about so many.
func (s *survey) blend(glance *survey, memory float64) {
	s.glances++
	weight := 1 / min(s.glances, memory)
	s.power += weight * (glance.power - s.power)
	s.clipped += weight * (glance.clipped - s.clipped)
	s.steady += weight * (glance.steady - s.steady)
	s.reversals += weight * (glance.reversals - s.reversals)
	for i, p := range glance.bins {
		s.bins[i] += float32(weight) * (p + 1e-20 - s.bins[i]) // never denormal
	}
}

// shape fills in the signs that a glance's waveform gives. The samples are a ring that begins at an index.
func (s *survey) shape(ring []float32, first, rateHz int) {
	s.steady = 0
	s.reversals = 0
	inOrder := func() []float32 { return slices.Concat(ring[first:], ring[:first]) }
	k := kurtosis(ring, s.power)
	if k > 1 && k < steadyKurtosis && !wanders(inOrder(), s.power, rateHz) {
		s.steady = 1
	}
	if k > spikyKurtosis && pulsesAtSymbolRate(inOrder(), rateHz) {
		s.reversals = 1
	}
}

// kurtosis takes samples in any order, and their mean power.
func kurtosis(samples []float32, power float64) float64 {
	var fourth float64
	for _, x := range samples {
		squared := float64(x) * float64(x)
		fourth += squared * squared
	}
	return fourth / float64(len(samples)) / (power*power + 1e-60)
}

// wanders reports whether the samples drift as rumble does, which looks steady in a short glance.
// Slow data changes as little in a millisecond, but does so in rare jumps.
func wanders(samples []float32, power float64, rateHz int) bool {
	const slowShare, jumpyKurtosis = 0.5, 5
	lag := rateHz / 1000
	steps := make([]float32, len(samples)-lag)
	for i := range steps {
		steps[i] = samples[i+lag] - samples[i]
	}
	stepPower := dsp.MeanPower(steps)
	isSlow := stepPower < slowShare*power
	return isSlow && kurtosis(steps, stepPower) < jumpyKurtosis
}

// pulsesAtSymbolRate reports whether the power comes on the beat of a PSK mode:
// a discriminator gives a pulse at each reversal of the phase. A lone click is on every
// beat, and buzz from the mains is on a slower one as well.
func pulsesAtSymbolRate(samples []float32, rateHz int) bool {
	const leastBeat = 0.3
	powers := make([]complex64, len(samples))
	var total float32
	for i, x := range samples {
		powers[i] = complex(x*x, 0)
		total += x * x
	}
	beat := func(hz float64) float32 { return dsp.Abs(dsp.Tone(powers, hz/float64(rateHz))) / total }
	symbols := max(beat(800), beat(1200))
	isOnBeat := func(hz float64) bool { return beat(hz) > symbols/2 }
	return symbols > leastBeat && !slices.ContainsFunc([]float64{100, 120, 530, 710, 930, 1070, 1370}, isOnBeat)
}

// signalHz returns the middle of whatever stands well above the noise.
func (s *survey) signalHz() (hz float64, found bool) {
	first := min(int(humHz/s.binHz)+1, len(s.bins)-1)
	bins := s.bins[first:]
	// The average of few glances is rough, so it takes a higher hump to be sure.
	rough := float32(1 + 4/max(1, s.glances))
	threshold := max(median(bins)*humpRatio*rough, slices.Max(bins)/10)
	var sum, moment, widthHz float64
	fromHz := math.Inf(1)
	for i, p := range bins {
		if p > threshold {
			binHz := float64(first+i) * s.binHz
			sum += float64(p)
			moment += float64(p) * binHz
			widthHz += s.binHz
			fromHz = min(fromHz, binHz)
		}
	}
	mayBeFilter := fromHz < filterFromHz && widthHz > filterLeastHz
	mayBeRumble := bins[0] > threshold
	mayBeNoise := (mayBeFilter || mayBeRumble) && s.steady < leastGlances
	if sum == 0 || mayBeNoise {
		return 0, false
	}
	return 10 * math.Round(moment/sum/10), true
}

// isWide reports whether there is sound above a sideband filter. FM through that filter has the same beat as PSK
// through a discriminator, and only the second is wide.
func (s *survey) isWide() bool {
	const aboveFilterHz, ratio = 3800, 30
	return s.density(aboveFilterHz)*ratio > max(s.density(800), s.density(1500), s.density(2200))
}

// isBaseband reports whether a signal of steady power lies at the very bottom of the audio.
func (s *survey) isBaseband() bool {
	bottom := (s.density(20) + s.density(40)) / 2
	return s.steady > leastGlances && bottom > humpRatio*s.density(2500) && 3*bottom > s.density(300)
}

// risesAsFM reports whether the noise grows with the square of the frequency, as a discriminator's does on a carrier.
func (s *survey) risesAsFM() bool {
	const leastOctave, mostOctave = 2.2, 6
	for _, hz := range []float64{1000, 1400, 2000} {
		ratio := s.density(2*hz) / s.density(hz)
		if !(ratio > leastOctave && ratio < mostOctave) {
			return false
		}
	}
	return true
}

// density returns the usual power of a bin in the tenth below hz.
func (s *survey) density(hz float64) float32 {
	end := max(1, min(len(s.bins), int(hz/s.binHz)))
	return median(s.bins[end*9/10 : end])
}

func median(values []float32) float32 {
	sorted := slices.Clone(values)
	slices.Sort(sorted)
	return sorted[len(sorted)/2]
}
