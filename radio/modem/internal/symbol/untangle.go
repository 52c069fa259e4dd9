package symbol

import "birdwatch/radio/modem/internal/repair"

// Untangle takes out of a frame's soft symbols, in place, what their neighbours
// have spilled into them. A matched filter lets in the least noise but leaves
// that spill, which costs a Phase 3 block 0.8 dB. Subtracting it, as measured on
// the frame itself, adds no noise as an equaliser would (Gersho and Lim).
func Untangle(soft []float32) {
	mean, _ := repair.Clarity(soft)
	size := float32(mean)
	if !(size > 0) { // silence, or no symbols at all
		return
	}
	// A doubtful symbol is given less than its whole level.
	levels := make([]float32, len(soft))
	for i, v := range soft {
		levels[i] = max(-1, min(1, 4*v/size))
	}
	for _, offset := range [...]int{-1, 1, -2, 2} {
		from, to := max(0, -offset), len(soft)-max(0, offset)
		var sum float32
		for i := from; i < to; i++ {
			sum += (soft[i] - size*levels[i]) * levels[i+offset]
		}
		spill := sum / float32(len(soft))
		for i := from; i < to; i++ {
			soft[i] -= spill * levels[i+offset]
		}
	}
}
