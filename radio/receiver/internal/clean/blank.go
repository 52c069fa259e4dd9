package clean

import (
	"slices"

	"birdwatch/radio/dsp"
)

const (
	// impulseRatio is a cell's power over the usual that marks an impulse. Noise
	// in a 3 kHz filter reaches it about once in ten seconds, and wider noise never.
	impulseRatio = 12
	// clickRatio marks one that noise does not reach, and so is worth telling of.
	clickRatio = 24
	// edgeRatio is the power over the usual at which a sample is as likely to be inside an impulse as outside.
	edgeRatio = 3
	// cellsPerPart divides a block into parts, of which an impulse spoils only one or two.
	cellsPerPart = 6
	// overlap is the cells of the next block that are searched with this one, so that an impulse can be followed back.
	overlap = 6
	// patience is the cells through which an impulse is followed without a sign of it, since a filter makes it ring.
	patience = 2
)

// blanker silences impulses. It judges by the louder of the blocks before and
// after, so that the start and the end of a signal are not taken for one.
type blanker struct {
	grid grid
	// energies are those of the cells of the last two blocks.
	energies [2 * cellsPerBlock]float32
	// usual is a cell's energy in those two blocks and the one before, oldest first.
	usual [3]float32
	found []impulse
}

// impulse is one that has been blanked. Its peak is a sample of the two blocks.
type impulse struct {
	peak int
	loud bool
}

// measure takes the next block.
func (b *blanker) measure(block []float32) {
	older, newer := b.energies[:cellsPerBlock], b.energies[cellsPerBlock:]
	copy(older, newer)
	b.measureCells(newer, block)
	b.usual = [3]float32{b.usual[1], b.usual[2], usualEnergy(newer)}
}

// measureAgain takes the last two blocks after a change to them.
func (b *blanker) measureAgain(samples []float32) { b.measureCells(b.energies[:], samples) }

func (b *blanker) measureCells(energies, samples []float32) {
	size := b.grid.cell
	for i := range energies {
		cell := samples[i*size:][:size]
		energies[i] = dsp.Dot(cell, cell)
	}
}

// blank takes the last two blocks and silences the impulses in the older. Its result is valid until the next call.
func (b *blanker) blank(samples []float32) []impulse {
	b.found = b.found[:0]
	usual := slices.Max(b.usual[:])
	for cell := range cellsPerBlock + overlap {
		if b.energies[cell] > impulseRatio*usual {
			b.found = append(b.found, b.silence(samples, cell, usual))
		}
	}
	return b.found
}

// usualEnergy returns a cell's energy in the median part of a block.
func usualEnergy(cells []float32) float32 {
	var parts [cellsPerBlock / cellsPerPart]float32
	for i, energy := range cells {
		parts[i/cellsPerPart] += energy
	}
	slices.Sort(parts[:])
	return parts[len(parts)/2] / cellsPerPart
}

// silence finds the ends of the impulse in a cell to the sample: at 9600 baud each cell too many would cost three bits.
func (b *blanker) silence(samples []float32, cell int, usual float32) impulse {
	size := b.grid.cell
	peak := cell * size
	for i := peak; i < (cell+1)*size; i++ {
		if samples[i]*samples[i] > samples[peak]*samples[peak] {
			peak = i
		}
	}
	edgePower := edgeRatio * usual / float32(size)
	first := b.reach(samples, peak, -1, edgePower)
	last := b.reach(samples, peak, 1, edgePower)
	touched := b.energies[first/size : last/size+1]
	found := impulse{peak: peak, loud: slices.Max(touched) > clickRatio*usual}
	clear(samples[first : last+1])
	b.measureCells(touched, samples[first/size*size:])
	return found
}

// reach returns the likeliest end of an impulse, going one way from its peak.
func (b *blanker) reach(samples []float32, peak, step int, edgePower float32) (end int) {
	end = peak
	var excess float32 // of the samples beyond end
	for i := peak + step; i >= 0 && i < len(samples) && (i-end)*step <= patience*b.grid.cell; i += step {
		excess += samples[i]*samples[i] - edgePower
		if excess > 0 {
			end = i
			excess = 0
		}
	}
	return end
}

// findImpulses returns the samples at which the impulses in some audio peak, in order.
func findImpulses(g grid, audio []float32) (peaks []int) {
	audio = slices.Clone(audio)
	b := blanker{grid: g}
	for end := g.block; end <= len(audio); end += g.block {
		b.measure(audio[end-g.block : end])
		start := end - 2*g.block
		if start < 0 {
			continue
		}
		for _, found := range b.blank(audio[start:end]) {
			peaks = append(peaks, start+found.peak)
		}
	}
	slices.Sort(peaks)
	return peaks
}
