package receiver

import (
	"errors"
	"fmt"
	"runtime"
	"sync"
	"sync/atomic"

	"birdwatch/decode/telemetry"
	"birdwatch/radio/dsp"
	"birdwatch/radio/modem"
	"birdwatch/radio/modem/modes"
)

const (
	// minShared is the least chunk that repays waking another core. Live audio
	// comes in smaller ones, and so stays on one.
	minShared = 8192
	// slowBitsPerS marks the modes whose frames can be longer than the cleaner's memory.
	slowBitsPerS = 100
)

// bank is several demodulators on the same audio.
type bank struct {
	opts  modem.Options
	lanes []*lane
	// crashed is told of a demodulator's panic. While it is nil, the panic goes on.
	crashed func(error)
}

// lane is one demodulator and its place in the stream.
type lane struct {
	modes.Row
	demodulator modem.Demodulator
	// first is the number of the first sample that it was given, and next that of the one it waits for.
	first, next int64
	frames      []telemetry.Frame
	// failed is how many of its failures have been passed on.
	failed int
	// crash is what its demodulator has panicked with, or nil.
	crash any
}

// heard is a frame and the lane that heard it.
type heard struct {
	telemetry.Frame
	by *lane
}

// newBank returns a bank that begins at a sample.
func newBank(rows []modes.Row, opts modem.Options, first int64) (b *bank, skipped []*modem.RateError, err error) {
	b = &bank{opts: opts}
	for _, row := range rows {
		demodulator, err := row.New(opts)
		if tooSlow, ok := errors.AsType[*modem.RateError](err); ok {
			skipped = append(skipped, tooSlow)
			continue
		}
		if err != nil {
			return nil, nil, fmt.Errorf("starting %s: %w", row.Mode, err)
		}
		b.lanes = append(b.lanes, &lane{Row: row, demodulator: demodulator, first: first, next: first})
	}
	return b, skipped, nil
}

func (b *bank) rows() []modes.Row {
	rows := make([]modes.Row, len(b.lanes))
	for i, l := range b.lanes {
		rows[i] = l.Row
	}
	return rows
}

// process takes samples and the number of the first.
func (b *bank) process(first int64, samples []float32) []heard {
	if len(samples) >= minShared && len(b.lanes) > 1 {
		b.share(first, samples)
	} else {
		for _, l := range b.lanes {
			l.process(first, samples)
		}
	}
	return b.collect()
}

// process passes over what the lane has heard already.
func (l *lane) process(first int64, samples []float32) {
	defer l.catch()
	end := first + int64(len(samples))
	if end > l.next {
		fresh := samples[l.next-first:]
		l.next = end
		l.frames = l.demodulator.Process(fresh)
	}
}

func (l *lane) flush() {
	defer l.catch()
	l.frames = l.demodulator.Flush()
}

// catch is deferred. It keeps a panic for the caller's goroutine, since no other can be guarded.
func (l *lane) catch() { l.crash = recover() }

// replace starts a lane afresh after a panic.
func (b *bank) replace(i int) {
	l := b.lanes[i]
	if b.crashed == nil {
		panic(l.crash)
	}
	fresh, err := l.New(b.opts)
	if err != nil {
		panic(err) // it started once with these options
	}
	b.lanes[i] = &lane{Row: l.Row, demodulator: fresh, first: l.next, next: l.next}
	b.crashed(fmt.Errorf("the %s decoder crashed: %v", l.Mode, l.crash))
}

// share spreads the demodulators over the cores. Each core takes the next one
// when it is free, since their costs differ and change with the signal.
func (b *bank) share(first int64, samples []float32) {
	var taken atomic.Int32
	work := func() {
		for i := int(taken.Add(1)) - 1; i < len(b.lanes); i = int(taken.Add(1)) - 1 {
			b.lanes[i].process(first, samples)
		}
	}
	var group sync.WaitGroup
	for range min(runtime.GOMAXPROCS(0), len(b.lanes)) - 1 {
		group.Go(work)
	}
	work()
	group.Wait()
}

func (b *bank) flush() []heard {
	for _, l := range b.lanes {
		l.flush()
	}
	return b.collect()
}

// rewind starts the demodulators afresh at an earlier sample, and returns the
// checked frames that the old ones still held. One that is in the middle of a
// slow frame carries on, since the beginning of that may be out of reach.
func (b *bank) rewind(first int64) (held []heard) {
	for i, l := range b.lanes {
		if first > l.first && l.BitsPerS < slowBitsPerS && l.demodulator.Status().Receiving != "" {
			continue
		}
		fresh, err := l.New(b.opts)
		if err != nil {
			continue // it started once with these options, so this does not happen
		}
		for _, frame := range l.demodulator.Flush() {
			if frame.Check == telemetry.CheckOK {
				held = append(held, b.place(frame, l))
			}
		}
		b.lanes[i] = &lane{Row: l.Row, demodulator: fresh, first: first, next: first}
	}
	return held
}

func (b *bank) collect() (all []heard) {
	for i, l := range b.lanes {
		for _, frame := range l.frames {
			all = append(all, b.place(frame, l))
		}
		l.frames = nil
		if l.crash != nil {
			b.replace(i)
		}
	}
	return all
}

// place times a frame from the start of the stream, and not that of its lane.
func (b *bank) place(frame telemetry.Frame, by *lane) heard {
	if frame.Signal != nil {
		frame.Signal.Offset += dsp.Duration(by.first, b.opts.RateHz)
	}
	return heard{Frame: frame, by: by}
}

// statuses returns that of each lane, and the failures that have come since the last call.
func (b *bank) statuses() (all []modem.Status, failures []failure) {
	for _, l := range b.lanes {
		status := l.demodulator.Status()
		all = append(all, status)
		fresh := max(0, min(len(status.Failures), status.Counts.Failed-l.failed))
		l.failed = status.Counts.Failed
		began := dsp.Duration(l.first, b.opts.RateHz)
		for _, span := range status.Failures[len(status.Failures)-fresh:] {
			failures = append(failures, failure{Span: modem.Span{From: began + span.From, To: began + span.To}, mode: l.Mode})
		}
	}
	return all, failures
}
