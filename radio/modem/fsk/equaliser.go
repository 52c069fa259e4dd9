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
	level      float32
}

func newEqualiser() equaliser { return equaliser{taps: [equaliserTaps]float32{centreTap: 1}} }

// push takes a symbol. It returns the one from a few before, with its neighbours, and what the equaliser makes of it.
func (e *equaliser) push(s sample) (before, centre, after, equalised float32) {
	const wander = equaliserTaps - 1
	e.level += (float32(math.Abs(float64(s.centre))) + 1e-12 - e.level) / 64
	copy(e.line[2:wander], e.line[:])
	e.line[0], e.line[1] = s.edge/e.level, s.centre/e.level
	equalised = dsp.Dot(e.line[1:], e.taps[:])
	decision := float32(math.Copysign(1, float64(equalised)))
	step := learningRate * max(-1, min(1, decision-equalised))
	for i, x := range e.line[1:] {
		e.taps[i] += step*max(-3, min(3, x)) - leak*e.taps[i]
	}
	e.taps[centreTap] += leak
	e.line[wander] += (3*decision - e.line[wander]) / 24
	return e.line[centreTap+3], e.line[centreTap+1], e.line[centreTap-1], equalised
}
