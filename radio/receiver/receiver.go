// Package receiver runs demodulators on one stream of audio, and says what it
// hears and why nothing decodes.
//
//	audio -> conditioner -> demodulators -> echoes dropped -> frames
//	              \-> meter, scouts -> advice
package receiver

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"birdwatch/decode/telemetry"
	"birdwatch/radio/dsp"
	"birdwatch/radio/modem"
	"birdwatch/radio/modem/modes"
)

const (
	// maxRateHz is well above any sound card's, and bounds the filters' sizes.
	maxRateHz = 768_000
	// maxPiece bounds the copy of the input, whatever size the caller's chunks are.
	maxPiece = 1 << 16
)

// Receiver turns one stream of audio into frames. One goroutine uses it at a time.
type Receiver struct {
	rateHz  int
	bank    *bank
	skipped []*modem.RateError

	conditioner conditioner
	meter       *meter
	scouts      *scouts
	echoes      echoFilter

	samples   int64
	delivered modem.Counts // Good and Repaired only
	lastFrame time.Duration
	lastMode  telemetry.Mode
	// failedBefore is the count of failures when Status last saw it rise, at lastFailure.
	failedBefore int
	lastFailure  time.Duration
}

// New returns a receiver for the given modes, which may include auto; none at
// all means auto. Modes that the sample rate cannot carry are left out, and
// listed by [Receiver.Skipped]. If that leaves none, the error is a [*modem.RateError].
func New(wanted []telemetry.Mode, opts modem.Options) (*Receiver, error) {
	rows, err := modes.Expand(wanted)
	if err != nil {
		return nil, err
	}
	return newFromRows(rows, modes.All(), opts)
}

func newFromRows(rows, all []modes.Row, opts modem.Options) (*Receiver, error) {
	if opts.RateHz < 1 || opts.RateHz > maxRateHz {
		return nil, fmt.Errorf("%d samples a second is not a rate for audio: resample to %d or less", opts.RateHz, maxRateHz)
	}
	demodulators, skipped, err := newBank(rows, opts)
	if err != nil {
		return nil, err
	}
	if len(demodulators.rows) == 0 && len(skipped) > 0 {
		return nil, slices.MinFunc(skipped, func(a, b *modem.RateError) int { return a.NeededHz - b.NeededHz })
	}
	others := slices.DeleteFunc(slices.Clone(all), func(other modes.Row) bool {
		return slices.ContainsFunc(rows, func(row modes.Row) bool { return row.Mode == other.Mode })
	})
	return &Receiver{
		rateHz: opts.RateHz, bank: demodulators, skipped: skipped,
		conditioner: newConditioner(opts.RateHz), meter: newMeter(opts.RateHz), scouts: newScouts(others, opts.RateHz),
	}, nil
}

// Skipped returns an error for each mode left out for its sample rate, or nil.
func (r *Receiver) Skipped() error {
	var all []error
	for _, err := range r.skipped {
		all = append(all, err)
	}
	return errors.Join(all...)
}

// Process takes the next samples, which it neither changes nor keeps, and
// returns each frame as soon as it is complete. A long frame can therefore
// follow a short one that began later; [Sorter] restores the order of time.
func (r *Receiver) Process(samples []float32) []telemetry.Frame {
	var frames []telemetry.Frame
	for piece := range slices.Chunk(samples, maxPiece) {
		clean := r.conditioner.process(piece)
		r.samples += int64(len(clean))
		r.meter.add(clean, r.conditioner.offset, r.wanting())
		frames = append(frames, r.deliver(r.bank.process(clean))...)
		r.scouts.listen(clean, r.Elapsed())
	}
	return frames
}

// Flush ends the stream and returns the frames still held.
func (r *Receiver) Flush() []telemetry.Frame { return r.deliver(r.bank.flush()) }

// Elapsed returns the length of the audio so far.
func (r *Receiver) Elapsed() time.Duration { return dsp.Duration(r.samples, r.rateHz) }

func (r *Receiver) deliver(heard []heard) []telemetry.Frame {
	frames := r.echoes.filter(heard, r.Elapsed())
	for _, frame := range frames {
		if frame.Check == telemetry.CheckRepaired {
			r.delivered.Repaired++
		} else {
			r.delivered.Good++
		}
		r.lastFrame, r.lastMode = r.Elapsed(), frame.Mode
	}
	if len(frames) > 0 {
		r.scouts.standDown(r.Elapsed())
	}
	return frames
}
