package cw

import (
	"math"
	"slices"
	"strings"

	"birdwatch/radio/dsp"
)

// The dots that are tried, in ticks: from 40 words a minute down to 5.
const shortestDot, longestDot, dotStep = 6.0, 48.0, 1.08

// run is a stretch with the key down or up.
type run struct {
	down  bool
	ticks float64
}

// readOrSplit finds Morse that shares its line with something else, such as a packet just before it.
func readOrSplit(ticks []complex64) string {
	const shortest = 4 * tickHz
	text := read(ticks)
	if text != "" || len(ticks) < 2*shortest {
		return text
	}
	sizes, cut := (&envelope{ticks: ticks}).at(2*tickHz), shortest/2
	for i := cut; i < len(ticks)-shortest/2; i++ {
		if sizes[i] < sizes[cut] {
			cut = i
		}
	}
	return strings.TrimSpace(readOrSplit(ticks[:cut]) + " " + readOrSplit(ticks[cut:]))
}

// read returns the text of a line, or "" if it is not Morse. It tries every
// speed with the filter that suits it, and keeps the one whose runs fit best.
func read(ticks []complex64) string {
	var best []run
	bestDot, bestFit, tone := 0.0, 0.0, envelope{ticks: ticks}
	for dot := shortestDot; dot < longestDot; dot *= dotStep {
		runs := slice(tone.at(dot), dot)
		if f := fit(runs, dot); f > bestFit {
			best, bestDot, bestFit = runs, dot, f
		}
	}
	text := spell(best, bestDot)
	// Noise and data spell mostly the shortest letters, or none.
	long := len(strings.Map(func(r rune) rune {
		if len(alphabet[r]) < 3 {
			return -1
		}
		return r
	}, text))
	if bestFit < 0.68 || long < 3 || 4*long < len(strings.ReplaceAll(text, " ", "")) {
		return ""
	}
	return text
}

// envelope measures the tone. It keeps its work, most of which serves the next speed too.
type envelope struct {
	ticks    []complex64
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
	if coherent := min(4, int(dot/3)); coherent != e.coherent {
		e.coherent = coherent
		for i := range n {
			var sum complex64
			for _, z := range e.ticks[max(0, i-coherent):min(n, i+coherent+1)] {
				sum += z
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
		case last >= 1 && runs[last].ticks < dot/3: // a click
			runs[last-1].ticks += runs[last].ticks + 1
			runs = runs[:last]
		default:
			runs = append(runs, run{down, 1})
		}
	}
	return runs
}

// levels estimates an envelope's size with the key up and down, from a sample of it.
func levels(sizes []float32) (floor, usual float32) {
	var room [512]float32
	sample := room[:0]
	for i := 0; i < len(sizes); i += len(sizes)/len(room) + 1 {
		sample = append(sample, sizes[i])
	}
	slices.Sort(sample)
	return sample[len(sample)/5], sample[len(sample)*9/10]
}

// fit says from 0 to 1 how near the runs are to 1 or 3 dots. Longer gaps are free.
func fit(runs []run, dot float64) float64 {
	var sum, count float64
	for _, r := range runs {
		dots := r.ticks / dot
		if !r.down && dots > 4 {
			sum, count = sum+0.25, count+0.5
			continue
		}
		miss := min(math.Abs(math.Log(dots)), 1.5*math.Abs(math.Log(dots/3)))
		sum, count = sum+math.Exp(-miss*miss/0.18), count+1
	}
	return sum / (count + 1)
}

func spell(runs []run, dot float64) string {
	var text strings.Builder
	code := ""
	for _, r := range append(runs, run{false, math.Inf(1)}) {
		switch dots := r.ticks / dot; {
		case r.down && dots < 1.9:
			code += "."
		case r.down && dots < 6:
			code += "-"
		case r.down:
			code += "?" // a carrier
		case dots > 1.9 && code != "":
			letter, known := letters[code]
			if !known {
				letter = unread
			}
			if text.WriteRune(letter); dots > 5.2 {
				text.WriteByte(' ')
			}
			code = ""
		}
	}
	return strings.TrimSpace(text.String())
}
