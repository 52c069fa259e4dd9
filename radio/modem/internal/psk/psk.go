// Package psk turns BPSK audio into coherent symbols, with no loop to lock:
//
//	audio -> band -> carrier from the squared signal's line -> matched filter and clock -> phase
package psk

import (
	"math"
	"time"

	"birdwatch/radio/dsp"
	"birdwatch/radio/modem"
	"birdwatch/radio/modem/internal/stream"
	"birdwatch/radio/modem/internal/symbol"
)

// Design is what differs between the BPSK modes.
type Design struct {
	Baud, PerSymbol int
	Pulse           stream.Pulse
	// LowHz and HighHz bound the carrier, and TopHz the audio that is used.
	LowHz, HighHz, TopHz float64
	// Ridge follows the carrier; its bounds are filled in. Smooth is the hops either side over which it is averaged.
	Ridge  dsp.RidgeOptions
	Smooth int
	// Group and Tolerance are the clock's.
	Group     int
	Tolerance float64
	// PhaseSpan is the symbols from which the phase is estimated.
	PhaseSpan int
}

// Symbol is one of a BPSK signal, turned so that its data lie on the real axis.
type Symbol struct {
	Z complex64
	// Turn is its product with the conjugate of the last, which needs no phase.
	Turn      float32
	CarrierHz float32
	TimeS     float64
}

// Receiver is the front end of a BPSK demodulator.
type Receiver struct {
	Design
	band     *dsp.Downconverter
	centreHz float64
	base     dsp.Tape[complex64]
	squared  dsp.Tape[complex64]
	ridge    *dsp.Ridge
	doubled  dsp.Tape[float64] // twice the carrier, a hop each
	mixed    int64             // hops
	turns    float64
	sampler  *symbol.Sampler

	raw        dsp.Tape[Symbol]
	sqRe, sqIm dsp.Tape[float32]
	window     []float32
	phased     int64
	axis       complex64
	out        []Symbol
	recent     dsp.Tape[Symbol]
}

// shown is the symbols from which the status is judged.
const shown = 256

// New returns a receiver.
func New(d Design, rateHz int) *Receiver {
	r := &Receiver{
		Design: d, base: dsp.NewTape[complex64](d.Ridge.Hop), squared: dsp.NewTape[complex64](d.Ridge.Size), doubled: dsp.NewTape[float64](d.Smooth),
		sampler: symbol.NewSampler(symbol.NewFilter(d.Pulse, d.PerSymbol), symbol.NewClock(d.Group, d.Tolerance)),
		raw:     dsp.NewTape[Symbol](1), sqRe: dsp.NewTape[float32](d.PhaseSpan), sqIm: dsp.NewTape[float32](d.PhaseSpan),
		window: dsp.Hann(d.PhaseSpan), axis: 1, recent: dsp.NewTape[Symbol](shown),
	}
	r.band, r.centreHz = stream.Band(rateHz, d.Baud*d.PerSymbol, 0, d.TopHz)
	d.Ridge.Low, d.Ridge.High = 2*(d.LowHz-r.centreHz)/r.rateHz(), 2*(d.HighHz-r.centreHz)/r.rateHz()
	r.ridge = dsp.NewRidge(d.Ridge)
	return r
}

func (r *Receiver) rateHz() float64 { return float64(r.Baud * r.PerSymbol) }

// Delay returns how long a symbol takes to come out.
func (r *Receiver) Delay() time.Duration {
	samples := r.Ridge.Size + (r.Ridge.Lag+r.Smooth+1)*r.Ridge.Hop + (36*r.Group+r.PhaseSpan)*r.PerSymbol
	return stream.Seconds(float64(samples) / r.rateHz())
}

// Process returns the symbols that samples settle, which are valid until the next call.
func (r *Receiver) Process(samples []float32) []Symbol {
	held := len(r.base.Data)
	r.base.Data = r.band.Process(r.base.Data, samples)
	for _, z := range r.base.Data[held:] {
		r.squared.Add(dsp.Mul(z, z))
	}
	r.doubled.Data = r.ridge.Follow(r.doubled.Data, &r.squared)
	r.squared.Forget(r.ridge.Needs())
	r.mix()
	for _, t := range r.sampler.Instants() {
		z, hop := r.sampler.At(t), int64(t*float64(r.PerSymbol))/int64(r.Ridge.Hop)
		r.raw.Add(Symbol{Z: z, TimeS: t / float64(r.Baud), CarrierHz: float32(r.centreHz + r.doubled.At(hop)/2*r.rateHz())})
		z = dsp.Mul(z, z)
		r.sqRe.Add(real(z))
		r.sqIm.Add(imag(z))
	}
	r.doubled.Forget(r.mixed - int64(r.Smooth+4+36*r.Group*r.PerSymbol/r.Ridge.Hop))
	r.phase()
	r.recent.Data = append(r.recent.Data, r.out...)
	r.recent.Forget(r.recent.End() - shown)
	return r.out
}

func (r *Receiver) mix() {
	hop := int64(r.Ridge.Hop)
	for ; r.mixed+int64(r.Smooth) < r.doubled.End(); r.mixed++ {
		from, to := max(0, r.mixed*hop-hop/2), r.mixed*hop+hop/2
		carrier := r.smoothed() / 2
		mixer, step := dsp.Phasor(-r.turns), dsp.Phasor(-carrier)
		for _, z := range r.base.Window(from, int(to-from)) {
			z, mixer = dsp.Mul(z, mixer), dsp.Mul(mixer, step)
			r.sampler.Re.Add(real(z))
			r.sampler.Im.Add(imag(z))
		}
		r.turns = math.Mod(r.turns+carrier*float64(to-from), 1)
		r.base.Forget(to)
	}
}

// smoothed averages pairs of hops either side, so that a drift is not biased, and stops at a jump.
func (r *Receiver) smoothed() float64 {
	here := r.doubled.At(r.mixed)
	sum, count := here, 1.0
	for i := int64(1); i <= int64(r.Smooth); i++ {
		pair := r.doubled.At(r.mixed-i) + r.doubled.At(r.mixed+i)
		if math.Abs(pair/2-here)*float64(r.Ridge.Size) > 2 {
			break
		}
		sum, count = sum+pair, count+2
	}
	return sum / count
}

// phase halves the angle of the squared symbols' mean (Viterbi and Viterbi).
func (r *Receiver) phase() {
	r.out = r.out[:0]
	half := int64(r.PhaseSpan / 2)
	for ; r.phased+half <= r.raw.End(); r.phased++ {
		mean := complex(dsp.Dot2(r.window, r.sqRe.Window(r.phased-half, r.PhaseSpan), r.sqIm.Window(r.phased-half, r.PhaseSpan)))
		// Of the two square roots, this is the one nearer the last.
		root := dsp.MulConj(mean, r.axis) + dsp.Scale(r.axis, dsp.Abs(mean))
		if size := dsp.Abs(root); size > 1e-18 {
			r.axis = dsp.Scale(root, 1/size)
		}
		s := r.raw.At(r.phased)
		s.Turn, s.Z = real(dsp.MulConj(s.Z, r.raw.At(r.phased-1).Z)), dsp.MulConj(s.Z, r.axis)
		r.out = append(r.out, s)
	}
	r.raw.Forget(r.phased - 1)
	r.sqRe.Forget(r.phased - half)
	r.sqIm.Forget(r.phased - half)
}

// Measure returns the symbols' amplitude and their Es/N0 as a ratio. The imaginary axis holds noise alone.
func Measure(symbols []Symbol) (amplitude, esN0 float64) {
	var re, im float64
	for _, s := range symbols {
		re += float64(real(s.Z) * real(s.Z))
		im += float64(imag(s.Z) * imag(s.Z))
	}
	if re <= im {
		return 0, 0
	}
	return math.Sqrt((re - im) / float64(len(symbols))), (re - im) / (2*im + 1e-6*re)
}

// Status fills in the lock, which takes an Es/N0, and what goes with it.
func (r *Receiver) Status(s modem.Status, lockEsN0 float64) modem.Status {
	symbols := r.recent.Window(r.recent.End()-shown, shown)
	amplitude, esN0 := Measure(symbols)
	if s.Locked = esN0 > lockEsN0; s.Locked {
		s.CarrierHz, s.EbN0DB, s.HasEbN0 = float64(symbols[shown/2].CarrierHz), dsp.Decibels(esN0), true
	}
	for i := 0; i < shown && amplitude > 0; i++ {
		z := dsp.Scale(symbols[i].Z, float32(1/amplitude))
		s.Constellation = append(s.Constellation, modem.Point{I: real(z), Q: imag(z)})
	}
	return s
}
