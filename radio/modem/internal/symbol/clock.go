// Package symbol finds when symbols are, and filters them.
package symbol

import (
	"math"

	"birdwatch/radio/dsp"
)

const (
	// PerSymbol is how many energies a [Clock] takes for each nominal symbol.
	PerSymbol = 4
	// reach is the groups either side that an estimate may draw on.
	reach = 32
	// rateStep is the spacing of the rates tried, in turns a group.
	rateStep = 1.0 / (8 * reach)
	// enough is the signal-to-noise ratio of the line at which a window need grow no wider.
	enough = 60
)

// Clock recovers symbol timing from the line that a filtered signal's energy
// has at the symbol rate (Oerder and Meyr). It looks ahead instead of running a
// loop, so a burst needs almost no lead-in, and it searches for the rate, which
// on real satellites is off by percents.
type Clock struct {
	group int // symbols
	sum   complex64
	count int
	lines dsp.Tape[complex64]
	rates []rate

	centre int64   // the next group to settle
	turns  float64 // the line's phase at the group before
}

// rate is a resonator, and the memory of its power.
type rate struct {
	turns       float64
	step, state complex64
	power       float32
}

// NewClock returns a clock that averages over up to 64 groups of symbols, and
// allows a symbol rate that is off by a fraction. Group times tolerance must be under 0.4.
func NewClock(group int, tolerance float64) *Clock {
	c := &Clock{group: group, lines: dsp.NewTape[complex64](reach)}
	for i, n := 0, int(tolerance*float64(group)/rateStep); i <= 2*n; i++ {
		turns := float64(i-n) * rateStep
		c.rates = append(c.rates, rate{turns: turns, step: dsp.Phasor(turns)})
	}
	return c
}

// Delay returns how many symbols the instants lag the input, at most.
func (c *Clock) Delay() int { return (reach + 2) * c.group }

// Push takes the next energy, and appends the instants settled, in nominal symbols from the first energy.
func (c *Clock) Push(instants []float64, energy float32) []float64 {
	c.sum += dsp.Scale([PerSymbol]complex64{1, -1i, -1, 1i}[c.count%PerSymbol], energy)
	if c.count++; c.count < c.group*PerSymbol {
		return instants
	}
	line := c.sum
	c.sum, c.count = 0, 0
	c.lines.Add(line)
	if best := c.resonate(line); c.lines.End() > reach {
		instants = c.settle(instants, best)
	}
	return instants
}

func (c *Clock) resonate(line complex64) (best *rate) {
	best = &c.rates[len(c.rates)/2]
	for i := range c.rates {
		r := &c.rates[i]
		r.state = dsp.Scale(dsp.Mul(r.state, r.step), 1-1.0/reach) + line + 1e-15 // never denormal
		r.power += (dsp.Power(r.state) - r.power) / (2 * reach)
	}
	for i := range c.rates {
		if c.rates[i].power > best.power {
			best = &c.rates[i]
		}
	}
	return best
}

func (c *Clock) settle(instants []float64, r *rate) []float64 {
	miss := dsp.Arg(c.line(r))/(2*math.Pi) - c.turns - r.turns
	turns := c.turns + r.turns + miss - math.Round(miss)
	// The clock's phase is time plus turns, and a symbol lies wherever that is whole.
	group := float64(c.group)
	end := (float64(c.centre)+0.5)*group - 0.5/PerSymbol
	from, to := end-group+c.turns, end+turns
	for n := math.Floor(from) + 1; n <= to; n++ {
		if t := end - group*(to-n)/(to-from); t >= 0 {
			instants = append(instants, t)
		}
	}
	c.turns = turns - math.Floor(turns)
	c.centre++
	c.lines.Forget(c.centre - reach)
	return instants
}

// line sums the groups around the centre, no further out than it must: the next burst may have another timing.
func (c *Clock) line(r *rate) complex64 {
	lines := c.lines.Window(c.centre-reach, 2*reach+1)
	sum, turn := lines[reach], complex64(1)
	power := dsp.Power(sum)
	for i := 1; i <= reach; i++ {
		turn = dsp.Mul(turn, r.step)
		sum += dsp.Mul(lines[reach-i], turn) + dsp.MulConj(lines[reach+i], turn)
		power += dsp.Power(lines[reach-i]) + dsp.Power(lines[reach+i])
		if coherent := dsp.Power(sum); i >= reach/4 && coherent > enough*(power-coherent/float32(2*i+1)) {
			break
		}
	}
	return sum
}
