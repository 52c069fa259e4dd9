package receiver

import "math"

const (
	// offsetBlock is how many samples pass between corrections of the DC offset.
	offsetBlock = 64
	// offsetSeconds is slow enough to leave baseband FSK undistorted.
	offsetSeconds = 0.25
	// Sizes outside these bounds are not audio. Larger ones would overflow the
	// demodulators' sums, and smaller ones sink into slow denormal arithmetic.
	// Floating-point files scaled as 16-bit integers still fit.
	maxSample, minSample = 1 << 16, 1e-12
)

// conditioner makes audio safe for the demodulators: it silences samples that
// are not numbers or are absurd, and removes the sound card's DC offset. It
// adds no gain, because no demodulator depends on the level.
type conditioner struct {
	offset float32
	gain   float32 // of the offset's filter, for one block
	sum    float32 // of the block so far
	filled int
	blocks float32
	out    []float32
}

func newConditioner(rateHz int) conditioner {
	return conditioner{gain: float32(min(1, offsetBlock/(offsetSeconds*float64(rateHz))))}
}

// process returns the conditioned samples, which hold until the next call.
func (c *conditioner) process(samples []float32) []float32 {
	if cap(c.out) < len(samples) {
		c.out = make([]float32, len(samples))
	}
	for done := 0; done < len(samples); {
		n := min(len(samples)-done, offsetBlock-c.filled)
		c.sum = subtract(c.out[done:done+n], samples[done:done+n], c.offset, c.sum)
		done += n
		if c.filled += n; c.filled == offsetBlock {
			// At first the offset is the mean so far, so that a large one is gone before the first frame.
			c.blocks++
			c.offset = sane(c.offset + max(c.gain, 1/c.blocks)*c.sum/offsetBlock)
			c.sum, c.filled = 0, 0
		}
	}
	return c.out[:len(samples)]
}

// subtract fills out with in less offset, and adds what it wrote to sum.
func subtract(out, in []float32, offset, sum float32) float32 {
	out = out[:len(in)]
	for i, x := range in {
		x = sane(x) - offset
		out[i] = x
		sum += x
	}
	return sum
}

// sane returns x, or 0 if its size is out of bounds. Sizes order as their bit
// patterns do, with NaN above all, so one unsigned comparison decides.
func sane(x float32) float32 {
	low, high := math.Float32bits(minSample), math.Float32bits(maxSample)
	if math.Float32bits(x)&^(1<<31)-low > high-low {
		return 0
	}
	return x
}
