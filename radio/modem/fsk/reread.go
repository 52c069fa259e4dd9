package fsk

import (
	"math"

	"birdwatch/radio/dsp"
	"birdwatch/radio/modem/internal/packet"
	"birdwatch/radio/modem/internal/repair"
	"birdwatch/radio/modem/internal/symbol"
)

// reread does the work of [packet.Source.Reread], given the times of the core's first and last symbols.
func (f *frontEnd) reread(firstS, lastS float64, core, whole packet.Stretch) []float32 {
	rough := symbol.Between(firstS*f.baud, lastS*f.baud, core.Len())
	offset := packet.Offset(f.readGrid(rough, 0, core.Len()))
	grid := symbol.Fit(rough, core.Len(), func(t float64) float32 {
		v := f.filtered(t) - offset
		return v * v
	})
	soft := f.readGrid(grid, int(whole.From-core.From), whole.Len())
	removeOffset(soft, int(core.From-whole.From), core.Len())
	return soft
}

func (f *frontEnd) readGrid(grid symbol.Grid, first, count int) []float32 {
	soft := make([]float32, count)
	for i := range soft {
		soft[i] = f.filtered(grid.At(float64(first + i)))
	}
	return soft
}

// filtered returns the receive filter's output at a time in nominal symbols, with the offset left in.
func (f *frontEnd) filtered(t float64) float32 {
	first, taps := f.sampler.Place(max(0, t))
	if first < f.audio.Start() || first+int64(len(taps)) > f.audio.End() {
		return 0
	}
	return dsp.Dot(taps, f.audio.Window(first, len(taps)))
}

// removeOffset follows the offset outwards from the middle of the core, so that nothing beyond
// a burst's end bears on the burst. It must follow, since AC coupling makes an offset die away.
func removeOffset(soft []float32, coreFrom, coreCount int) {
	const (
		gain      = 1.0 / 48
		firstSpan = 64
	)
	middle := coreFrom + coreCount/2
	half := min(coreCount/2, firstSpan)
	start := packet.Offset(soft[middle-half : middle+half])
	for i := range soft {
		soft[i] -= start
	}
	level, _ := repair.Clarity(soft[middle-half : middle+half])
	follow := func(from, direction int) {
		var offset float32
		for i := from; i >= 0 && i < len(soft); i += direction {
			soft[i] -= offset
			offset += gain * (soft[i] - float32(math.Copysign(level, float64(soft[i]))))
		}
	}
	follow(middle, 1)
	follow(middle-1, -1)
}
