package symbol

import (
	"birdwatch/radio/dsp"
	"birdwatch/radio/modem/internal/stream"
)

// phases is how finely a filter can be placed between two samples.
const phases = 16

// Filter is a matched filter that can be read at any time.
type Filter struct {
	perSymbol, length int
	taps              []float32
}

// NewFilter returns the filter of a pulse, at a whole number of samples a symbol.
func NewFilter(p stream.Pulse, perSymbol int) Filter {
	f := Filter{perSymbol: perSymbol, length: 2 * p.Reach * perSymbol}
	for i := range phases * f.length {
		offset := float64(i%f.length-f.length/2+1) - float64(i/f.length)/phases
		f.taps = append(f.taps, float32(p.Shape(offset/float64(perSymbol)))/float32(perSymbol))
	}
	return f
}

// Length returns the samples that the filter reads. A tape must begin with as many zeros.
func (f Filter) Length() int { return f.length }

// Place returns the first sample and the taps for a time in symbols.
func (f Filter) Place(t float64) (first int64, taps []float32) {
	return f.place(int64(t*float64(f.perSymbol*phases) + 0.5))
}

// place is Place for a time in phases of a sample.
func (f *Filter) place(at int64) (first int64, taps []float32) {
	return at/phases - int64(f.length/2) + 1, f.taps[int(at%phases)*f.length:][:f.length]
}

// Sampler gives a filtered signal's value at each symbol.
type Sampler struct {
	Filter
	// Re and Im take the signal. Im stays empty for a real one.
	Re, Im   dsp.Tape[float32]
	clock    *Clock
	energies int64
	instants []float64
}

// NewSampler returns a sampler.
func NewSampler(f Filter, clock *Clock) *Sampler {
	return &Sampler{Filter: f, clock: clock, Re: dsp.NewTape[float32](f.length), Im: dsp.NewTape[float32](f.length)}
}

// Instants returns the times, in nominal symbols, that the signal added since
// the last call settles. [Sampler.At] can read them until the next call.
func (s *Sampler) Instants() []float64 {
	needed := (s.energies/PerSymbol-int64(s.clock.Delay()))*int64(s.perSymbol) - int64(s.length)
	s.Re.Forget(needed)
	s.Im.Forget(needed)
	s.instants = s.instants[:0]
	for ; s.energies*int64(s.perSymbol)/PerSymbol+int64(s.length) < s.Re.End(); s.energies++ {
		s.instants = s.clock.Push(s.instants, s.energy())
	}
	return s.instants
}

// energy returns the next one for the clock. Most of the filter's work is here, so it finds its place in whole numbers.
func (s *Sampler) energy() float32 {
	first, taps := s.place(s.energies * int64(s.perSymbol*phases/PerSymbol))
	if s.Im.End() == 0 {
		re := dsp.Dot(taps, s.Re.Window(first, s.length))
		return re * re
	}
	re, im := dsp.Dot2(taps, s.Re.Window(first, s.length), s.Im.Window(first, s.length))
	return re*re + im*im
}

// At returns the filter's output at a time in nominal symbols.
func (s *Sampler) At(t float64) complex64 {
	first, taps := s.Place(t)
	if s.Im.End() == 0 {
		return complex(dsp.Dot(taps, s.Re.Window(first, s.length)), 0)
	}
	return complex(dsp.Dot2(taps, s.Re.Window(first, s.length), s.Im.Window(first, s.length)))
}
