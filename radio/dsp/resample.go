package dsp

import (
	"math"
	"math/cmplx"
)

// Resampler filters real samples and changes their rate by any ratio. Output
// k is the signal at k/outHz seconds: the filter's delay is taken out.
type Resampler struct {
	polyphase
	table []float32
}

// NewResampler returns a resampler that passes up to passHz and rejects from
// stopHz, which must be higher. Its cost goes with outHz·inHz/(stopHz-passHz).
// Nothing aliases into the pass band if passHz+stopHz is at most the lower rate.
func NewResampler(inHz, outHz int, passHz, stopHz float64) *Resampler {
	shape, reach := lowPassShape(passHz/float64(inHz), stopHz/float64(inHz))
	r := &Resampler{polyphase: newPolyphase(inHz, outHz, reach)}
	r.table = make([]float32, r.phases*r.taps)
	for i := range r.table {
		r.table[i] = float32(shape(r.offset(i/r.taps, i%r.taps)))
	}
	return r
}

// Process appends to out the output that samples complete.
func (r *Resampler) Process(out, samples []float32) []float32 {
	whole, rest := r.step()
	for len(samples) > 0 {
		for samples = r.feed(samples); r.ready(); r.advance(whole, rest) {
			window, first := r.window()
			out = append(out, Dot(window, r.table[first:]))
		}
	}
	return out
}

// Flush ends the stream and appends the output still in the filter.
func (r *Resampler) Flush(out []float32) []float32 { return r.Process(out, r.padding()) }

// Downconverter turns a band of real audio into complex baseband at any rate.
// Output k is the signal at k/outHz seconds: the filter's delay is taken out.
// A tone A·cos(2π(centre+f)t+φ) comes out as A·exp(i(2πft+φ)).
//
// The mixer is folded into the filter's taps, so all work is at the output rate.
type Downconverter struct {
	polyphase
	re, im []float32
	mixer  complex128    // at the start of the next window
	turn   [2]complex128 // of the mixer from one window to the next, by carry
}

// NewDownconverter returns a converter that passes centreHz ± passHz and
// rejects beyond centreHz ± stopHz, which must be wider. Its cost goes with
// outHz·inHz/(stopHz-passHz). Nothing aliases into the pass band if
// passHz+stopHz is at most outHz. Real audio has a mirror image below 0 Hz and
// above inHz/2, which comes through if the band reaches that far.
func NewDownconverter(inHz, outHz int, centreHz, passHz, stopHz float64) *Downconverter {
	shape, reach := lowPassShape(passHz/float64(inHz), stopHz/float64(inHz))
	d := &Downconverter{polyphase: newPolyphase(inHz, outHz, reach)}
	mixer := func(samples int) complex128 {
		return cmplx.Rect(1, -2*math.Pi*centreHz/float64(inHz)*float64(samples))
	}
	d.re, d.im = make([]float32, d.phases*d.taps), make([]float32, d.phases*d.taps)
	for tap := range d.taps {
		m := mixer(tap)
		for phase := range d.phases {
			gain := 2 * shape(d.offset(phase, tap))
			d.re[phase*d.taps+tap], d.im[phase*d.taps+tap] = float32(gain*real(m)), float32(gain*imag(m))
		}
	}
	whole, _ := d.step()
	d.mixer, d.turn = mixer(-d.lead), [2]complex128{mixer(whole), mixer(whole + 1)}
	return d
}

// Process appends to out the output that samples complete.
func (d *Downconverter) Process(out []complex64, samples []float32) []complex64 {
	whole, rest := d.step()
	for len(samples) > 0 {
		for samples = d.feed(samples); d.ready(); {
			window, first := d.window()
			re, im := Dot2(window, d.re[first:], d.im[first:])
			out = append(out, Mul(complex(re, im), complex64(d.mixer)))
			d.mixer *= d.turn[d.advance(whole, rest)]
		}
	}
	return out
}

// Flush ends the stream and appends the output still in the filter.
func (d *Downconverter) Flush(out []complex64) []complex64 { return d.Process(out, d.padding()) }
