package fsk

import (
	"cmp"
	"math"

	"birdwatch/radio/dsp"
	"birdwatch/radio/modem/internal/packet"
	"birdwatch/radio/modem/internal/stream"
	"birdwatch/radio/modem/internal/symbol"
)

// offsetSpan is the symbols, centred on each, whose mean is taken as the discriminator's offset.
const offsetSpan = 512

// sample is the filter's output at a symbol, and half a symbol later.
type sample struct {
	centre, edge float32
	timeS        float64
}

// frontEnd turns baseband audio into symbols.
type frontEnd struct {
	baud      float64
	perSymbol int64
	span      int64
	resampler *dsp.Resampler
	audio     dsp.Tape[float32]
	// kept is the symbols of audio that are held for a second reading.
	kept    int64
	sum     float64
	centred int64
	sampler *symbol.Sampler
	raw     dsp.Tape[sample]
	// ones and size are the sums of sign and magnitude over the symbols around the next to be given.
	ones, size float64
	out        []sample
}

func pulse(manchester bool) stream.Pulse {
	if manchester {
		return stream.Manchester(2)
	}
	return stream.Rounded(0.8)
}

func newFrontEnd(baud, rateHz int, manchester bool) *frontEnd {
	perSymbol, topHz, receive := 4, 0.75*float64(baud), stream.Rounded(1.2)
	if manchester {
		perSymbol, topHz, receive = 8, 2*float64(baud), pulse(true)
	}
	const kept = packet.Reach + 3*offsetSpan
	span := offsetSpan * perSymbol
	passHz := min(topHz*0.75, 0.45*float64(rateHz))
	stopHz := min(topHz*1.75, 0.55*float64(rateHz))
	return &frontEnd{
		baud:      float64(baud),
		perSymbol: int64(perSymbol),
		span:      int64(span),
		resampler: dsp.NewResampler(rateHz, baud*perSymbol, passHz, stopHz),
		audio:     packet.NewTapeFor[float32](span, kept*perSymbol),
		kept:      kept,
		centred:   -int64(span / 2),
		sampler:   symbol.NewSampler(symbol.NewFilter(receive, perSymbol), symbol.NewClock(8, 0.02)),
		raw:       dsp.NewTape[sample](offsetSpan),
	}
}

// process returns the symbols that samples settle, which are valid until the next call.
func (f *frontEnd) process(samples []float32) []sample {
	f.audio.Data = f.resampler.Process(f.audio.Data, samples)
	half, scale := f.span/2, 1/float64(f.span)
	for ; f.centred+half < f.audio.End(); f.centred++ {
		f.sum += float64(f.audio.At(f.centred+half)) - float64(f.audio.At(f.centred-half))
		if f.centred >= 0 {
			f.sampler.Re.Add(f.audio.At(f.centred) - float32(f.sum*scale))
		}
	}
	f.audio.Forget(f.centred - f.kept*f.perSymbol)
	f.out = f.out[:0]
	for _, t := range f.sampler.Instants() {
		f.restore(sample{real(f.sampler.At(t)), real(f.sampler.At(t + 0.5)), t / f.baud})
	}
	f.raw.Forget(f.raw.End() - offsetSpan)
	return f.out
}

// restore puts back the part of the mean that was the data's own, which would cost a quarter of a decibel.
func (f *frontEnd) restore(s sample) {
	now, old := float64(s.centre), float64(f.raw.At(f.raw.End()-offsetSpan).centre)
	f.ones += float64(cmp.Compare(now, 0) - cmp.Compare(old, 0))
	f.size += math.Abs(now) - math.Abs(old)
	if f.raw.Add(s); f.raw.End() >= offsetSpan/2 {
		s = f.raw.At(f.raw.End() - offsetSpan/2)
		own := float32(f.ones * f.size / (offsetSpan * offsetSpan))
		f.out = append(f.out, sample{s.centre + own, s.edge + own, s.timeS})
	}
}
