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
	// broadBins, a symbol rate apart, make one broad band.
	broadBins = 4
)

func knownBit(i int) int { return int(uint32(known) >> (knownBits - 1 - i) & 1) }

// pattern is the known bits, with a mean of 0 and a power of 1.
var pattern = func() (pattern [knownBits]float32) {
	var mean float64
	for i := range pattern {
		mean += float64(knownBit(i)) / knownBits
	}
	for i := range pattern {
		pattern[i] = float32((float64(knownBit(i)) - mean) / math.Sqrt(knownBits*mean*(1-mean)))
	}
	return pattern
}()

// sighting is a sync word: its first sample, and the tones of 0 and 1 in turns a sample.
type sighting struct {
	at    int64
	tones [2]float64
	// match is the correlation. Among good ones strength decides, since a clean signal's sidelobes match as well.
	match, strength float32
	// broad is set if the tones are known only to within a broad band.
	broad bool
}

// search looks for the known bits in a spectrogram.
type search struct {
	perSymbol int
	lowBin    int
	fft       *dsp.FFT
	scratch   []complex64
	step      int64
	// narrow takes each bin. Broad, which may be nil, takes bands that hold a tone while it slides and jumps.
	narrow, broad *correlator
}

// newSearch takes the band and one hertz in turns a sample.
func newSearch(perSymbol int, low, high, hertz float64, broad bool) *search {
	size := steps * perSymbol
	bin := 1 / float64(size)
	s := &search{
		perSymbol: perSymbol,
		lowBin:    int(math.Round(low / bin)),
		fft:       dsp.NewFFT(size),
		scratch:   make([]complex64, size),
	}
	lowest := float64(s.lowBin) * bin
	bins := int((high-low)/bin) + 1
	s.narrow = newCorrelator(bins, lowest, bin, hertz)
	if broad {
		const span = (broadBins - 1) * steps
		s.broad = newCorrelator((bins-1-span)/steps+1, lowest+span/2*bin, steps*bin, hertz)
		s.broad.broad = true
	}
	return s
}

func (s *search) run(base *dsp.Tape[complex64]) (found []sighting) {
	hop := int64(s.perSymbol / steps)
	for ; s.step*hop+int64(s.perSymbol) <= base.End(); s.step++ {
		transform(s.fft, s.scratch, base.Window(s.step*hop, s.perSymbol))
		for bin := range s.narrow.sizes {
			s.narrow.sizes[bin] = dsp.Abs(s.scratch[(s.lowBin+bin)&(len(s.scratch)-1)])
		}
		at := s.step*hop - int64((knownBits-1)*s.perSymbol)
		found = s.narrow.take(found, s.step, at, s.perSymbol)
		if s.broad != nil {
			gather(s.broad.sizes, s.narrow.sizes)
			found = s.broad.take(found, s.step, at, s.perSymbol)
		}
	}
	return found
}

// transform leaves in spectrum that of a symbol padded with zeros.
func transform(fft *dsp.FFT, spectrum, symbol []complex64) {
	copy(spectrum, symbol)
	clear(spectrum[len(symbol):])
	fft.Forward(spectrum)
}

// gather adds up the power of bins into broad bands.
func gather(bands, bins []float32) {
	for band := range bands {
		var power float32
		for i := range broadBins {
			size := bins[(band+i)*steps]
			power += size * size
		}
		bands[band] = float32(math.Sqrt(float64(power)))
	}
}

// correlator correlates every band of a spectrogram with the known bits. The tone
// of a 1 follows them and that of a 0 opposes them, which finds time, tones and polarity at once.
type correlator struct {
	lowest, spacing       float64 // turns a sample
	leastShift, mostShift int     // bands
	broad                 bool
	// sizes takes each band's newest magnitude.
	sizes []float32
	// history holds each band's magnitudes a symbol apart, twice over so that a window never wraps.
	history [steps][][2 * knownBits]float32
	follow  []float32
	best    sighting
}

func newCorrelator(bands int, lowest, spacing, hertz float64) *correlator {
	c := &correlator{
		lowest:     lowest,
		spacing:    spacing,
		leastShift: int(leastShiftHz * hertz / spacing),
		mostShift:  int(mostShiftHz * hertz / spacing),
		sizes:      make([]float32, bands),
		follow:     make([]float32, bands),
	}
	for i := range c.history {
		c.history[i] = make([][2 * knownBits]float32, bands)
	}
	return c
}

// take uses the newest sizes, which would end a sync word begun at a sample. It appends
// a sighting to found once a symbol has passed without a better one.
func (c *correlator) take(found []sighting, step, at int64, perSymbol int) []sighting {
	here := c.correlate(step)
	if here.match > leastMatch && here.strength > c.best.strength {
		c.best = here
		c.best.at = at
	} else if c.best.match > 0 && at-c.best.at >= int64(perSymbol) {
		found = append(found, c.best)
		c.best = sighting{}
	}
	return found
}

func (c *correlator) correlate(step int64) sighting {
	history, slot := c.history[step%steps], int(step/steps%knownBits)
	// The sizes are stored first, since a wide read of what has just been written stalls the processor.
	for band, size := range c.sizes {
		history[band][slot] = size
		history[band][slot+knownBits] = size
	}
	one, zero := 0, 0
	var highest, lowest float32
	for band := range history {
		follow := dsp.Dot(pattern[:], history[band][slot+1:])
		c.follow[band] = follow
		if follow > highest {
			one, highest = band, follow
		} else if follow < lowest {
			zero, lowest = band, follow
		}
	}
	// The clearer tone stands, and its partner is sought at a likely distance.
	if highest > -lowest {
		zero = c.partner(one, -1)
	} else {
		one = c.partner(zero, 1)
	}
	var sum, squares float32
	for i := slot + 1; i <= slot+knownBits; i++ {
		d := history[one][i] - history[zero][i]
		sum += d
		squares += d * d
	}
	spread := float32(math.Sqrt(float64(max(0, squares-sum*sum/knownBits) + 1e-3*squares + 1e-20)))
	// One keyed tone, such as Morse, is not a pair.
	if weaker := min(c.follow[one], -c.follow[zero]); weaker < 0.15*spread {
		return sighting{}
	}
	strength := c.follow[one] - c.follow[zero]
	return sighting{
		tones:    [2]float64{c.lowest + float64(zero)*c.spacing, c.lowest + float64(one)*c.spacing},
		match:    strength / spread,
		strength: strength,
		broad:    c.broad,
	}
}

func (c *correlator) partner(of int, sign float32) int {
	best, most := of, sign*c.follow[of]
	for _, first := range [2]int{of - c.mostShift, of + c.leastShift} {
		last := min(len(c.follow)-1, first+c.mostShift-c.leastShift)
		for band := max(0, first); band <= last; band++ {
			if v := sign * c.follow[band]; v > most {
				best, most = band, v
			}
		}
	}
	return best
}
