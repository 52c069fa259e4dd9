package hadesfsk

import (
	"math"

	"birdwatch/decode/hades"
	"birdwatch/radio/dsp"
)

const (
	// known is the end of the training and the sync word.
	known     = hades.Training<<24 | hades.Training<<16 | hades.Sync
	knownBits = 32
	// steps is how many spectra are taken in a symbol, and how many bins lie in the symbol rate.
	steps = 4
	// leastMatch is a correlation that a packet passes from 5 dB up, and noise every few minutes.
	leastMatch = 0.77
	// The satellites' shifts run from 1000 to 1640 Hz.
	leastShiftHz, mostShiftHz = 700, 2000
)

func knownBit(i int) int { return int(uint32(known) >> (knownBits - 1 - i) & 1) }

// sighting is a sync word: its first sample, and the tones of 0 and 1 in turns a sample.
type sighting struct {
	at    int64
	tones [2]float64
	// match is the correlation. Among good ones strength decides, since a clean signal's sidelobes match as well as it does.
	match, strength float32
}

// search correlates every bin of a spectrogram with the known bits. The tone
// of a 1 follows them and that of a 0 opposes them, which finds time, tones and polarity at once.
type search struct {
	perSymbol, lowBin     int
	leastShift, mostShift int // bins
	fft                   *dsp.FFT
	scratch               []complex64
	pattern               [knownBits]float32
	// history holds each bin's magnitudes a symbol apart, twice over so that a window never wraps.
	history [steps][][2 * knownBits]float32
	follow  []float32
	step    int64
	best    sighting
}

// newSearch takes the band and one hertz in turns a sample.
func newSearch(perSymbol int, low, high, hertz float64) *search {
	size := float64(steps * perSymbol)
	s := &search{
		perSymbol: perSymbol, fft: dsp.NewFFT(int(size)), scratch: make([]complex64, int(size)), lowBin: int(math.Round(low * size)),
		leastShift: int(leastShiftHz * hertz * size), mostShift: int(mostShiftHz * hertz * size), follow: make([]float32, int((high-low)*size)+1),
	}
	for i := range s.history {
		s.history[i] = make([][2 * knownBits]float32, len(s.follow))
	}
	var mean, power float32
	for i := range s.pattern {
		mean += float32(knownBit(i)) / knownBits
	}
	power = knownBits * mean * (1 - mean)
	for i := range s.pattern {
		s.pattern[i] = (float32(knownBit(i)) - mean) / float32(math.Sqrt(float64(power)))
	}
	return s
}

func (s *search) run(base *dsp.Tape[complex64]) (found []sighting) {
	hop := int64(s.perSymbol / steps)
	for ; s.step*hop+int64(s.perSymbol) <= base.End(); s.step++ {
		clear(s.scratch[copy(s.scratch, base.Window(s.step*hop, s.perSymbol)):])
		s.fft.Forward(s.scratch)
		at := s.step*hop - int64((knownBits-1)*s.perSymbol)
		if here := s.correlate(); here.match > leastMatch && here.strength > s.best.strength {
			s.best = here
			s.best.at = at
		} else if s.best.match > 0 && at-s.best.at >= int64(s.perSymbol) {
			found, s.best = append(found, s.best), sighting{}
		}
	}
	return found
}

func (s *search) correlate() sighting {
	history, slot := s.history[s.step%steps], int(s.step/steps%knownBits)
	one, zero := 0, 0
	for bin := range history {
		h, size := &history[bin], dsp.Abs(s.scratch[(s.lowBin+bin)&(len(s.scratch)-1)])
		h[slot], h[slot+knownBits] = size, size
		if s.follow[bin] = dsp.Dot(s.pattern[:], h[slot+1:]); s.follow[bin] > s.follow[one] {
			one = bin
		} else if s.follow[bin] < s.follow[zero] {
			zero = bin
		}
	}
	// The clearer tone stands, and its partner is sought at a likely distance.
	if s.follow[one] > -s.follow[zero] {
		zero = s.partner(one, -1)
	} else {
		one = s.partner(zero, 1)
	}
	var sum, squares float32
	for i := slot + 1; i <= slot+knownBits; i++ {
		d := history[one][i] - history[zero][i]
		sum, squares = sum+d, squares+d*d
	}
	spread := float32(math.Sqrt(float64(max(0, squares-sum*sum/knownBits) + 1e-3*squares + 1e-20)))
	// One keyed tone, such as Morse, is not a pair.
	if weaker := min(s.follow[one], -s.follow[zero]); weaker < 0.15*spread {
		return sighting{}
	}
	size := float64(len(s.scratch))
	strength := s.follow[one] - s.follow[zero]
	return sighting{tones: [2]float64{float64(s.lowBin+zero) / size, float64(s.lowBin+one) / size}, match: strength / spread, strength: strength}
}

func (s *search) partner(of int, sign float32) int {
	best := of
	for bin, v := range s.follow {
		if apart := max(bin-of, of-bin); apart >= s.leastShift && apart <= s.mostShift && sign*v > sign*s.follow[best] {
			best = bin
		}
	}
	return best
}
