// Package modem says what a sound-card modem is. Each folder below it holds
// one family of modems, and package modes lists them by name.
//
// Samples are mono, with full scale at ±1. A modem starts no goroutine, prints
// nothing and keeps time by counting samples.
package modem

import (
	"fmt"
	"image"
	"slices"
	"time"

	"birdwatch/decode/telemetry"
)

// Demodulator turns audio into frames. It gives the same frames however the
// audio is cut into chunks, and its memory does not grow with the stream.
type Demodulator interface {
	// Process takes the next samples, which it neither changes nor keeps, and
	// returns the frames completed, with Bytes, Mode, Check and Signal set.
	Process(samples []float32) []telemetry.Frame
	// Flush ends the stream and returns the frames still held.
	Flush() []telemetry.Frame
	// Status returns a copy of the present state, which the caller may keep.
	Status() Status
}

// Options are the few choices that a demodulator cannot make for itself.
type Options struct {
	RateHz int
	// NoRepair turns CRC-guided repair off.
	NoRepair bool
	// NoClean keeps a receiver from removing clicks, birdies and hum. A demodulator alone never does.
	NoClean bool
}

// Status is what a modem's front panel shows.
type Status struct {
	Mode telemetry.Mode
	// Locked is set while a signal of this mode is present. It serves as carrier sense.
	Locked bool
	// CarrierHz is the audio carrier, or the middle of two tones, while Locked.
	CarrierHz float64
	// CentreHz is where the carrier is best tuned, and 0 for the FM modes.
	CentreHz float64
	// EbN0DB is the latest measurement, and holds only when HasEbN0 is set.
	EbN0DB  float64
	HasEbN0 bool
	// Receiving names the frame now arriving, if any, and Progress runs from 0
	// to 1 through it where its length is known.
	Receiving string
	Progress  float64
	Counts    Counts
	// Failures says where the latest of the transmissions in Counts.Failed lay,
	// oldest first, so that one which another demodulator heard well is not counted
	// as failed too. [AddFailure] keeps the list.
	Failures []Span
	// Constellation holds the latest symbols of a PSK mode, and Eye the latest
	// soft decisions of an FSK mode. Both are scaled so that ideal ones are ±1.
	Constellation []Point
	Eye           []float32
	// Picture is the SSTV picture now arriving.
	Picture *image.RGBA
}

// Span is a stretch of the stream, timed from its first sample.
type Span struct{ From, To time.Duration }

// keptFailures is more than fail in a second, which is how often a receiver looks.
const keptFailures = 64

// AddFailure returns a list for [Status.Failures] with one more at its end. The
// old list is left as it was, so a status can share it. A demodulator adds a
// failure as it counts it, once it is final: neither is ever taken back.
func AddFailure(failures []Span, latest Span) []Span {
	dropped := max(0, len(failures)+1-keptFailures)
	return append(slices.Clone(failures[dropped:]), latest)
}

// Point is a symbol in the complex plane.
type Point struct{ I, Q float32 }

// Counts tallies frames since the stream began. Good excludes Repaired. Syncs
// and Failed count only what looked like a real frame, and not chance matches
// in noise, so that they can explain why nothing decodes.
type Counts struct{ Syncs, Good, Repaired, Failed int }

// Waveform describes the audio that a modulator is to make.
type Waveform struct {
	RateHz int
	// CarrierHz is the audio carrier, or the middle of two tones; 0 picks the
	// mode's usual one. The FM modes ignore it.
	CarrierHz float64
	// DriftHzPerS moves the carrier from the first sample on.
	DriftHzPerS float64
	// ShiftHz is the tone of a 0 less the tone of a 1 in the HADES modes; 0
	// picks the mode's usual one.
	ShiftHz float64
	// Scrambled adds the G3RUH scrambler to BPSK. Baseband FSK always has it.
	Scrambled bool
}

// Modulator turns frames, in the form of [telemetry.Frame.Bytes], into one
// burst with its lead-in and tail. The burst stays within ±1.
type Modulator func(frames [][]byte, w Waveform) ([]float32, error)

// RateError reports a sample rate too low to carry a mode.
type RateError struct {
	Mode             telemetry.Mode
	RateHz, NeededHz int
}

func (e *RateError) Error() string {
	return fmt.Sprintf("%d samples a second cannot carry %s: record at %d or more", e.RateHz, e.Mode, e.NeededHz)
}
