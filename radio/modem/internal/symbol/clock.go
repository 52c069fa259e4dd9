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
	// levels has what each line was divided by.
	levels     dsp.Tape[float32]
	rates      []rate
	resonators []resonator
	nominal    int // the index of the nominal rate
	// burst is nil where the groups are too long to tell one burst from the next.
	burst *burstClock
	// energy is the total of this group so far, and lastEnergy that of the one before.
	energy, lastEnergy float32

	centre int64   // the next group to settle
	turns  float64 // the line's phase at the group before
	speed  float64 // the rate last used, in turns a group
}

// rate is one that is tried, in turns a group and as a phasor.
type rate struct {
	turns float64
	step  complex64
}

// resonator rings at a rate, and has the memory of its power.
type resonator struct {
	step, state complex64
	power       float32
}

// NewClock returns a clock that averages over up to 64 groups of symbols, and
// allows a symbol rate that is off by a fraction. Group times tolerance must be under 0.4.
func NewClock(group int, tolerance float64) *Clock {
	return NewLopsidedClock(group, tolerance, tolerance)
}

// NewLopsidedClock is [NewClock] for a symbol rate that may be slow by one fraction or fast by another.
func NewLopsidedClock(group int, slow, fast float64) *Clock {
	c := &Clock{group: group, lines: dsp.NewTape[complex64](reach), levels: dsp.NewTape[float32](reach)}
	lowest := -slow * float64(group)
	highest := fast * float64(group)
	c.nominal = -int(lowest / rateStep)
	for i := -c.nominal; i <= int(highest/rateStep); i++ {
		turns := float64(i) * rateStep
		step := dsp.Phasor(turns)
		c.rates = append(c.rates, rate{turns: turns, step: step})
		c.resonators = append(c.resonators, resonator{step: dsp.Scale(step, 1-1.0/reach)})
	}
	if group <= longestBurstGroup {
		c.burst = newBurstClock(group, lowest, highest)
	}
	return c
}

// Rate returns the symbol rate at the latest instants, as a share of the nominal one.
func (c *Clock) Rate() float64 { return 1 + c.speed/float64(c.group) }

// Delay returns how many symbols the instants lag the input, at most.
func (c *Clock) Delay() int { return (reach + 2) * c.group }

// Push takes the next energy, and appends the instants settled, in nominal symbols from the first energy.
func (c *Clock) Push(instants []float64, energy float32) []float64 {
	c.sum += dsp.Scale([PerSymbol]complex64{1, -1i, -1, 1i}[c.count%PerSymbol], energy)
	c.energy += energy
	c.count++
	if c.count < c.group*PerSymbol {
		return instants
	}
	line := c.endGroup()
	c.lines.Add(line)
	best := c.resonate(line)
	if c.lines.End() > reach {
		instants = c.settle(instants, best)
	}
	return instants
}

// endGroup returns the line of the group just completed, and starts the next.
func (c *Clock) endGroup() complex64 {
	line := c.sum
	level := float32(1)
	if c.burst != nil {
		// Every group has an equal say, or the noise of an open squelch would outvote the burst beside it.
		level = c.burst.follow(c.energy + c.lastEnergy)
		line = dsp.Scale(line, 1/level)
	}
	c.levels.Add(level)
	c.lastEnergy = c.energy
	c.energy = 0
	c.sum = 0
	c.count = 0
	return line
}

func (c *Clock) resonate(line complex64) *rate {
	line += 1e-15 // never denormal
	best := c.nominal
	var most float32
	resonators := c.resonators
	for i := range resonators {
		r := &resonators[i]
		state := dsp.Mul(r.state, r.step) + line
		power := r.power + (dsp.Power(state)-r.power)/(2*reach)
		r.state = state
		r.power = power
		if power > most {
			most = power
			best = i
		}
	}
	return &c.rates[best]
}

func (c *Clock) settle(instants []float64, r *rate) []float64 {
	found := timing{rate: *r, line: c.line(r)}
	if c.burst != nil {
		found = c.burst.review(c.lines.Window(c.centre-reach, 2*reach+1), found)
	}
	c.speed = found.turns
	miss := dsp.Arg(found.line)/(2*math.Pi) - c.turns - found.turns
	turns := c.turns + found.turns + miss - math.Round(miss)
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
	c.levels.Forget(c.centre - reach)
	return instants
}

// line sums the groups around the centre, no further out than it must: the next burst may have another timing.
func (c *Clock) line(r *rate) complex64 {
	lines := c.lines.Window(c.centre-reach, 2*reach+1)
	levels := c.levels.Window(c.centre-reach, 2*reach+1)
	// What is quieter than the centre may be no part of its burst, and gets no more say than its level gives it.
	own := levels[reach]
	weighed := func(i int) complex64 {
		if levels[i] < own {
			return dsp.Scale(lines[i], levels[i]/own)
		}
		return lines[i]
	}
	sum := lines[reach]
	turn := complex64(1)
	power := dsp.Power(sum)
	for i := 1; i <= reach; i++ {
		turn = dsp.Mul(turn, r.step)
		before := weighed(reach - i)
		after := weighed(reach + i)
		sum += dsp.Mul(before, turn) + dsp.MulConj(after, turn)
		power += dsp.Power(before) + dsp.Power(after)
		if coherent := dsp.Power(sum); i >= reach/4 && coherent > enough*(power-coherent/float32(2*i+1)) {
			break
		}
	}
	return sum
}
