package symbol

import (
	"math"

	"birdwatch/radio/dsp"
)

const (
	// longestBurstGroup is the most symbols in a group that leave enough groups in a short frame.
	longestBurstGroup = 8
	// nearSymbols either side of a group fit within the shortest frame.
	nearSymbols = 48
	// chance is the negative log-probability that noise passes for a burst's line at one rate.
	chance = 10
	// agreement is the share of a burst's line that a wider estimate must account for to stand.
	agreement = 0.8
)

// timing is the line's phase at a group, and its rate.
type timing struct {
	rate
	line complex64
}

// burstClock finds the timing of a clear burst from a few groups alone. The wide window and long
// memory that a weak signal needs would give such a burst the rate and phase of its neighbour.
type burstClock struct {
	near int // groups either side
	// decisive is the share of the window's power that its line must hold.
	decisive float32
	rates    []slidingLine
	level    float32
	started  bool
}

// slidingLine is the line at one rate, summed over the window and referred to its latest group.
type slidingLine struct {
	timing
	// leaving weighs the group that has just left the window, and toMiddle refers the sum to the window's middle.
	leaving, toMiddle complex64
}

// damping lets rounding errors die out of a sliding sum.
const damping = 0.999

// newBurstClock returns one for the rates between two, in turns a group.
func newBurstClock(group int, lowest, highest float64) *burstClock {
	b := &burstClock{near: (nearSymbols + group - 1) / group}
	size := float64(2*b.near + 1)
	b.decisive = float32(1 - math.Exp(-chance/(size-1)))
	spacing := 1 / (2.5 * size)
	for i := math.Round(lowest / spacing); i <= math.Round(highest/spacing); i++ {
		turns := i * spacing
		b.rates = append(b.rates, slidingLine{
			timing:   timing{rate: rate{turns: turns, step: dsp.Scale(dsp.Phasor(turns), damping)}},
			leaving:  dsp.Scale(dsp.Phasor(turns*size), float32(math.Pow(damping, size))),
			toMiddle: dsp.Phasor(-turns * float64(b.near)),
		})
	}
	return b
}

// follow returns the signal's level, given its latest energy. It keeps up with a new burst at once, but
// not with the data: a level that rose and fell with a repeated byte would make a false line of that.
func (b *burstClock) follow(energy float32) float32 {
	const (
		gain  = 1.0 / 32
		slack = 1.7
	)
	b.level += gain * (energy - b.level)
	b.level = max(energy/slack, min(energy*slack, b.level)) + 1e-30
	return b.level
}

// review takes the lines around each group in turn, and that group's timing by the wide window.
// It returns that timing, unless the nearest groups plainly have another.
func (b *burstClock) review(lines []complex64, wide timing) timing {
	middle := len(lines) / 2
	if !b.started {
		for _, line := range lines[middle : middle+b.near] {
			b.slide(line, 0)
		}
		b.started = true
	}
	best := b.slide(lines[middle+b.near], lines[middle-b.near-1])
	nearby := lines[middle-b.near : middle+b.near+1]
	var power float32
	for _, line := range nearby {
		power += dsp.Power(line)
	}
	if dsp.Power(best.line) <= b.decisive*power*float32(len(nearby)) {
		return wide
	}
	sum := lines[middle]
	turn := complex64(1)
	for i := 1; i <= b.near; i++ {
		turn = dsp.Mul(turn, wide.step)
		sum += dsp.Mul(lines[middle-i], turn) + dsp.MulConj(lines[middle+i], turn)
	}
	if real(dsp.MulConj(sum, wide.line)) >= agreement*dsp.Abs(best.line)*dsp.Abs(wide.line) {
		return wide
	}
	return best
}

// slide moves the window on by a group, and returns the rate whose line is strongest.
func (b *burstClock) slide(entering, leaving complex64) timing {
	entering += 1e-15 // never denormal
	best := 0
	var most float32
	for i := range b.rates {
		r := &b.rates[i]
		line := dsp.Mul(r.line, r.step) + entering - dsp.Mul(leaving, r.leaving)
		r.line = line
		power := dsp.Power(line)
		if power > most {
			most = power
			best = i
		}
	}
	r := &b.rates[best]
	return timing{rate: r.rate, line: dsp.Mul(r.line, r.toMiddle)}
}
