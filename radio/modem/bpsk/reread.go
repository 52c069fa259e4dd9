package bpsk

import (
	"math"
	"slices"

	"birdwatch/radio/dsp"
	"birdwatch/radio/modem/internal/packet"
	"birdwatch/radio/modem/internal/psk"
	"birdwatch/radio/modem/internal/stream"
	"birdwatch/radio/modem/internal/symbol"
)

func (d *demodulator) Reread(core, whole packet.Stretch) []float32 {
	known := d.symbols.Window(core.From, core.Len())
	baud := float64(d.Baud)
	rough := symbol.Between(known[0].TimeS*baud, known[len(known)-1].TimeS*baud, len(known))
	first := int(whole.From - core.From)
	from := rough.At(float64(first))
	to := rough.At(float64(first + whole.Len()))
	e := d.excerpt(from, to, medianCarrierHz(known))

	grid := symbol.Fit(rough, len(known), func(t float64) float32 { return dsp.Power(e.at(t)) })
	symbols := make([]complex64, whole.Len())
	for i := range symbols {
		symbols[i] = e.at(grid.At(float64(first + i)))
	}
	return followPhase(symbols, -first, len(known))
}

func medianCarrierHz(symbols []psk.Symbol) float64 {
	carriers := make([]float32, len(symbols))
	for i, s := range symbols {
		carriers[i] = s.CarrierHz
	}
	slices.Sort(carriers)
	return float64(carriers[len(carriers)/2])
}

// excerpt is a piece of the audio, mixed down by a fixed carrier.
type excerpt struct {
	filter symbol.Filter
	re, im []float32
	// start is the time of the first sample, in nominal symbols.
	start float64
}

// excerpt returns the audio between two times in nominal symbols, or as much of it as is held.
func (d *demodulator) excerpt(from, to, carrierHz float64) excerpt {
	baud := float64(d.Baud)
	samplesPerSymbol := float64(d.rateHz) / baud
	first := max(d.audio.Start(), int64(from*samplesPerSymbol))
	end := max(first, min(d.audio.End(), int64(to*samplesPerSymbol)))
	band := dsp.NewDownconverter(d.rateHz, d.Baud*perSymbol, carrierHz, 0.75*baud, 1.75*baud)
	e := excerpt{filter: symbol.NewFilter(stream.RootRaisedCosine(rollOff), perSymbol)}
	// Silence goes first, for the filter to reach back into.
	e.re = make([]float32, e.filter.Length())
	e.im = make([]float32, e.filter.Length())
	e.start = float64(first)/samplesPerSymbol - float64(e.filter.Length())/perSymbol
	for _, z := range band.Process(nil, d.audio.Window(first, int(end-first))) {
		e.re = append(e.re, real(z))
		e.im = append(e.im, imag(z))
	}
	return e
}

// at returns the matched filter's output at a time in nominal symbols.
func (e excerpt) at(t float64) complex64 {
	first, taps := e.filter.Place(max(0, t-e.start))
	if first < 0 || int(first)+len(taps) > len(e.re) {
		return 0
	}
	return complex(dsp.Dot2(taps, e.re[first:], e.im[first:]))
}

// followPhase runs a Costas loop outwards from the middle of the core, so that
// nothing beyond a burst's end bears on the burst. It returns the soft symbols.
func followPhase(symbols []complex64, coreFrom, coreCount int) []float32 {
	const (
		phaseGain     = 0.12
		frequencyGain = 0.004
		firstSpan     = 48
	)
	middle := coreFrom + coreCount/2
	half := min(coreCount/2, firstSpan)
	startTurns, startSpeed, level := carrierOf(symbols[middle-half : middle+half])
	startTurns += startSpeed * float64(half)
	soft := make([]float32, len(symbols))
	for _, direction := range []int{-1, 1} {
		turns := startTurns
		speed := startSpeed * float64(direction)
		for i := middle; i >= 0 && i < len(symbols); i += direction {
			z := dsp.MulConj(symbols[i], dsp.Phasor(turns))
			soft[i] = real(z)
			miss := float64(imag(z)) / math.Copysign(level, float64(real(z)))
			missTurns := max(-1, min(1, miss)) / (2 * math.Pi)
			speed += frequencyGain * missTurns
			turns += speed + phaseGain*missTurns
		}
	}
	return soft
}

// carrierOf returns the carrier's phase at the first symbol, its turns a symbol, and the symbols' level.
func carrierOf(symbols []complex64) (turns, speed, level float64) {
	const fastest = 1.0 / 16 // turns a symbol
	squares := make([]complex64, len(symbols))
	for i, z := range symbols {
		squares[i] = dsp.Mul(z, z)
	}
	var best complex64
	step := 1 / (8 * float64(len(symbols)))
	for try := -fastest; try <= fastest; try += step {
		line := dsp.Tone(squares, 2*try)
		if dsp.Abs(line) > dsp.Abs(best) {
			best = line
			speed = try
		}
	}
	level = math.Sqrt(float64(dsp.Abs(best))/float64(len(symbols))) + 1e-30
	return dsp.Arg(best) / (4 * math.Pi), speed, level
}
