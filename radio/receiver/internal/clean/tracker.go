package clean

import "math/cmplx"

// gains are those of the loops, a block at a time: notches from 0.3 to 14 Hz wide.
var gains = [...]float64{0.02, 0.07, 0.2, 0.6}

const (
	// errorMemory is the blocks over which a loop's errors are averaged.
	errorMemory = 16
	// clearlyBetter is the share of a slower loop's error that a faster one must get under.
	clearlyBetter = 0.85
	// lost is the multiple of the best loop's error at which another starts again from it.
	lost = 3
)

// tracker runs loops of several speeds on one line, and goes by the slowest that
// keeps up. A crystal's birdie so gets a narrow notch, and one that drifts or is pumped by AGC a wider one.
type tracker struct {
	loops  [len(gains)]loop
	chosen int
	blocks int64
}

// loop is a second-order loop on a line's complex amplitude.
type loop struct {
	phasor complex128
	// turn is the line's frequency, in radians a block.
	turn float64
	// miss is the mean power of its errors of prediction.
	miss float64
}

func newTracker(turn float64) (t tracker) {
	for i := range t.loops {
		t.loops[i].turn = turn
	}
	return t
}

func (t *tracker) best() *loop { return &t.loops[t.chosen] }

func (t *tracker) update(measured complex128) {
	t.blocks++
	t.chosen = 0
	for i := range t.loops {
		t.loops[i].update(measured, gains[i], t.blocks)
		if t.loops[i].miss < clearlyBetter*t.best().miss {
			t.chosen = i
		}
	}
	best := *t.best()
	for i := range t.loops {
		l := &t.loops[i]
		if i < t.chosen && l.miss > lost*best.miss {
			l.phasor = best.phasor
			l.turn = best.turn
			l.miss = lost * best.miss
		}
		if i > t.chosen { // a fast loop would wander off on noise
			l.turn += (best.turn - l.turn) / errorMemory
		}
	}
}

func (l *loop) predict() complex128 { return l.phasor * cmplx.Rect(1, l.turn) }

func (l *loop) update(measured complex128, gain float64, blocks int64) {
	if blocks == 1 {
		l.phasor = measured
		return
	}
	predicted := l.predict()
	miss := measured - predicted
	l.miss += (power(miss) + 1e-24 - l.miss) / float64(min(blocks-1, errorMemory))
	// At first the estimate is the mean so far.
	l.phasor = predicted + miss*complex(max(gain, 1/float64(blocks)), 0)
	phaseError := imag(miss*cmplx.Conj(predicted)) / (power(predicted) + l.miss)
	l.turn += gain * gain / 2 * max(-1, min(1, phaseError))
}
