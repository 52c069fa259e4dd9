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
	// samples holds two blocks, and energies their cells.
	samples  []float32
	energies [2 * cellsPerBlock]float32
	// usual is a cell's energy in those two blocks and the one before, oldest first.
	usual  [3]float32
	blocks int64
	clicks int
}

func newBlanker(g grid) *blanker { return &blanker{grid: g, samples: make([]float32, 2*g.block)} }

// room returns the place of the next block, which is to be filled before [blanker.advance].
func (b *blanker) room() []float32 {
	copy(b.samples, b.samples[b.grid.block:])
	return b.samples[b.grid.block:]
}

// advance returns the block before the newest, or nil at first.
func (b *blanker) advance() []float32 {
	copy(b.energies[:], b.energies[cellsPerBlock:])
	for i := cellsPerBlock; i < len(b.energies); i++ {
		b.energies[i] = b.energy(i)
	}
	b.usual = [3]float32{b.usual[1], b.usual[2], usualEnergy(b.energies[cellsPerBlock:])}
	b.blocks++
	if b.blocks == 1 {
		return nil
	}
	usual := slices.Max(b.usual[:])
	for i := range cellsPerBlock + overlap {
		if b.energies[i] > impulseRatio*usual {
			b.blank(i, usual)
		}
	}
	return b.samples[:b.grid.block]
}

func (b *blanker) energy(cell int) float32 {
	samples := b.samples[cell*b.grid.cell:][:b.grid.cell]
	return dsp.Dot(samples, samples)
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

// blank silences the impulse in a cell, to the sample: at 9600 baud each cell too many would cost three bits.
func (b *blanker) blank(cell int, usual float32) {
	size := b.grid.cell
	peak := cell * size
	for i := peak; i < (cell+1)*size; i++ {
		if b.samples[i]*b.samples[i] > b.samples[peak]*b.samples[peak] {
			peak = i
		}
	}
	edgePower := edgeRatio * usual / float32(size)
	first := b.reach(peak, -1, edgePower)
	last := b.reach(peak, 1, edgePower)
	clear(b.samples[first : last+1])
	if slices.Max(b.energies[first/size:last/size+1]) > clickRatio*usual {
		b.clicks++
	}
	for i := first / size; i <= last/size; i++ {
		b.energies[i] = b.energy(i)
	}
}

// reach returns the likeliest end of an impulse, going one way from its peak.
func (b *blanker) reach(peak, step int, edgePower float32) (end int) {
	end = peak
	var excess float32 // of the samples beyond end
	for i := peak + step; i >= 0 && i < len(b.samples) && (i-end)*step <= patience*b.grid.cell; i += step {
		excess += b.samples[i]*b.samples[i] - edgePower
		if excess > 0 {
			end = i
			excess = 0
		}
	}
	return end
}
