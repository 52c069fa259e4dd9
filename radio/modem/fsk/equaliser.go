package fsk

import (
	"math"

	"birdwatch/radio/dsp"
)

const (
	// equaliserTaps are half a symbol apart. The last is the decisions' recent
	// mean, which puts back what AC coupling has taken out.
	equaliserTaps = 16
	centreTap     = 6
	learningRate  = 0.003
	// leak draws the taps back to a plain wire, so that noise between frames does not lead them astray.
	leak = 0.0005
)

// equaliser adapts to a receiver's filters by least mean squares on its own decisions.
type equaliser struct {
	line, taps [equaliserTaps]float32
	// limited is the line as learning sees it, so that a click cannot throw the taps.
	limited [equaliserTaps]float32
	level   float32
}

func newEqualiser() equaliser { return equaliser{taps: [equaliserTaps]float32{centreTap: 1}} }

// push takes a symbol. It returns the one from a few before, with its neighbours, and what the equaliser makes of it.
func (e *equaliser) push(s sample) (before, centre, after, equalised float32) {
	const wander = equaliserTaps - 1
	e.level += (float32(math.Abs(float64(s.centre))) + 1e-12 - e.level) / 64
	copy(e.line[2:wander], e.line[:])
	e.line[0] = s.edge / e.level
	e.line[1] = s.centre / e.level
	copy(e.limited[2:wander], e.limited[:])
	e.limited[0] = limit(e.line[0], 3)
	e.limited[1] = limit(e.line[1], 3)
	e.limited[wander] = e.line[wander]
	equalised = dsp.Dot(e.line[1:], e.taps[:])
	decision := float32(math.Copysign(1, float64(equalised)))
	step := learningRate * limit(decision-equalised, 1)
	for i, x := range e.limited[1:] {
		e.taps[i] += step*x - leak*e.taps[i]
	}
	e.taps[centreTap] += leak
	e.line[wander] += (3*decision - e.line[wander]) / 24
	return e.line[centreTap+3], e.line[centreTap+1], e.line[centreTap-1], equalised
}

func limit(x, most float32) float32 { return max(-most, min(most, x)) }
