package hadesfsk

import (
	"math"
	"slices"

	"birdwatch/radio/dsp"
)

const (
	// reachHz is how far the tones may move from a sighting. It is well under half of a shift,
	// or a path could put each tone in turn on one peak of the noise.
	reachHz = 200
	// pathReach is that many bins at the lowest speed.
	pathReach = reachHz * steps / 50
	pathWidth = 2*pathReach + 1
	// pathLag is the symbols of hindsight.
	pathLag = 6
	// A path pays these for moving a bin and for going anywhere, in units of a symbol's mean gain.
	slideCost, jumpCost = 0.06, 0.6
	// shiftReach is the bins by which a sighting may be wrong about the shift at the lowest speed.
	shiftReach = pathReach * 5 / 8
)

// path follows two tones that slide and jump together, as they do when a radio corrects Doppler in steps.
// A loop would lose them at a step, so this finds their best course by dynamic programming. It needs a stronger signal.
type path struct {
	fft       *dsp.FFT
	spectrum  []complex64
	perSymbol int
	reach     int // bins
	// bins are those of the two tones at the middle place.
	bins [2]int
	// gain is the mean of what a symbol adds to the right path.
	gain float32
	// scores holds those of the best path into each place, for the symbols not yet settled.
	scores []places
}

// places holds a figure for each tuning.
type places [pathWidth]float32

// newPath measures the shift on the known bits.
func newPath(s sighting, m Modem, base *dsp.Tape[complex64]) *path {
	size := steps * m.perSymbol
	p := &path{
		fft:       dsp.NewFFT(size),
		spectrum:  make([]complex64, size),
		perSymbol: m.perSymbol,
		reach:     reachHz * steps / m.Baud,
	}
	for tone, f := range s.tones {
		p.bins[tone] = int(math.Round(f * float64(size)))
	}
	var sizes [knownBits][pathWidth + 2*shiftReach]float32
	for i := range sizes {
		transform(p.fft, p.spectrum, base.Window(s.at+int64(i*p.perSymbol), p.perSymbol))
		for place := range sizes[i] {
			sizes[i][place] = p.size(knownBit(i), place-shiftReach)
		}
		p.gain += slices.Max(sizes[i][:]) / knownBits
	}
	bestChange, bestScore := 0, float32(0)
	mostChange := shiftReach * p.reach / pathReach
	for change := -mostChange; change <= mostChange; change++ {
		var scores places
		for i := range sizes {
			scores = p.extend(&scores, (*places)(sizes[i][shiftReach+change*knownBit(i):]))
		}
		if score := slices.Max(scores[:]); score > bestScore {
			bestChange, bestScore = change, score
		}
	}
	p.bins[1] += bestChange
	return p
}

func (p *path) size(tone, place int) float32 {
	return dsp.Abs(p.spectrum[(p.bins[tone]+place-pathReach)&(len(p.spectrum)-1)])
}

// extend returns the scores after a symbol that gains so much at each place.
func (p *path) extend(before, gains *places) (after places) {
	jump := slices.Max(before[:]) - jumpCost*p.gain
	for place := pathReach - p.reach; place <= pathReach+p.reach; place++ {
		slid := max(before[max(0, place-1)], before[min(pathWidth-1, place+1)]) - slideCost*p.gain
		after[place] = max(before[place], slid, jump) + gains[place]
	}
	return after
}

// next returns the tones of the symbol that begins at a sample, and those of the one after it.
// The tape must hold pathLag symbols more. Index counts symbols from the first known bit.
func (p *path) next(base *dsp.Tape[complex64], at int64, index int) (tones, after [2]float64) {
	if len(p.scores) == 0 {
		p.scores = append(p.scores, places{})
	}
	for ahead := len(p.scores) - 1; ahead <= pathLag; ahead++ {
		p.add(base.Window(at+int64(ahead*p.perSymbol), p.perSymbol), index+ahead)
	}
	newest := &p.scores[len(p.scores)-1]
	place := slices.Index(newest[:], slices.Max(newest[:]))
	following := place
	for i := len(p.scores) - 2; i >= 1; i-- {
		following = place
		place = p.cameFrom(&p.scores[i], place)
	}
	p.scores = slices.Delete(p.scores, 0, 1)
	return p.tonesAt(place), p.tonesAt(following)
}

func (p *path) add(symbol []complex64, index int) {
	transform(p.fft, p.spectrum, symbol)
	var gains places
	for place := range gains {
		if index < knownBits {
			gains[place] = p.size(knownBit(index), place)
		} else {
			gains[place] = max(p.size(0, place), p.size(1, place))
		}
	}
	p.gain += (slices.Max(gains[:]) - p.gain) / 32
	p.scores = append(p.scores, p.extend(&p.scores[len(p.scores)-1], &gains))
}

func (p *path) cameFrom(before *places, place int) (from int) {
	best := float32(-math.MaxFloat32)
	for other, score := range before {
		switch other {
		case place:
		case place - 1, place + 1:
			score -= slideCost * p.gain
		default:
			score -= jumpCost * p.gain
		}
		if score > best {
			from, best = other, score
		}
	}
	return from
}

func (p *path) tonesAt(place int) (tones [2]float64) {
	for tone, bin := range p.bins {
		tones[tone] = float64(bin+place-pathReach) / float64(len(p.spectrum))
	}
	return tones
}
