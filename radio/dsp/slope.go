package dsp

import (
	"math"
	"slices"
)

const (
	// slopeStep is the spacing of the slopes tried, in bins a transform's length. Half of it costs 1 dB.
	slopeStep = 8
	// The spectrum is summed in slopeBlocks blocks. A line that slides and jumps stays within humpBlocks
	// of them, and twice as many are searched.
	slopeBlocks, humpBlocks = 64, 4
	// clearLine is a peak, in units of a bin's mean power, that noise does not keep up from search to search.
	// A slope that was found is kept while it gives heldLine.
	clearLine, heldLine = 15, 11
	// A hump adds its height over leastHump, in deviations of noise, to an urge. A search takes searchUrge.
	leastHump, searchUrge = 2.2, 4
	// A search that changes nothing is followed by restHops without one.
	restHops = 12
	// patienceHops without a clear line make the slope level, which is where a weak line is likeliest.
	patienceHops = 32
)

// slopeFinder measures how fast a line slides. One that crosses many bins within a transform shows only
// as a low hump. That part of the spectrum is turned back into samples, which are few, and tried at every slope.
type slopeFinder struct {
	// slope is in bins a transform's length.
	slope float64

	blocks    [slopeBlocks]float32 // power, averaged over some hops
	peak      float32              // the highest bin's, likewise
	urge      float32
	resting   int // hops
	unclear   int // hops
	fft       *FFT
	part      []complex64
	trial     []complex64
	chirps    [][]complex64
	sharpness []float32 // the peak that each chirp gives
}

// newSlopeFinder takes the transform's size, and the steepest slope in bins a transform's length.
func newSlopeFinder(size int, steepest float64) *slopeFinder {
	n := 2 * humpBlocks * size / slopeBlocks
	f := &slopeFinder{fft: NewFFT(n), part: make([]complex64, n), trial: make([]complex64, n)}
	steps := int(math.Ceil(steepest / slopeStep))
	for step := -steps; step <= steps; step++ {
		f.chirps = append(f.chirps, unslide(n, float64(step*slopeStep)))
	}
	f.sharpness = make([]float32, len(f.chirps))
	return f
}

// unslide returns the n factors that make a sliding line stand still at its middle frequency.
func unslide(n int, slope float64) []complex64 {
	factors := make([]complex64, n)
	for i := range factors {
		t := float64(i)/float64(n) - 0.5
		factors[i] = Phasor(-slope * t * t / 2)
	}
	return factors
}

// watch takes a spectrum made with the present slope, and reports whether the slope has changed.
// Power holds the bins from lowBin up, with a mean of 1, to which scale has brought them.
func (f *slopeFinder) watch(spectrum []complex64, power []float32, lowBin int, scale float32) bool {
	width := len(spectrum) / slopeBlocks
	f.average(power, width)
	f.resting--
	f.unclear++
	if f.peak > heldLine {
		f.unclear = 0
	}
	if f.unclear > patienceHops && f.slope != 0 {
		f.slope = 0
		f.unclear = 0
		return true
	}
	first, excess := f.hump(len(power) / width)
	alreadySharp := f.peak > 0.4*excess
	if alreadySharp || f.resting > 0 {
		return false
	}
	deviation := float32(math.Sqrt(float64(len(f.part)) / 4))
	f.urge += max(0, excess/deviation-leastHump)
	if f.urge < searchUrge {
		return false
	}
	f.urge = 0
	for i := range f.part {
		f.part[i] = spectrum[(lowBin+(first-humpBlocks/2)*width+i)&(len(spectrum)-1)]
	}
	return f.search(scale)
}

func (f *slopeFinder) average(power []float32, width int) {
	const gain = 1.0 / 8
	var peak float32
	for block := range len(power) / width {
		var sum float32
		for _, p := range power[block*width:][:width] {
			sum += p
			if p > peak {
				peak = p
			}
		}
		f.blocks[block] += gain * (sum - f.blocks[block])
	}
	f.peak += gain * (peak - f.peak)
}

// hump returns the first of the blocks that stand highest over their neighbours, and their power over those.
func (f *slopeFinder) hump(blocks int) (first int, excess float32) {
	for start := 0; start+humpBlocks <= blocks; start++ {
		var inside, beside, besides float32
		for block := max(0, start-humpBlocks/2); block < min(blocks, start+humpBlocks*3/2); block++ {
			if block >= start && block < start+humpBlocks {
				inside += f.blocks[block]
			} else {
				beside += f.blocks[block]
				besides++
			}
		}
		here := inside - beside*humpBlocks/besides
		if here > excess {
			first, excess = start, here
		}
	}
	return first, excess
}

// search tries every slope on the part of the spectrum, and takes one that is clearly better than the present one.
func (f *slopeFinder) search(scale float32) (changed bool) {
	n := len(f.part)
	f.fft.Forward(f.part) // the samples come out backwards, which a chirp about the middle does not mind
	for i, z := range unslide(n, -f.slope) {
		f.part[i] = Mul(f.part[i], z)
	}
	for i, chirp := range f.chirps {
		f.sharpness[i] += (f.peakWith(chirp)*scale/float32(n*n) - f.sharpness[i]) / 2
	}
	level := len(f.chirps) / 2
	best := argmax(f.sharpness)
	present := level + int(math.Round(f.slope/slopeStep))
	if f.sharpness[best] < clearLine {
		f.resting = 1
		return false
	}
	if f.sharpness[best] < 1.3*f.sharpness[present] {
		f.resting = restHops
		return false
	}
	f.slope = slopeStep * (float64(best-level) + vertex(f.sharpness, best))
	f.unclear = 0
	f.peak = slices.Max(f.sharpness)
	return true
}

func (f *slopeFinder) peakWith(chirp []complex64) (peak float32) {
	for i, z := range f.part {
		f.trial[i] = Mul(z, chirp[i])
	}
	f.fft.Forward(f.trial)
	for _, z := range f.trial {
		if p := Power(z); p > peak {
			peak = p
		}
	}
	return peak
}

// vertex returns how far from the highest of some values a parabola through it and its neighbours peaks.
func vertex(values []float32, highest int) float64 {
	if highest == 0 || highest == len(values)-1 {
		return 0
	}
	left, right := values[highest-1], values[highest+1]
	return float64((right - left) / (2*(2*values[highest]-left-right) + 1e-9))
}
