package psk

import (
	"math"
	"slices"

	"birdwatch/radio/dsp"
)

const (
	// jumpBins is how far the line must leave its slope in a hop for that to be a tuning step.
	jumpBins = 3
	// slopeHops is the hops either side that give the slope, at most.
	slopeHops = 6
	// piece is the samples that are mixed at one frequency.
	piece = 16
)

// carrier finds the carrier from the line that the squared signal has at twice its frequency, and takes it out.
// A radio that corrects Doppler in steps makes that line a sawtooth, so each step is placed to the sample.
// Frequencies are the line's, in cycles a sample.
type carrier struct {
	// base takes the signal.
	base    dsp.Tape[complex64]
	squared dsp.Tape[complex64]
	ridge   *dsp.Ridge
	line    dsp.Tape[float64] // a hop each
	hop     int64
	smooth  int64
	// ahead is the hops of the line that must be known beyond the one that is mixed.
	ahead int64

	mixed int64 // the hop whose middle the mixing has reached
	turns float64
	// jumps holds the sample of each recent step.
	jumps []int64
	// before and after are room for placing a step.
	before, after []complex64
}

// course is a straight stretch of the line.
type course struct {
	at               int64
	frequency, slope float64
}

func (c course) frequencyAt(sample float64) float64 {
	return c.frequency + c.slope*(sample-float64(c.at))
}

func newCarrier(o dsp.RidgeOptions, smooth int) *carrier {
	return &carrier{
		base:    dsp.NewTape[complex64](0),
		squared: dsp.NewTape[complex64](o.Size),
		ridge:   dsp.NewRidge(o),
		line:    dsp.NewTape[float64](max(smooth, slopeHops) + 1),
		hop:     int64(o.Hop),
		smooth:  int64(smooth),
		ahead:   int64(max(smooth, 2) + 1),
	}
}

// delay is in samples.
func (c *carrier) delay() int { return c.ridge.Size + (c.ridge.Lag+int(c.ahead)+1)*c.ridge.Hop }

// near returns the carrier's own frequency about a sample.
func (c *carrier) near(sample int64) float64 { return c.line.At(sample/c.hop) / 2 }

// jumpsNear reports whether there is a step within some samples of one.
func (c *carrier) jumpsNear(sample, reach int64) bool {
	for _, at := range c.jumps {
		if at > sample-reach && at < sample+reach {
			return true
		}
	}
	return false
}

// forget drops what is known of the time before a sample.
func (c *carrier) forget(sample int64) {
	c.line.Forget(sample/c.hop - max(c.smooth, slopeHops) - 2)
	c.jumps = slices.DeleteFunc(c.jumps, func(at int64) bool { return at < sample })
}

// remove appends to re and im as much of the signal as the line is known for, with its carrier at 0.
func (c *carrier) remove(re, im *dsp.Tape[float32]) {
	for _, z := range c.base.Window(c.squared.End(), int(c.base.End()-c.squared.End())) {
		c.squared.Add(dsp.Mul(z, z))
	}
	c.line.Data = c.ridge.Follow(c.line.Data, &c.squared)
	for ; c.mixed+c.ahead < c.line.End(); c.mixed++ {
		slope := c.slope()
		here := c.courseAt(c.mixed, slope)
		// A hop gives way to the next half way between their middles, or else at a step.
		until := c.mixed*c.hop + c.hop/2
		if c.stepsAfter(c.mixed, slope) {
			until = c.placeStep(here, c.courseAt(c.mixed+1, slope), re.End())
			c.jumps = append(c.jumps, until)
		} else if c.stepsAfter(c.mixed+1, slope) {
			until -= c.hop / 2 // the step may come before the middle of its hop
		}
		c.mix(re, im, here, until)
	}
	c.base.Forget(re.End())
	c.squared.Forget(min(c.ridge.Needs(), (c.mixed-2)*c.hop))
}

// slope returns the line's change in a sample. It is a median, which steps do not move.
func (c *carrier) slope() float64 {
	changes := make([]float64, 0, 2*slopeHops)
	for h := c.mixed - slopeHops; h < c.mixed+min(c.ahead, slopeHops); h++ {
		changes = append(changes, c.line.At(h+1)-c.line.At(h))
	}
	slices.Sort(changes)
	return changes[len(changes)/2] / float64(c.hop)
}

func (c *carrier) stepsAfter(hop int64, slope float64) bool {
	stray := c.line.At(hop+1) - c.line.At(hop) - slope*float64(c.hop)
	return math.Abs(stray)*float64(c.ridge.Size) > jumpBins
}

// courseAt averages pairs of hops either side of one, so that a drift is not biased, and stops at a step.
func (c *carrier) courseAt(hop int64, slope float64) course {
	here := c.line.At(hop)
	sum, count := here, 1.0
	for i := int64(1); i <= c.smooth; i++ {
		pair := c.line.At(hop-i) + c.line.At(hop+i)
		bends := math.Abs(pair/2-here)*float64(c.ridge.Size) > 2
		if bends || c.stepsAfter(hop-i, slope) || c.stepsAfter(hop+i-1, slope) {
			break
		}
		sum += pair
		count += 2
	}
	return course{at: hop * c.hop, frequency: sum / count, slope: slope}
}

// placeStep returns the sample, from earliest on, at which the line leaves one course for the next.
func (c *carrier) placeStep(old, next course, earliest int64) int64 {
	rough := c.bestJoin(old, next, old.at+c.hop/2, 3*c.hop/2, earliest)
	// The courses are not exact, so the phase at the step is better judged from close by.
	return c.bestJoin(old, next, rough, c.hop/5, max(earliest, rough-c.hop/8))
}

// bestJoin returns the sample at which a step keeps the line most coherent within a reach of a middle.
func (c *carrier) bestJoin(old, next course, middle, reach, earliest int64) int64 {
	first, n := middle-reach, int(2*reach)
	squared := c.squared.Window(first, n)
	c.before = old.oscillate(c.before[:0], first, n)
	c.after = next.oscillate(c.after[:0], first, n)
	var past, future complex64
	for i, z := range squared {
		future += dsp.MulConj(z, c.after[i])
	}
	best, most := max(earliest, middle), float32(0)
	for i, z := range squared[:n*5/6] {
		// The phase runs on through a step, so the future is turned to meet the past.
		joined := dsp.Power(past + dsp.Mul(future, dsp.MulConj(c.after[i], c.before[i])))
		if at := first + int64(i); at >= earliest && joined > most {
			best, most = at, joined
		}
		past += dsp.MulConj(z, c.before[i])
		future -= dsp.MulConj(z, c.after[i])
	}
	return best
}

// oscillate appends n samples of the line, from a first one.
func (c course) oscillate(out []complex64, first int64, n int) []complex64 {
	z, step, bend := complex64(1), dsp.Phasor(c.frequencyAt(float64(first)+0.5)), dsp.Phasor(c.slope)
	for range n {
		out = append(out, z)
		z = dsp.Mul(z, step)
		step = dsp.Mul(step, bend)
	}
	return out
}

// mix takes the carrier out of the samples before until.
func (c *carrier) mix(re, im *dsp.Tape[float32], line course, until int64) {
	mixer := dsp.Phasor(-c.turns)
	for from := re.End(); from < until; from = re.End() {
		n := min(piece, until-from)
		frequency := line.frequencyAt(float64(from)+float64(n)/2) / 2
		step := dsp.Phasor(-frequency)
		for _, z := range c.base.Window(from, int(n)) {
			mixed := dsp.Mul(z, mixer)
			re.Add(real(mixed))
			im.Add(imag(mixed))
			mixer = dsp.Mul(mixer, step)
		}
		c.turns += frequency * float64(n)
	}
	c.turns = math.Mod(c.turns, 1)
}
