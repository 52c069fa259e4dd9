package clean

import (
	"math"
	"slices"

	"birdwatch/radio/dsp"
)

const (
	// stepsPerS is the rate at which ringing is sought. It carries all that a voice filter passes.
	stepsPerS = 12_000
	// A window on a ringing impulse begins leadSteps before its peak, and lasts 8 ms.
	leadSteps, windowSteps = 24, 96
	// doubtSteps is how far either side of its best place an impulse may really be.
	doubtSteps = 8
	// The natural logarithms of the odds on an impulse at a step: beforehand, at which it is sure, and at which it is ignored.
	priorOdds, sureOdds, leastOdds = -7, 3, -3
	// spreadMemory is the blocks over which the usual size of a reading is averaged.
	spreadMemory = 8
)

// stride returns the samples in a step.
func (g grid) stride() int { return max(1, int(math.Round(float64(g.rateHz)/stepsPerS))) }

// shape is one of the few waveforms whose sum is any impulse that has come through the receiver's filter.
type shape struct {
	// gauge reads from a window, taken at every step, how much of the shape is there. An ordinary impulse has about 1.
	gauge []float32
	// samples is the waveform.
	samples []float32
	// spread is the mean square of the gauge's reading on the background that it was made for.
	spread float64
}

// ringing subtracts impulses that a narrow filter has drawn out over several
// symbols. Blanking one of those takes the symbols with it; this takes only the
// little of them that looks like the impulse.
type ringing struct {
	grid   grid
	shapes []shape
	// steps is the two blocks in hand, at every step.
	steps []float32
	// For each shape: its gauge's reading at each step, and the mean square of that without an impulse.
	readings [][]float32
	spread   []float64
	// level is the background's power of late, as a multiple of what it was.
	level float64
	odds  []float64
}

func newRinging(g grid, shapes []shape) *ringing {
	r := &ringing{
		grid:   g,
		shapes: shapes,
		steps:  make([]float32, 2*g.block/g.stride()),
		level:  1,
		spread: make([]float64, len(shapes)),
	}
	r.odds = make([]float64, len(r.steps)-windowSteps)
	for range shapes {
		r.readings = append(r.readings, make([]float32, len(r.odds)))
	}
	return r
}

// subtract takes two blocks, and removes the impulses whose windows begin in the first.
// It returns how many were sure. The strongest go first, since they hide their neighbours.
func (r *ringing) subtract(samples []float32) (count int) {
	const passes = 3
	r.read(samples)
	r.measureSpread()
	r.weigh()
	for range passes {
		sure := r.peaks(sureOdds, windowSteps/2)
		if len(sure) == 0 {
			break
		}
		for _, at := range sure {
			r.remove(samples, at)
		}
		count += len(sure)
		r.read(samples)
		r.weigh()
	}
	for _, at := range r.peaks(leastOdds, 2*doubtSteps) {
		r.remove(samples, at)
	}
	return count
}

func (r *ringing) read(samples []float32) {
	stride := r.grid.stride()
	for i := range r.steps {
		r.steps[i] = samples[i*stride]
	}
	for k, s := range r.shapes {
		for at := range r.readings[k] {
			r.readings[k][at] = dsp.Dot(s.gauge, r.steps[at:])
		}
	}
}

// measureSpread follows the level of the background, and rises at once when a
// signal begins. One level serves all the shapes: the faint ones lie in the
// filter's skirts, where there is little noise but where they are least well known.
func (r *ringing) measureSpread() {
	const suddenRise = 3
	var early, late float64
	for k, readings := range r.readings {
		half := len(readings) / 2
		early = max(early, usualSquare(readings[:half])/r.shapes[k].spread)
		late = max(late, usualSquare(readings[half:])/r.shapes[k].spread)
	}
	r.level += ((early+late)/2 - r.level) / spreadMemory
	for k, s := range r.shapes {
		r.spread[k] = s.spread*max(r.level, early/suddenRise, late/suddenRise) + 1e-9
	}
}

// usualSquare returns the mean square of values, leaving out an impulse among them.
func usualSquare(values []float32) float64 {
	var parts [7]float32
	size := len(values) / len(parts)
	for i := range parts {
		part := values[i*size:][:size]
		parts[i] = dsp.Dot(part, part)
	}
	slices.Sort(parts[:])
	return float64(parts[len(parts)/2]) / float64(size)
}

// weigh works out the odds at each step, taking both the impulses and all else as Gaussian.
func (r *ringing) weigh() {
	base := float64(priorOdds)
	for _, spread := range r.spread {
		base -= math.Log1p(1/spread) / 2
	}
	for at := range r.odds {
		r.odds[at] = base
	}
	for k, spread := range r.spread {
		weight := 1 / (2 * spread * (1 + spread))
		for at, reading := range r.readings[k] {
			r.odds[at] += weight * float64(reading*reading)
		}
	}
}

// peaks returns this block's steps whose odds pass a threshold, and are the best within a reach.
func (r *ringing) peaks(least float64, reach int) (steps []int) {
	end := min(len(r.steps)/2+doubtSteps, len(r.odds)-doubtSteps)
	for at := 0; at < end; at++ {
		if r.odds[at] <= least {
			continue
		}
		to := at + reach
		if at+windowSteps >= end { // an impulse that waits for the next block has sidelobes in this one
			to = at + windowSteps
		}
		if r.odds[at] == slices.Max(r.odds[max(0, at-reach):min(len(r.odds), to+1)]) {
			steps = append(steps, at)
			at += reach
		}
	}
	return steps
}

// remove subtracts the impulse at each step near one, in proportion to its chance of being the right one.
func (r *ringing) remove(samples []float32, near int) {
	first, last := max(0, near-doubtSteps), near+doubtSteps
	best := r.odds[near]
	total := math.Exp(-best) // the chance that there is none
	for at := first; at <= last; at++ {
		total += math.Exp(r.odds[at] - best)
	}
	for at := first; at <= last; at++ {
		chance := math.Exp(r.odds[at]-best) / total
		if chance < 0.001 {
			continue
		}
		window := samples[at*r.grid.stride():]
		for k, s := range r.shapes {
			amount := r.readings[k][at] * float32(chance/(1+r.spread[k]))
			for i, v := range s.samples {
				window[i] -= amount * v
			}
		}
	}
}
