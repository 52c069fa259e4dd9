// Package receiver runs demodulators on one stream of audio, and says what it
// hears and why nothing decodes.
//
//	audio -> conditioner -> cleaner -> demodulators -> echoes dropped -> frames, tally
//	              \-> meter      \-> scouts -> advice
package receiver

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"birdwatch/decode/telemetry"
	"birdwatch/radio/dsp"
	"birdwatch/radio/modem"
	"birdwatch/radio/modem/modes"
	"birdwatch/radio/receiver/internal/clean"
)

const (
	// maxRateHz is well above any sound card's, and bounds the filters' sizes.
	maxRateHz = 768_000
	// maxPiece bounds the copy of the input, whatever size the caller's chunks are.
	maxPiece = 1 << 16
	// slowestModem is the longest that a demodulator takes over a frame that has ended.
	slowestModem = 6 * time.Second
)

// Receiver turns one stream of audio into frames. One goroutine uses it at a time.
type Receiver struct {
	rateHz  int
	bank    *bank
	skipped []*modem.RateError

	conditioner conditioner
	meter       *meter
	// cleaner is nil when cleaning is off.
	cleaner *clean.Cleaner
	backlog backlog
	scouts  *scouts
	echoes  echoFilter
	tally   tally

	samples     int64
	lastFrame   time.Duration
	lastMode    telemetry.Mode
	lastFailure time.Duration
	// heardHz holds the carrier of the latest frame since the last review, if there is one.
	heardHz []float64
	// failedEbN0 is the status of the demodulator that last lost a frame while it had a measurement.
	failedEbN0 modem.Status
}

// New returns a receiver for the given modes, which may include auto; none at
// all means auto. Modes that the sample rate cannot carry are left out, and
// listed by [Receiver.Skipped]. If that leaves none, the error is a [*modem.RateError].
func New(wanted []telemetry.Mode, opts modem.Options) (*Receiver, error) {
	rows, err := modes.Expand(wanted)
	if err != nil {
		return nil, err
	}
	if opts.RateHz < 1 || opts.RateHz > maxRateHz {
		return nil, fmt.Errorf("%d samples a second is not a rate for audio: resample to %d or less", opts.RateHz, maxRateHz)
	}
	demodulators, skipped, err := newBank(rows, opts, 0)
	if err != nil {
		return nil, err
	}
	if len(demodulators.lanes) == 0 && len(skipped) > 0 {
		return nil, slices.MinFunc(skipped, func(a, b *modem.RateError) int { return a.NeededHz - b.NeededHz })
	}
	r := &Receiver{
		rateHz:      opts.RateHz,
		bank:        demodulators,
		skipped:     skipped,
		conditioner: newConditioner(opts.RateHz),
		meter:       newMeter(opts.RateHz),
		scouts:      newScouts(rows, opts.RateHz),
	}
	if !opts.NoClean {
		r.cleaner = clean.New(opts.RateHz, widthHz(demodulators.rows()...))
	}
	return r, nil
}

// SurvivePanics has a demodulator that panics started afresh, and a function told of it. The others lose nothing.
func (r *Receiver) SurvivePanics(crashed func(error)) { r.bank.crashed = crashed }

// Skipped returns an error for each mode left out for its sample rate, or nil.
func (r *Receiver) Skipped() error {
	var all []error
	for _, err := range r.skipped {
		all = append(all, err)
	}
	return errors.Join(all...)
}

// Process takes the next samples, which it neither changes nor keeps, and
// returns each frame as soon as it is complete. A frame can therefore follow
// one that began later, if it is long or if it lay under a birdie that took time
// to find. [Sorter] restores the order of time.
func (r *Receiver) Process(samples []float32) (frames []telemetry.Frame) {
	for len(samples) > 0 {
		// Reviews fall on whole seconds, so that the frames do not depend on how the audio is cut.
		untilReview := r.rateHz - int(r.samples%int64(r.rateHz))
		n := min(len(samples), maxPiece, untilReview)
		frames = append(frames, r.take(samples[:n])...)
		samples = samples[n:]
		if n == untilReview {
			frames = append(frames, r.review()...)
		}
	}
	return frames
}

func (r *Receiver) take(samples []float32) []telemetry.Frame {
	audio := r.conditioner.process(samples)
	r.samples += int64(len(audio))
	r.meter.add(audio, r.conditioner.offset, r.wanting())
	if r.cleaner != nil {
		audio = r.cleaner.Process(audio)
	}
	return r.demodulate(r.backlog.pass(audio, catchUp*len(samples)))
}

// demodulate takes cleaned samples and the number of the first.
func (r *Receiver) demodulate(first int64, audio []float32) []telemetry.Frame {
	frames := r.deliver(r.bank.process(first, audio))
	r.scouts.listen(first, audio, r.wanting())
	return frames
}

// review does what is due once a second.
func (r *Receiver) review() []telemetry.Frame {
	var lockedHz []float64
	for _, status := range r.statuses() {
		if status.Locked {
			lockedHz = append(lockedHz, status.CarrierHz)
		}
	}
	lockedHz = append(lockedHz, r.heardHz...)
	r.heardHz = nil
	if r.cleaner != nil && r.cleaner.Review(lockedHz) {
		return r.hearAgain()
	}
	return nil
}

// hearAgain sends the demodulators back over the audio that a line has spoilt.
func (r *Receiver) hearAgain() []telemetry.Frame {
	first, audio := r.cleaner.Again()
	if first > r.backlog.next { // it has fallen behind the cleaner's memory
		return nil
	}
	r.backlog = backlog{next: first, waiting: audio}
	r.tally.withdraw(dsp.Duration(first, r.rateHz))
	r.scouts.rewind()
	return r.deliver(r.bank.rewind(first))
}

// Flush ends the stream and returns the frames still held.
func (r *Receiver) Flush() (frames []telemetry.Frame) {
	if r.cleaner != nil {
		if r.cleaner.Conclude() {
			frames = r.hearAgain()
		}
		frames = append(frames, r.demodulate(r.backlog.pass(r.cleaner.Flush(), math.MaxInt))...)
	}
	frames = append(frames, r.deliver(r.bank.flush())...)
	r.statuses()
	r.tally.settle(math.MaxInt64)
	return frames
}

// Elapsed returns the length of the audio so far.
func (r *Receiver) Elapsed() time.Duration { return dsp.Duration(r.samples, r.rateHz) }

func (r *Receiver) deliver(heard []heard) []telemetry.Frame {
	frames := r.echoes.filter(heard, r.Elapsed())
	for _, frame := range frames {
		r.tally.pass(frame)
		r.lastFrame = r.Elapsed()
		r.lastMode = frame.Mode
		r.heardHz = []float64{frame.Signal.CarrierHz}
	}
	if len(frames) > 0 {
		r.scouts.standDown(r.Elapsed())
	}
	return frames
}

// statuses returns those of the demodulators, and takes their failures into the tally.
func (r *Receiver) statuses() []modem.Status {
	statuses, failures := r.bank.statuses()
	for _, f := range failures {
		r.tally.fail(f)
		i := slices.IndexFunc(statuses, func(s modem.Status) bool { return s.Mode == f.mode && s.HasEbN0 })
		if i >= 0 {
			r.failedEbN0 = statuses[i]
		}
	}
	failedBefore := r.tally.counts().Failed
	r.tally.settle(dsp.Duration(r.backlog.next, r.rateHz) - r.appeal())
	if r.tally.counts().Failed > failedBefore {
		r.lastFailure = r.Elapsed()
	}
	return statuses
}

// appeal returns how long a failure waits before it is counted, in case the transmission is heard well after all.
func (r *Receiver) appeal() time.Duration {
	switch {
	case r.cleaner != nil && r.cleaner.Undecided():
		return clean.Memory
	case len(r.bank.lanes) > 1:
		return slowestModem
	case r.cleaner != nil:
		return clean.Notice
	}
	return 0
}
