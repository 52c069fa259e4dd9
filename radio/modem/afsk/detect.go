package afsk

import (
	"math"

	"birdwatch/radio/dsp"
)

// lookAround is the bits either side that help to decide one.
const lookAround = 2

// bit is how much of each tone, space and mark, one symbol holds.
type bit struct {
	tone [2]complex64
	// toMark turns a phase from the space mixer's reckoning to the mark mixer's, at the symbol's start.
	toMark complex64
	timeS  float64
}

// detect decides the middle of three or five bits. The tones are
// phase-continuous, so under the right guess at all of them their correlations
// add in phase. That gains some 3 dB on deciding each bit alone.
func detect(bits []bit) float32 {
	// sums holds a total for each guess so far, newest bit lowest, in the reckoning of that bit's tone.
	var sums [1 << (2*lookAround + 1)]complex64
	sums[0], sums[1] = bits[0].tone[0], bits[0].tone[1]
	for i, b := range bits[1:] {
		for guess := 2<<i - 1; guess >= 0; guess-- {
			asSpace, asMark := sums[guess], sums[guess]
			if guess&1 == 0 {
				asMark = dsp.Mul(asMark, b.toMark)
			} else {
				asSpace = dsp.MulConj(asSpace, b.toMark)
			}
			sums[2*guess], sums[2*guess+1] = asSpace+b.tone[0], asMark+b.tone[1]
		}
	}
	var best [2]float32
	for guess, sum := range sums[:1<<len(bits)] {
		middle := guess >> (len(bits) / 2) & 1
		best[middle] = max(best[middle], dsp.Power(sum))
	}
	return float32(math.Sqrt(float64(best[1])) - math.Sqrt(float64(best[0])))
}

// ebN0 measures the stronger tone of each bit: its power has a mean of Eb + N0 and a variance of 2·Eb·N0 + N0².
func ebN0(bits []bit) float64 {
	var sum, squares float64
	for _, b := range bits {
		p := float64(max(dsp.Power(b.tone[0]), dsp.Power(b.tone[1])))
		sum, squares = sum+p, squares+p*p
	}
	mean := sum / float64(len(bits))
	signal := math.Sqrt(max(0, 2*mean*mean-squares/float64(len(bits))))
	return signal / (mean - signal + 1e-6*mean + 1e-40)
}

// slicer reads one tone alone as on or off, for when a harmonic or a whistle has spoilt the other.
type slicer struct{ on, off float32 }

func (s *slicer) slice(size float32) float32 {
	const gain, pull = 0.1, 0.005 // the pull brings back a level that the signal has left
	soft := size - (s.on+s.off)/2
	near, far := &s.off, &s.on
	if soft > 0 {
		near, far = far, near
	}
	*near += gain * (size + 1e-12 - *near)
	*far += pull * (size + 1e-12 - *far)
	return soft
}
