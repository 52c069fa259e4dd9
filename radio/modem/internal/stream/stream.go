// Package stream is what every modem needs at its edges: fixed blocks in, and a carrier out.
package stream

import (
	"math"
	"time"

	"birdwatch/decode/telemetry"
	"birdwatch/radio/dsp"
	"birdwatch/radio/modem"
)

// blocksPerS sets how often a core is run.
const blocksPerS = 25

// Core is a demodulator that is given blocks of one size.
type Core interface {
	// Block takes the next samples and returns the frames completed.
	Block(samples []float32) []telemetry.Frame
	Status() modem.Status
}

// Finisher is a core that holds frames which silence alone would not bring out.
type Finisher interface{ Finish() []telemetry.Frame }

type blocks struct {
	Core
	held  []float32
	drain int
}

// New makes a demodulator of a core. Because the core always sees the same
// blocks, its frames cannot depend on how the input was cut. At the end it is
// given silence for as long as its delay.
func New(core Core, rateHz int, delay time.Duration) modem.Demodulator {
	return &blocks{core, make([]float32, 0, rateHz/blocksPerS), int(delay.Seconds()*blocksPerS) + 2}
}

func (b *blocks) Process(samples []float32) (frames []telemetry.Frame) {
	for size := cap(b.held); len(samples) > 0; {
		if len(b.held) == 0 && len(samples) >= size {
			frames, samples = append(frames, b.Block(samples[:size])...), samples[size:]
			continue
		}
		n := min(len(samples), size-len(b.held))
		if b.held, samples = append(b.held, samples[:n]...), samples[n:]; len(b.held) == size {
			frames, b.held = append(frames, b.Block(b.held)...), b.held[:0]
		}
	}
	return frames
}

func (b *blocks) Flush() (frames []telemetry.Frame) {
	silence := make([]float32, cap(b.held))
	for range b.drain {
		frames = append(frames, b.Process(silence)...)
	}
	if f, ok := b.Core.(Finisher); ok {
		frames = append(frames, f.Finish()...)
	}
	return frames
}

// CheckRate refuses a sample rate that cannot carry a mode.
func CheckRate(mode telemetry.Mode, rateHz, neededHz int) error {
	if rateHz < neededHz {
		return &modem.RateError{Mode: mode, RateHz: rateHz, NeededHz: neededHz}
	}
	return nil
}

// Band returns a converter of the audio from lowHz to highHz, or as much of it as the rate carries, and its centre.
func Band(rateHz, outHz int, lowHz, highHz float64) (converter *dsp.Downconverter, centreHz float64) {
	highHz = min(highHz, float64(rateHz)/2)
	half, edge := (highHz-lowHz)/2, (highHz-lowHz)/12
	return dsp.NewDownconverter(rateHz, outHz, lowHz+half, half-edge, half+edge), lowHz + half
}

// Seconds converts to a duration.
func Seconds(s float64) time.Duration { return time.Duration(s * float64(time.Second)) }

// Signal describes a frame that lay between two times, in seconds. An ebN0 of 0 means that none was measured.
func Signal(startS, endS, carrierHz, ebN0 float64) *telemetry.Signal {
	s := &telemetry.Signal{Offset: Seconds(max(0, startS)), Duration: Seconds(endS - startS), CarrierHz: carrierHz}
	if ebN0 > 0 && !math.IsInf(ebN0, 0) {
		s.EbN0DB, s.HasEbN0 = dsp.Decibels(ebN0), true
	}
	return s
}

// Tones returns phase-continuous audio of a given length, whose frequency at each time in seconds is hz plus the waveform's drift.
func Tones(w modem.Waveform, seconds float64, hz func(t float64) float64) []float32 {
	out := make([]float32, int(seconds*float64(w.RateHz)))
	turns, dt := 0.0, 1/float64(w.RateHz)
	for i := range out {
		t := (float64(i) + 0.5) * dt
		out[i] = imag(dsp.Phasor(turns))
		turns += (hz(t) + w.DriftHzPerS*t) * dt
	}
	return out
}

// Pulse is the shape of a symbol, as a function of the time from its middle in symbols.
type Pulse struct {
	Shape func(t float64) float64
	// Reach is the symbols either side beyond which it is nothing.
	Reach int
}

// RootRaisedCosine returns that pulse.
func RootRaisedCosine(rollOff float64) Pulse {
	return Pulse{func(t float64) float64 { return dsp.RootRaisedCosine(t, rollOff) }, 4}
}

// Rounded returns a square pulse of one symbol through a Gaussian filter whose 3 dB point is bandwidth times the symbol rate.
func Rounded(bandwidth float64) Pulse {
	k := math.Pi * bandwidth * math.Sqrt(2/math.Ln2)
	return Pulse{func(t float64) float64 { return (math.Erf(k*(t+0.5)) - math.Erf(k*(t-0.5))) / 2 }, 2}
}

// Manchester returns a pulse of two opposite halves, filtered as by [Rounded].
func Manchester(bandwidth float64) Pulse {
	half := Rounded(bandwidth / 2).Shape
	return Pulse{func(t float64) float64 { return half(2*t+0.5) - half(2*t-0.5) }, 1}
}

// Shape returns levels, a byte each, as a train of pulses that peaks at 1.
func Shape(levels []byte, p Pulse, baud float64, rateHz int) []float32 {
	const steps = 256
	span := 2 * p.Reach
	table := make([]float32, steps*span)
	for i := range table {
		table[i] = float32(p.Shape(float64(i/span)/steps + float64(p.Reach-1-i%span)))
	}
	padded := make([]float32, len(levels)+2*span)
	for i, level := range levels {
		padded[span+i] = 2*float32(level) - 1
	}
	out, peak := make([]float32, int(float64(len(levels)+span-1)*float64(rateHz)/baud)), float32(1e-9)
	for i := range out {
		at := int(float64(i)*baud/float64(rateHz)*steps + 0.5)
		out[i] = dsp.Dot(padded[1+at/steps:][:span], table[at%steps*span:])
		peak = max(peak, out[i], -out[i])
	}
	for i := range out {
		out[i] /= peak
	}
	return out
}

// Upconvert multiplies baseband, in place, by the waveform's carrier or else the usual one.
func Upconvert(baseband []float32, w modem.Waveform, usualHz float64) []float32 {
	if w.CarrierHz != 0 {
		usualHz = w.CarrierHz
	}
	for i := range baseband {
		t := float64(i) / float64(w.RateHz)
		baseband[i] *= real(dsp.Phasor((usualHz + w.DriftHzPerS*t/2) * t))
	}
	return baseband
}
