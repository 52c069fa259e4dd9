package hadesfsk

import (
	"cmp"
	"math"
	"slices"

	"birdwatch/decode/hades"
	"birdwatch/decode/telemetry"
	"birdwatch/radio/dsp"
	"birdwatch/radio/modem/internal/repair"
)

// The gains of the loops, for each symbol.
const (
	tuneGain, driftGain, shiftGain = 0.05, 0.0008, 0.02
	timeGain, rateGain             = 0.06, 0.0005
)

const (
	headerBits = 16
	// headerDoubt is the negative log-likelihood within which a type byte is thought possible.
	headerDoubt = 7
	// leastBits are followed even if the header is unknown, to learn whether a signal was there.
	leastBits = 64
)

// burst follows one transmission from its sync word, tracking tones and timing.
type burst struct {
	sighting
	perSymbol   int
	began, at   float64 // samples
	drift, rate float64
	previous    int
	// path finds the tones. If it is nil, a loop steers them.
	path *path
	// earlier holds the path's tones for the last symbol.
	earlier [2]float64
	// known holds the size of each tone in the known bits, and heard in every symbol after them.
	known, heard [][2]float32
	guesses      []guess
	presence     presence
	// lastKeyed is the sample at which the signal was last there.
	lastKeyed float64
	over      bool
}

// guess is a reading of the header: the type byte, the bits before it, and the bits to the end.
type guess struct {
	first      byte
	skip, bits int
	doubt      float32
}

// newBurst returns a burst whose tones a loop steers, which hears the weakest signals.
func newBurst(s sighting, perSymbol int, base *dsp.Tape[complex64]) *burst {
	b := &burst{sighting: s, perSymbol: perSymbol, began: float64(s.at), presence: presence{toll: loopToll}}
	n := float64(perSymbol)
	// The known bits are gone over more than once, so that the loops have settled when the data begins.
	for range 3 {
		b.at = b.began
		b.known = b.known[:0]
		b.previous = knownBit(0)
		for range knownBits {
			b.learn(base)
		}
		b.began = max(float64(s.at)-n, min(float64(s.at)+n/2, b.at-knownBits*n))
		b.drift, b.rate = 0, 0
	}
	return b
}

// newSteppingBurst returns a burst whose tones may jump.
func newSteppingBurst(s sighting, m Modem, base *dsp.Tape[complex64]) *burst {
	return &burst{
		sighting:  s,
		perSymbol: m.perSymbol,
		began:     float64(s.at),
		at:        float64(s.at),
		previous:  knownBit(0),
		path:      newPath(s, m, base),
		presence:  presence{toll: pathToll},
	}
}

// sure reports whether the burst is more than chance.
func (b *burst) sure() bool { return b.match > sureMatch && b.presence.proven }

// learn measures the next of the known bits.
func (b *burst) learn(base *dsp.Tape[complex64]) {
	b.known = append(b.known, b.symbol(base, knownBit(len(b.known))))
	if len(b.known) < knownBits {
		return
	}
	var sums, counts [2]float32
	for i, sizes := range b.known {
		sums[knownBit(i)] += sizes[knownBit(i)]
		counts[knownBit(i)]++
	}
	b.presence.levels = [2]float32{sums[0]/counts[0] + 1e-20, sums[1]/counts[1] + 1e-20}
}

// symbol measures the next symbol and steers the loops by the bit given, or if that is negative by the one heard.
func (b *burst) symbol(base *dsp.Tape[complex64], bit int) (sizes [2]float32) {
	n := b.perSymbol
	first := min(int64(math.Round(b.at)), base.End()-int64(n))
	window := base.Window(first, n)
	if b.path != nil {
		sizes = b.followPath(base, first)
	}
	var early, late [2]complex64
	for tone, f := range b.tones {
		early[tone] = dsp.Tone(window[:n/2], f)
		late[tone] = dsp.Mul(dsp.Tone(window[n/2:], f), dsp.Phasor(-f*float64(n/2)))
		sizes[tone] = max(sizes[tone], dsp.Abs(early[tone]+late[tone]))
	}
	if bit < 0 {
		bit = int(repair.Level(sizes[1] - sizes[0]))
	}
	if b.path == nil {
		off := max(-1, min(1, dsp.Arg(dsp.MulConj(late[bit], early[bit])))) / (math.Pi * float64(n))
		b.drift += driftGain * off
		b.tones[bit] += (tuneGain+shiftGain)*off + b.drift
		b.tones[1-bit] += (tuneGain-shiftGain)*off + b.drift
	}
	if bit != b.previous {
		b.keepTime(base.Window(first-int64(n/2), n), first, bit)
	}
	b.previous = bit
	b.at += float64(n) + max(-0.02*float64(n), min(0.02*float64(n), b.rate))
	return sizes
}

// followPath sets the tones for a symbol. If a step may lie within it, it returns the tones' sizes across that step.
func (b *burst) followPath(base *dsp.Tape[complex64], first int64) (sizes [2]float32) {
	index := len(b.known) + len(b.heard)
	var after [2]float64
	b.tones, after = b.path.next(base, first, index)
	window := base.Window(first, b.perSymbol)
	apart := func(from, to [2]float64) bool { return math.Abs(to[0]-from[0])*float64(b.perSymbol) > 0.4 }
	for tone := range sizes {
		if index > 0 && apart(b.earlier, b.tones) {
			sizes[tone] = acrossStep(window, b.earlier[tone], b.tones[tone])
		}
		if apart(b.tones, after) {
			sizes[tone] = max(sizes[tone], acrossStep(window, b.tones[tone], after[tone]))
		}
	}
	b.earlier = b.tones
	return sizes
}

// acrossStep returns the size of a tone that moves from one frequency to another somewhere in a symbol.
func acrossStep(window []complex64, from, to float64) (size float32) {
	for quarters := 1; quarters < 4; quarters++ {
		cut := quarters * len(window) / 4
		size = max(size, dsp.Abs(dsp.Tone(window[:cut], from))+dsp.Abs(dsp.Tone(window[cut:], to)))
	}
	return size
}

// keepTime steers the clock by a window across a change of bit, which holds more of the old tone if we are early.
func (b *burst) keepTime(across []complex64, first int64, bit int) {
	old, now := dsp.Abs(dsp.Tone(across, b.tones[1-bit])), dsp.Abs(dsp.Tone(across, b.tones[bit]))
	early := float64((old-now)/(old+now+1e-20))*float64(len(across))/2 + float64(first) - b.at
	b.rate += rateGain * early
	b.at += timeGain * early
}

// measure returns the tones' amplitude and Eb/N0. The tone that is off holds noise alone.
func (b *burst) measure() (amplitude, ebN0 float64) {
	var on, off float64
	for _, m := range slices.Concat(b.known, b.heard) {
		on, off = on+math.Pow(float64(max(m[0], m[1])), 2), off+math.Pow(float64(min(m[0], m[1])), 2)
	}
	return math.Sqrt((on - off) / float64(knownBits+len(b.heard))), (on - off) / (off + 1e-5*on + 1e-40)
}

// likelihoods returns a log-likelihood ratio for each bit, allowing for a receiver that favours one tone.
func (b *burst) likelihoods() []float32 {
	var level, count [2]float32
	for _, m := range slices.Concat(b.known, b.heard) {
		bit := repair.Level(m[1] - m[0])
		level[bit], count[bit] = level[bit]+m[bit], count[bit]+1
	}
	_, ebN0 := b.measure()
	soft := make([]float32, len(b.heard))
	for i, m := range b.heard {
		soft[i] = 2 * float32(ebN0) * (m[1]*count[1]/(level[1]+1e-20) - m[0]*count[0]/(level[0]+1e-20))
	}
	return soft
}

// follow reads the symbols that have arrived, and returns the packet if they complete one.
func (b *burst) follow(base *dsp.Tape[complex64], noRepair bool) ([]byte, telemetry.Check) {
	needed := int64(b.perSymbol) + 1
	if b.path != nil {
		needed += pathLag * int64(b.perSymbol)
	}
	for !b.over && int64(b.at)+needed < base.End() {
		if len(b.known) < knownBits {
			b.learn(base)
			continue
		}
		b.hear(base)
		for _, g := range b.guesses {
			if g.bits != len(b.heard) {
				continue
			}
			if packet, check := b.read(g, noRepair); packet != nil {
				b.over = true
				return packet, check
			}
		}
		moreToCome := slices.ContainsFunc(b.guesses, func(g guess) bool { return g.bits > len(b.heard) })
		b.over = b.presence.lost() || len(b.heard) >= leastBits && !moreToCome
	}
	return nil, ""
}

// hear measures the next symbol after the sync word.
func (b *burst) hear(base *dsp.Tape[complex64]) {
	sizes := b.symbol(base, -1)
	b.heard = append(b.heard, sizes)
	b.presence.note(sizes)
	if b.presence.keyed() && b.presence.doubt == 0 {
		b.lastKeyed = b.at
	}
	if len(b.heard) == headerBits {
		b.guesses = guessHeader(b.likelihoods())
	}
}

// guessHeader returns the likeliest readings. A size byte can look like a type byte, so there may be two even of a clear signal.
func guessHeader(soft []float32) (guesses []guess) {
	doubt := func(value byte, soft []float32) (sum float32) {
		for i, v := range soft[:8] {
			sum += max(0, v*(1-2*float32(value>>(7-i)&1)))
		}
		return sum
	}
	for first := range 256 {
		shape, known := hades.ShapeOf(byte(first))
		if known && !shape.Bare {
			guesses = append(guesses, guess{byte(first), 0, 8 * shape.Length, doubt(byte(first), soft)})
		}
		if known && shape.Sized {
			guesses = append(guesses, guess{byte(first), 8, 8 + 8*shape.Length, doubt(byte(shape.Length), soft) + doubt(byte(first), soft[8:])})
		}
	}
	guesses = slices.DeleteFunc(guesses, func(g guess) bool { return g.doubt > headerDoubt })
	slices.SortStableFunc(guesses, func(a, b guess) int { return cmp.Or(cmp.Compare(a.doubt, b.doubt), b.skip-a.skip) })
	return guesses[:min(len(guesses), 3)]
}

func (b *burst) read(g guess, noRepair bool) (packet []byte, check telemetry.Check) {
	soft, sent := b.likelihoods()[g.skip:], make([]byte, (g.bits-g.skip)/8)
	passes := func() (ok bool) {
		for i, v := range soft {
			sent[i/8] = sent[i/8]<<1 | repair.Level(v)
		}
		packet, ok = hades.Open(sent)
		return ok && sent[0] == g.first
	}
	ok := passes()
	shape, _ := hades.ShapeOf(g.first)
	_, ebN0 := b.measure()
	switch {
	case shape.Bare && g.doubt == 0 && b.sure() && b.path == nil && ebN0 > 6:
		return sent, telemetry.CheckNone
	case shape.Bare:
	case ok:
		return packet, telemetry.CheckOK
	case !noRepair && repair.Try(soft, passes):
		return packet, telemetry.CheckRepaired
	}
	return nil, ""
}
