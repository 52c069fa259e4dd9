package afsk

import (
	"math"

	"birdwatch/radio/dsp"
	"birdwatch/radio/modem/internal/repair"
)

// lookAround is the bits either side that help to decide one.
const lookAround = 2

// bit is how much of each tone, space and mark, one symbol holds.
type bit struct {
	// tone has the phases at start.
	tone [2]complex64
	// arrive is how far each tone would have turned from the start of the bit before.
	arrive [2]complex64
	start  float64
}

// circleSteps divide a turn finely enough to leave the error 55 dB down.
const circleSteps = 1024

var circle = func() (table [circleSteps]complex64) {
	for i := range table {
		table[i] = dsp.Phasor((float64(i) + 0.5) / circleSteps)
	}
	return table
}()

// angle is a phase that wraps by itself: a whole turn is 2^32.
type angle uint32

func angleOf(turns float64) angle { return angle(int64(turns * (1 << 32))) }

func (a angle) phasor() complex64 { return circle[a/(1<<32/circleSteps)] }

// measure correlates the band with two tones over one symbol. What is not held counts as silence.
func measure(base *dsp.Tape[complex64], middle, period float64, tones tones, lastStart float64) bit {
	b := bit{start: middle - period/2}
	// Sample k stands for the time from k-½ to k+½.
	from := b.start + 0.5
	to := from + period
	first := math.Floor(from)
	count := int(to-first) + 1
	if first < float64(base.Start()) || int64(first)+int64(count) > base.End() || count < 2 {
		return b
	}
	window := base.Window(int64(first), count)
	head := dsp.Scale(window[0], float32(first+1-from))
	tail := dsp.Scale(window[count-1], float32(to-math.Floor(to)))
	for tone, hz := range tones {
		turns := (hz - centreHz) / baseHz
		step := angleOf(turns)
		phase := angleOf(turns * (first - b.start))
		sum := dsp.MulConj(head, phase.phasor())
		for _, z := range window[1 : count-1] {
			phase += step
			sum += dsp.MulConj(z, phase.phasor())
		}
		b.tone[tone] = sum + dsp.MulConj(tail, (phase+step).phasor())
		b.arrive[tone] = angleOf(turns * (b.start - lastStart)).phasor()
	}
	return b
}

// detect decides the third of five bits, from all five and from the middle three. The tones are
// phase-continuous, so under the right guess at all of them their correlations
// add in phase. That gains some 3 dB on deciding each bit alone.
func detect(bits []bit) (wide, narrow float32) {
	bits = bits[:2*lookAround+1]
	// For each guess: what the bits before add up to at the middle bit's start, and those after at its end.
	var nearBefore, nearAfter [2]complex64
	var before, after [4]complex64
	for near := range 2 {
		nearBefore[near] = dsp.Mul(bits[1].tone[near], bits[2].arrive[near])
		nearAfter[near] = bits[3].tone[near]
		for far := range 2 {
			earliest := dsp.Mul(bits[0].tone[far], bits[1].arrive[far])
			before[2*near+far] = nearBefore[near] + dsp.Mul(earliest, bits[2].arrive[near])
			after[2*near+far] = nearAfter[near] + dsp.MulConj(bits[4].tone[far], bits[4].arrive[near])
		}
	}
	var ofFive, ofThree [2]float32
	for guess, own := range bits[2].tone {
		ofFive[guess] = strongest(before[:], own, after[:], bits[3].arrive[guess])
		ofThree[guess] = strongest(nearBefore[:], own, nearAfter[:], bits[3].arrive[guess])
	}
	return ofFive[mark] - ofFive[space], ofThree[mark] - ofThree[space]
}

// strongest returns the size of the largest sum of a bit, a guess at those before, and a guess at those after.
func strongest(before []complex64, own complex64, after []complex64, across complex64) float32 {
	// Powers order as their bit patterns do, and those are quicker to compare.
	var most uint32
	for _, later := range after {
		rest := own + dsp.MulConj(later, across)
		for _, earlier := range before {
			most = max(most, math.Float32bits(dsp.Power(earlier+rest)))
		}
	}
	return float32(math.Sqrt(float64(math.Float32frombits(most))))
}

// clearest decides all but the outermost bits, in the way that suits some of them best:
// by their phases, or by the size of each tone with the tilt between the two taken out.
func clearest(bits []bit, coreFrom, coreCount int) []float32 {
	var peak [2]float32
	for _, b := range bits[lookAround+coreFrom:][:coreCount] {
		for tone, z := range b.tone {
			// Cubes let the bits that have a tone outweigh those that only leak into it.
			peak[tone] += dsp.Power(z) * dsp.Abs(z)
		}
	}
	twist := float32(math.Cbrt(float64((peak[space] + 1e-30) / (peak[mark] + 1e-30))))
	phased := make([]float32, len(bits)-2*lookAround)
	plain := make([]float32, len(phased))
	for i := range phased {
		phased[i], _ = detect(bits[i:])
		own := bits[i+lookAround].tone
		plain[i] = twist*dsp.Abs(own[mark]) - dsp.Abs(own[space])
	}
	_, ofPhased := repair.Clarity(phased[coreFrom:][:coreCount])
	_, ofPlain := repair.Clarity(plain[coreFrom:][:coreCount])
	if ofPlain > ofPhased {
		return plain
	}
	return phased
}

// ebN0 measures the stronger tone of each bit: its power has a mean of Eb + N0 and a variance of 2·Eb·N0 + N0².
func ebN0(bits []bit) float64 {
	var sum, squares float64
	for _, b := range bits {
		p := float64(max(dsp.Power(b.tone[0]), dsp.Power(b.tone[1])))
		sum, squares = sum+p, squares+p*p
	}
	mean := sum / float64(len(bits))
	signal := math.Sqrt(max(0, 2*mean*mean-squares/float64(len(bits))))
	return signal / (mean - signal + 1e-6*mean + 1e-40)
}

// slicer reads one tone alone as on or off, for when a harmonic or a whistle has spoilt the other.
type slicer struct {
	// levels holds off, and then on.
	levels [2]float32
	gain   float32
}

// newSlicer returns one whose levels move by a share of each size's distance from them.
func newSlicer(gain float32) slicer { return slicer{gain: gain} }

func (s *slicer) on() float32 { return s.levels[1] }

func (s *slicer) slice(size float32) float32 {
	const pull = 0.05 // brings back a level that the signal has left
	soft := size - (s.levels[0]+s.levels[1])/2
	// The sign is taken as a number, since a branch on it could not be predicted.
	far := math.Float32bits(soft) >> 31
	near := far ^ 1
	s.levels[near] += s.gain * (size + 1e-12 - s.levels[near])
	s.levels[far] += s.gain * pull * (size + 1e-12 - s.levels[far])
	return soft
}
