package afsk

import (
	"math"

	"birdwatch/radio/dsp"
	"birdwatch/radio/modem/internal/symbol"
)

// glimpse is a symbol as filters on the usual tones see it.
type glimpse struct {
	middle, period float64
	size           [2]float32
	// turn is how far a tone's phase has moved since the symbol before, if both had that tone, and otherwise 0.
	turn [2]complex64
}

// timer finds the symbols in the band.
type timer struct {
	mixer angle
	tones [2]dsp.Tape[complex64] // each mixed to 0 Hz
	clock *symbol.Clock
	next  int64 // the sample at the middle of the next energy
	// level follows the two tones together within a few symbols, and alone each one's part of it, slowly.
	level    float32
	alone    [2]slicer
	instants []float64
	last     [2]complex64
	lastTone int
	out      []glimpse
}

func newTimer() *timer {
	const timingGain = 1.0 / 64
	return &timer{
		tones: [2]dsp.Tape[complex64]{dsp.NewTape[complex64](perSymbol), dsp.NewTape[complex64](perSymbol)},
		clock: symbol.NewLopsidedClock(5, mostSlow, mostFast),
		alone: [2]slicer{newSlicer(timingGain), newSlicer(timingGain)},
	}
}

// process returns the symbols that more of the band settles, which are valid until the next call.
func (t *timer) process(base []complex64) []glimpse {
	step := angleOf(float64(spaceHz-centreHz) / baseHz)
	for _, z := range base {
		t.tones[space].Add(dsp.MulConj(z, t.mixer.phasor()))
		t.tones[mark].Add(dsp.Mul(z, t.mixer.phasor()))
		t.mixer += step
	}
	t.out = t.out[:0]
	for ; t.next+perSymbol < t.tones[space].End(); t.next += perSymbol / symbol.PerSymbol {
		t.instants = t.clock.Push(t.instants[:0], t.energy())
		for _, at := range t.instants {
			t.out = append(t.out, t.glimpse(at*perSymbol))
		}
	}
	for i := range t.tones {
		t.tones[i].Forget(t.next - int64(t.clock.Delay()+1)*perSymbol)
	}
	return t.out
}

// energy returns the next one for the clock. It is least where the tones change over.
func (t *timer) energy() float32 {
	size := [2]float32{dsp.Abs(t.integrate(space, t.next, 0.5)), dsp.Abs(t.integrate(mark, t.next, 0.5))}
	t.level += (size[space] + size[mark] + 1e-12 - t.level) / 32
	// Each tone counts against its own level, so that a loud one does not drown the other's timing.
	// That is midway between on and off: its mean would put the timing of flags half a symbol out.
	gain := 1 / t.level
	var swing [2]float32
	for tone := range swing {
		alone := &t.alone[tone]
		swing[tone] = 2 * alone.slice(atMost(2, size[tone]*gain)) / alone.on()
	}
	// The limit makes the clock go by the crossings, and not by overshoot at the edges.
	difference := (swing[mark] - swing[space]) / 2
	return atMost(0.25, difference*difference)
}

// atMost is min for numbers that are not negative. They order as their bit patterns do, which are quicker to compare.
func atMost(limit, x float32) float32 {
	return math.Float32frombits(min(math.Float32bits(limit), math.Float32bits(x)))
}

// integrate sums a tone over the symbol whose middle is at sample + part - ½.
func (t *timer) integrate(tone int, sample int64, part float32) complex64 {
	window := t.tones[tone].Window(sample-perSymbol/2, perSymbol+1)
	w := (*[perSymbol + 1]complex64)(window)
	sum := (w[0] + w[1] + w[2] + w[3]) + (w[4] + w[5] + w[6] + w[7])
	return sum + dsp.Scale(w[perSymbol]-w[0], part)
}

func (t *timer) glimpse(middle float64) glimpse {
	g := glimpse{middle: middle, period: perSymbol / t.clock.Rate()}
	sample := math.Floor(middle + 0.5)
	var now [2]complex64
	for tone := range now {
		now[tone] = t.integrate(tone, int64(sample), float32(middle+0.5-sample))
		g.size[tone] = dsp.Abs(now[tone])
	}
	tone := space
	if g.size[mark] > g.size[space] {
		tone = mark
	}
	if tone == t.lastTone {
		turn := dsp.MulConj(now[tone], t.last[tone])
		g.turn[tone] = dsp.Scale(turn, 1/(g.size[tone]*dsp.Abs(t.last[tone])+1e-30))
	}
	t.last = now
	t.lastTone = tone
	return g
}
