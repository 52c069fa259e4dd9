// Package packet finds AX.25 frames in the soft symbols of several slicers at
// once, and gives each transmission once.
package packet

import (
	"bytes"
	"slices"

	"birdwatch/decode/ax25"
	"birdwatch/decode/hdlc"
	"birdwatch/decode/telemetry"
	"birdwatch/radio/dsp"
	"birdwatch/radio/modem"
	"birdwatch/radio/modem/internal/repair"
	"birdwatch/radio/modem/internal/symbol"
)

const (
	shortest = 8 * (hdlc.MinBytes + 3)
	// longest allows for stuffing.
	longest = 10 * hdlc.MaxBytes
	// lead is the symbols up to the end of a flag that it takes to find that flag again.
	lead = hdlc.Memory + 8
	// LeastClarity lies well above the 1.75 of noise and under the 5 at which frames begin to pass.
	LeastClarity = 3.5
)

// Locator describes the signal between two symbols, counted from the first.
type Locator func(from, to int64) *telemetry.Signal

// Finder takes a soft symbol from every slicer in step.
type Finder struct {
	mode     telemetry.Mode
	noRepair bool
	locate   Locator
	slicers  []slicer
	count    int64
	// passedAt and failedAt are the symbols at which the last good frame and the last bad one ended.
	passedAt, failedAt int64
	frames             []telemetry.Frame
	counts             modem.Counts
	scratch            []float32
	again              hdlc.Deframer
}

// Slicer describes one stream of soft symbols.
type Slicer struct {
	Scrambled bool
	// Repairs is set where an error is a lone symbol with a small soft value, so that a failed frame is worth a second look.
	Repairs bool
}

type slicer struct {
	Slicer
	deframer hdlc.Deframer
	soft     dsp.Tape[float32]
	// flags holds the last two, newest first, since an error can make one in mid-frame.
	flags [2]flag
}

// flag is where one ended, and how many came directly before it.
type flag struct {
	end int64
	run int
}

// NewTape returns a tape with room for all that is kept from [Finder.Oldest] on,
// since growing to that size is much of the cost of a short recording.
func NewTape[T any](zeros int) dsp.Tape[T] {
	const blockAllowance = 1024
	t := dsp.NewTape[T](zeros)
	t.Data = slices.Grow(t.Data, 2*longest+blockAllowance)
	return t
}

// NewFinder returns a finder.
func NewFinder(mode telemetry.Mode, noRepair bool, locate Locator, slicers ...Slicer) *Finder {
	f := &Finder{mode: mode, noRepair: noRepair, locate: locate}
	for _, s := range slicers {
		f.slicers = append(f.slicers, slicer{Slicer: s, deframer: hdlc.Deframer{Scrambled: s.Scrambled}, soft: NewTape[float32](lead)})
	}
	return f
}

// Oldest returns the first symbol that the locator may yet be asked about.
func (f *Finder) Oldest() int64 { return f.count - longest - lead }

// Push takes the next symbol of each slicer.
func (f *Finder) Push(soft ...float32) {
	f.count++
	var flagged uint32
	for i, v := range soft {
		s := &f.slicers[i]
		s.soft.Add(v)
		if frame, isFlag := s.deframer.Push(repair.Level(v)); isFlag {
			if flagged |= 1 << i; frame != nil && f.believable(s, s.flags[0], frame) {
				f.deliver(frame, s.flags[0].end, telemetry.CheckOK)
			}
		}
	}
	// Repair comes second, so that a frame which any slicer has whole is never marked repaired.
	for i := 0; flagged != 0; i, flagged = i+1, flagged>>1 {
		if flagged&1 != 0 {
			f.atFlag(&f.slicers[i])
		}
	}
}

func (f *Finder) atFlag(s *slicer) {
	for _, opening := range s.flags {
		if span := f.count - opening.end; span >= shortest && span <= longest && opening.end+shortest > f.passedAt {
			f.rescue(s, opening)
		}
	}
	run := 0
	if f.count-s.flags[0].end <= 8 || f.passedAt == f.count {
		run = s.flags[0].run + 1
	}
	s.flags = [2]flag{{f.count, run}, s.flags[0]}
}

// believable keeps out the frames that noise makes, one in 2^16 of which has a
// good FCS. Satellites break the address rules too, so a clear signal after a run of flags will also do.
func (f *Finder) believable(s *slicer, opening flag, frame []byte) bool {
	if _, err := ax25.Parse(frame); err == nil {
		return true
	}
	_, clarity := repair.Clarity(s.soft.Window(opening.end, int(f.count-opening.end)))
	return opening.run > 0 && clarity > LeastClarity
}

func (f *Finder) rescue(s *slicer, opening flag) {
	soft := s.soft.Window(opening.end-lead, int(f.count-opening.end)+lead)
	if opening.run == 0 && !s.Repairs {
		return
	}
	if _, clarity := repair.Clarity(soft[lead:]); clarity < LeastClarity {
		return
	}
	if s.Repairs && f.lookAgain(s, opening, soft) {
		return
	}
	if opening.run >= 2 && opening.end+shortest > f.failedAt {
		f.counts.Failed++
		f.failedAt = f.count
	}
}

// lookAgain reads a failed frame with its symbols untangled, and then tries repair.
func (f *Finder) lookAgain(s *slicer, opening flag, soft []float32) bool {
	f.scratch = repair.Likelihoods(f.scratch[:0], soft)
	symbol.Untangle(f.scratch)
	var frame []byte
	passes := func() bool {
		frame = f.reread(s.Scrambled)
		return frame != nil && f.believable(s, opening, frame)
	}
	switch {
	case passes():
		f.deliver(frame, opening.end, telemetry.CheckOK)
	case !f.noRepair && repair.Try(f.scratch[lead-8:], passes):
		f.deliver(frame, opening.end, telemetry.CheckRepaired)
	default:
		return false
	}
	return true
}

func (f *Finder) reread(scrambled bool) []byte {
	f.again.Scrambled = scrambled
	f.again.Reset()
	for _, v := range f.scratch {
		if frame, _ := f.again.Push(repair.Level(v)); frame != nil {
			return frame
		}
	}
	return nil
}

// deliver drops a frame that overlaps the last, which another slicer has given.
func (f *Finder) deliver(frame []byte, start int64, check telemetry.Check) {
	if start+shortest/2 < f.passedAt {
		return
	}
	if f.failedAt > start+shortest/2 { // another slicer gave it up too soon
		f.counts.Failed--
		f.failedAt = 0
	}
	if f.passedAt = f.count; check == telemetry.CheckOK {
		f.counts.Good++
	} else {
		f.counts.Repaired++
	}
	f.frames = append(f.frames, telemetry.Frame{Bytes: bytes.Clone(frame), Mode: f.mode, Check: check, Signal: f.locate(start, f.count)})
}

// Take returns the frames found since the last call.
func (f *Finder) Take() []telemetry.Frame {
	for i := range f.slicers {
		f.slicers[i].soft.Forget(f.Oldest())
	}
	frames := f.frames
	f.frames = nil
	return frames
}

// Status returns the counts, and the eye of the first slicer.
func (f *Finder) Status() modem.Status {
	const shown = 192
	var s modem.Status
	if f.count >= shown {
		s = Eye(f.slicers[0].soft.Window(f.count-shown, shown))
	}
	s.Mode, s.Counts = f.mode, f.counts
	s.Counts.Syncs = f.counts.Good + f.counts.Repaired + f.counts.Failed
	if s.Locked && slices.ContainsFunc(f.slicers, func(s slicer) bool { return s.flags[0].run >= 2 && f.count-s.flags[0].end < longest/8 }) {
		s.Receiving = "AX.25"
	}
	return s
}

// Eye returns a status with soft symbols scaled for display, and locked if they look like data.
func Eye(soft []float32) modem.Status {
	mean, clarity := repair.Clarity(soft)
	s, changes := modem.Status{Eye: make([]float32, len(soft))}, 0
	for i, v := range soft {
		s.Eye[i] = v / float32(mean+1e-30)
		changes += int(repair.Level(v) ^ repair.Level(soft[max(0, i-1)]))
	}
	// A steady tone is clear too, but does not change as data does.
	s.Locked = clarity > LeastClarity && changes > len(soft)/6
	return s
}
