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
	// SlideHzPerS is the fastest drift that is sought. With 0 it is what the ridge follows unaided.
	SlideHzPerS float64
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
	// AtStep is set beside a tuning step, where the phase may have been carried over half a turn wrong.
	AtStep bool
}

// Receiver is the front end of a BPSK demodulator.
type Receiver struct {
	Design
	band     *dsp.Downconverter
	centreHz float64
	carrier  *carrier
	sampler  *symbol.Sampler

	raw        dsp.Tape[Symbol]
	sqRe, sqIm dsp.Tape[float32]
	// window weighs the symbols that give the phase, and brief does so near a jump of the carrier.
	window, brief []float32
	phased        int64
	axis          complex64
	out           []Symbol
	recent        dsp.Tape[Symbol]
	lock          lock
	ahead         lookout
}

// shown is the symbols that the status describes.
const shown = 256

// New returns a receiver.
func New(d Design, rateHz int) *Receiver {
	r := &Receiver{
		Design:  d,
		sampler: symbol.NewSampler(symbol.NewFilter(d.Pulse, d.PerSymbol), symbol.NewClock(d.Group, d.Tolerance)),
		raw:     dsp.NewTape[Symbol](1),
		sqRe:    dsp.NewTape[float32](d.PhaseSpan),
		sqIm:    dsp.NewTape[float32](d.PhaseSpan),
		window:  dsp.Hann(d.PhaseSpan),
		brief:   dsp.Hann(min(d.PhaseSpan, 32)),
		axis:    1,
		recent:  dsp.NewTape[Symbol](shown),
	}
	r.band, r.centreHz = stream.Band(rateHz, d.Baud*d.PerSymbol, 0, d.TopHz)
	d.Ridge.Low = 2 * (d.LowHz - r.centreHz) / r.rateHz()
	d.Ridge.High = 2 * (d.HighHz - r.centreHz) / r.rateHz()
	d.Ridge.Steepest = 2 * d.SlideHzPerS / (r.rateHz() * r.rateHz())
	r.carrier = newCarrier(d.Ridge, d.Smooth)
	r.ahead.delayS = r.Delay().Seconds()
	return r
}

func (r *Receiver) rateHz() float64 { return float64(r.Baud * r.PerSymbol) }

// Delay returns how long a symbol takes to come out.
func (r *Receiver) Delay() time.Duration {
	samples := r.carrier.delay() + r.samplerDelay() + r.PhaseSpan*r.PerSymbol
	return stream.Seconds(float64(samples) / r.rateHz())
}

// samplerDelay is in samples.
func (r *Receiver) samplerDelay() int { return 36 * r.Group * r.PerSymbol }

// Process returns the symbols that samples settle, which are valid until the next call.
func (r *Receiver) Process(samples []float32) []Symbol {
	r.carrier.base.Data = r.band.Process(r.carrier.base.Data, samples)
	r.carrier.remove(&r.sampler.Re, &r.sampler.Im)
	for _, t := range r.sampler.Instants() {
		z := r.sampler.At(t)
		carrierHz := r.centreHz + r.carrier.near(int64(t*float64(r.PerSymbol)))*r.rateHz()
		r.raw.Add(Symbol{Z: z, TimeS: t / float64(r.Baud), CarrierHz: float32(carrierHz)})
		squared := dsp.Mul(z, z)
		r.sqRe.Add(real(squared))
		r.sqIm.Add(imag(squared))
	}
	r.phase()
	r.carrier.forget(r.sampler.Re.End() - int64(r.samplerDelay()+2*r.PhaseSpan*r.PerSymbol))
	r.recent.Data = append(r.recent.Data, r.out...)
	r.lock.follow(&r.recent)
	r.recent.Forget(r.recent.End() - shown)
	r.ahead.note(r.carrier.ridge.Strength(), float64(r.carrier.base.End())/r.rateHz())
	return r.out
}

// phase halves the angle of the squared symbols' mean (Viterbi and Viterbi).
func (r *Receiver) phase() {
	r.out = r.out[:0]
	half := int64(r.PhaseSpan / 2)
	for ; r.phased+half <= r.raw.End(); r.phased++ {
		s := r.raw.At(r.phased)
		window := r.window
		if r.carrier.jumpsNear(int64(s.TimeS*r.rateHz()), half*int64(r.PerSymbol)) {
			window = r.brief // the frequency is less well known there
			s.AtStep = r.carrier.jumpsNear(int64(s.TimeS*r.rateHz()), 3*int64(r.PerSymbol))
		}
		first := r.phased - int64(len(window)/2)
		mean := complex(dsp.Dot2(window, r.sqRe.Window(first, len(window)), r.sqIm.Window(first, len(window))))
		// Of the two square roots, this is the one nearer the last.
		root := dsp.MulConj(mean, r.axis) + dsp.Scale(r.axis, dsp.Abs(mean))
		if size := dsp.Abs(root); size > 1e-18 {
			r.axis = dsp.Scale(root, 1/size)
		}
		s.Turn = real(dsp.MulConj(s.Z, r.raw.At(r.phased-1).Z))
		s.Z = dsp.MulConj(s.Z, r.axis)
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

// Locked reports whether the latest symbols are those of BPSK data at this speed.
func (r *Receiver) Locked() bool { return r.lock.held }

// Status fills in the lock, which also takes an Es/N0, and what goes with it.
func (r *Receiver) Status(s modem.Status, lockEsN0 float64) modem.Status {
	symbols := r.recent.Window(r.recent.End()-shown, shown)
	amplitude, esN0 := Measure(symbols)
	s.Locked = r.lock.held && !r.ahead.gone() && esN0 > lockEsN0
	if s.Locked {
		s.CarrierHz = float64(symbols[shown/2].CarrierHz)
		s.EbN0DB, s.HasEbN0 = dsp.Decibels(esN0), true
	}
	for i := 0; i < shown && amplitude > 0; i++ {
		z := dsp.Scale(symbols[i].Z, float32(1/amplitude))
		s.Constellation = append(s.Constellation, modem.Point{I: real(z), Q: imag(z)})
	}
	return s
}
