package cw

import (
	"math"
	"slices"

	"birdwatch/radio/dsp"
)

// tick is a moment of the audio, with the tone brought to 0 Hz.
type tick struct {
	tone complex64
	// rest is the power of everything else, and other that of any tone in it. Both are on the scale of the tone's.
	rest, other float32
}

// run is a stretch with the key down or up.
type run struct {
	down         bool
	start, ticks int
}

func (r run) end() int { return r.start + r.ticks }

// envelope measures the tone. It keeps its work, most of which serves the next speed too.
type envelope struct {
	ticks    []tick
	coherent int
	totals   []float32
	sizes    []float32
}

// at adds ticks in phase for as long as the tone's tuning allows, and in size
// for the rest of a dot. The result is valid until the next call.
func (e *envelope) at(dot float64) []float32 {
	n := len(e.ticks)
	if e.totals == nil {
		e.totals, e.sizes = make([]float32, n+1), make([]float32, n)
	}
	if coherent := max(1, min(4, int(dot/3))); coherent != e.coherent {
		e.coherent = coherent
		for i := range n {
			var sum complex64
			for _, t := range e.ticks[max(0, i-coherent):min(n, i+coherent+1)] {
				sum += t.tone
			}
			e.totals[i+1] = e.totals[i] + dsp.Abs(sum)
		}
	}
	reach := int(dot / 4)
	for i := range n {
		e.sizes[i] = e.totals[min(n, i+reach+1)] - e.totals[max(0, i-reach)]
	}
	return e.sizes
}

// slice cuts an envelope half way between the noise and the nearby peaks, which follows fading.
func slice(sizes []float32, dot float64) (runs []run) {
	floor, usual := levels(sizes)
	step, reach := int(dot), 8
	var peaks []float32
	for part := range slices.Chunk(sizes, step) {
		peaks = append(peaks, slices.Max(part))
	}
	var threshold float32
	for i, v := range sizes {
		if i%step == 0 {
			peak := slices.Max(peaks[max(0, i/step-reach):min(len(peaks), i/step+reach)])
			threshold = max(0.45*peak+0.55*floor, min(2.6*floor, 0.5*(floor+usual)), 0.1*usual)
		}
		last := len(runs) - 1
		down := v > threshold*1.08 || last >= 0 && runs[last].down && v > threshold*0.92
		switch {
		case last >= 0 && runs[last].down == down:
			runs[last].ticks++
		case last >= 1 && float64(runs[last].ticks) < dot/3: // a click
			runs[last-1].ticks += runs[last].ticks + 1
			runs = runs[:last]
		default:
			runs = append(runs, run{down: down, start: i, ticks: 1})
		}
	}
	return runs
}

// levels estimates an envelope's size with the key up and down, from a sample of it.
func levels(sizes []float32) (floor, usual float32) {
	var room [256]float32
	sample := room[:0]
	for i := 0; i < len(sizes); i += len(sizes)/len(room) + 1 {
		sample = append(sample, sizes[i])
	}
	slices.Sort(sample)
	return sample[len(sample)/6], sample[len(sample)*9/10]
}

// sound is the mean power of the ticks in some runs.
type sound struct{ tone, rest, other, ticks float64 }

// add takes in a run less its edges, where the key is moving.
func (s *sound) add(ticks []tick, r run) {
	edge := min(3, r.ticks/4)
	for _, t := range ticks[r.start+edge : r.end()-edge] {
		s.ticks++
		s.tone += (float64(dsp.Power(t.tone)) - s.tone) / s.ticks
		s.rest += (float64(t.rest) - s.rest) / s.ticks
		s.other += (float64(t.other) - s.other) / s.ticks
	}
}

// oneKeyedTone reports whether the tone alone comes and goes with the runs. Speech, packets and
// static bring other sound with their marks, and FSK and SSTV have another tone in their gaps.
func oneKeyedTone(ticks []tick, runs []run) bool {
	var down, up sound
	for _, r := range runs {
		if r.down {
			down.add(ticks, r)
		} else {
			up.add(ticks, r)
		}
	}
	keyed := down.tone - up.tone
	// The rest is mostly noise, whose mean is known only so well.
	chance := up.rest / math.Sqrt(min(down.ticks, up.ticks)+1)
	// A receiver's gain control also brings up the rest in the gaps, but as noise, little of which is near the tone.
	moves := up.rest-down.rest > 0.3*keyed+chance/2 && keyed < 6*up.tone
	return keyed > 1.2*up.tone && !moves &&
		down.rest-up.rest < 0.35*keyed+chance &&
		up.other-down.other < 0.3*keyed+chance/2
}
