// Package packet finds AX.25 frames in the soft symbols of several slicers at
// once, and gives or counts each transmission once.
//
// The slicers read frames as they come. Beside them a [Presence] marks where the symbols look like data.
// Such a stretch that is neither flags nor a good frame is read a second time, and may then count as failed.
package packet

import (
	"bytes"
	"math/bits"
	"slices"

	"birdwatch/decode/hdlc"
	"birdwatch/decode/telemetry"
	"birdwatch/radio/dsp"
	"birdwatch/radio/modem"
	"birdwatch/radio/modem/internal/repair"
)

const (
	shortest = 8 * (hdlc.MinBytes + 3)
	// longest allows for stuffing.
	longest = 10 * hdlc.MaxBytes
	// lead is the symbols up to the end of a flag that it takes to find that flag again.
	lead = hdlc.Memory + flagBits
	// Ahead is how many symbols beyond the latest a [Source] may be asked to read. Its clock has looked that far.
	Ahead = 96
)

// Source is the demodulator that feeds a [Finder].
type Source interface {
	// Locate describes the signal in a stretch.
	Locate(Stretch) *telemetry.Signal
	// Reread returns a soft symbol for each in whole, which may start before the stream does. It takes timing,
	// level and tuning from core alone, which lies within one burst: the first reading of a burst's ends
	// is swayed by whatever is beside them.
	Reread(core, whole Stretch) []float32
}

// Design is what differs between the modes.
type Design struct {
	Mode    telemetry.Mode
	Slicers []Slicer
	// Floating is set where the symbols may ride on an offset.
	Floating bool
}

// Finder takes a soft symbol from every slicer in step.
type Finder struct {
	design   Design
	source   Source
	slicers  []slicer
	mender   mender
	presence *Presence
	gauges   []*dsp.Tape[float32]
	body     body
	tally    tally
	// suspect is a frame with a good FCS, which what follows it may yet make believable.
	suspect Stretch
	count   int64
	// passedAt is the symbol at which the last good frame ended.
	passedAt int64
	frames   []telemetry.Frame
}

// NewTape returns a tape with room for all that is kept from [Finder.Oldest] on,
// since growing to that size is much of the cost of a short recording.
func NewTape[T any](zeros int) dsp.Tape[T] { return NewTapeFor[T](zeros, longest) }

// NewTapeFor is [NewTape] for a tape that keeps some other number of elements.
func NewTapeFor[T any](zeros, kept int) dsp.Tape[T] {
	t := dsp.NewTape[T](zeros)
	// A tape forgets when it is twice as long as it need be, and by then has another block on it.
	t.Data = slices.Grow(t.Data, 2*kept+kept/8)
	return t
}

// NewFinder returns a finder.
func NewFinder(d Design, noRepair bool, source Source) *Finder {
	f := &Finder{design: d, source: source, mender: mender{noRepair: noRepair}, presence: NewPresence(d.Floating)}
	for _, s := range d.Slicers {
		f.slicers = append(f.slicers, slicer{
			Slicer:   s,
			deframer: hdlc.Deframer{Scrambled: s.Scrambled},
			soft:     NewTape[float32](Shown),
		})
	}
	for i, s := range d.Slicers {
		if s.Gauge {
			f.gauges = append(f.gauges, &f.slicers[i].soft)
		}
	}
	return f
}

// Oldest returns the first symbol that the source may yet be asked to locate.
func (f *Finder) Oldest() int64 { return f.count - longest - lead }

// Push takes the next symbol of each slicer.
func (f *Finder) Push(soft ...float32) {
	f.count++
	var flagged uint32
	var whole find
	for i, v := range soft {
		s := &f.slicers[i]
		s.soft.Add(v)
		frame, isFlag := s.deframer.Push(repair.Level(v))
		if !isFlag {
			continue
		}
		flagged |= 1 << i
		switch {
		case frame == nil:
		case f.believable(s, s.flags[0], frame):
			whole = find{Stretch: f.since(s.flags[0]), frame: bytes.Clone(frame), check: telemetry.CheckOK}
		default:
			f.suspect = f.since(s.flags[0])
		}
	}
	if whole.frame != nil {
		f.accept(whole)
	}
	// Repair comes second, so that a frame which any slicer has whole is never marked repaired.
	for rest := flagged; rest != 0; rest &= rest - 1 {
		f.atFlag(&f.slicers[bits.TrailingZeros32(rest)])
	}
	if f.presence.Tick() {
		f.watch()
	}
}

func (f *Finder) since(opening flag) Stretch { return Stretch{From: opening.end, To: f.count} }

func (f *Finder) atFlag(s *slicer) {
	for _, opening := range s.flags {
		length := f.count - opening.end
		if s.Repairs && length >= shortest && length <= longest && opening.end+shortest > f.passedAt {
			f.rescue(s, opening)
		}
	}
	s.noteFlag(f.count, f.passedAt == f.count)
	f.watchFlags(s)
}

// believable keeps out the frames that noise makes, one in 2^16 of which has a
// good FCS. Satellites break the address rules too, so a clear signal after a run of flags will also do.
func (f *Finder) believable(s *slicer, opening flag, frame []byte) bool {
	if wellFormed(frame) {
		return true
	}
	_, clarity := repair.Clarity(s.soft.Window(opening.end, int(f.count-opening.end)))
	return opening.run > 0 && clarity > LeastClarity
}

func (f *Finder) rescue(s *slicer, opening flag) {
	soft := s.soft.Window(opening.end-lead, int(f.count-opening.end)+lead)
	_, clarity := repair.Clarity(soft[lead:])
	if clarity < LeastClarity {
		return
	}
	believe := func(frame []byte) bool { return f.believable(s, opening, frame) }
	found, ok := f.mender.mend(soft, f.count, s.Scrambled, believe)
	if ok {
		found.From = max(0, found.From)
		f.accept(found)
	}
}

// accept delivers a frame that a slicer has just read, after whatever a second look finds before it.
func (f *Finder) accept(found find) {
	if f.tally.has(found.Stretch) {
		return
	}
	f.endBody(found.From-flagBits, found.To)
	if !f.tally.has(found.Stretch) {
		f.deliver(found)
	}
}

func (f *Finder) deliver(found find) {
	f.tally.pass(found.Stretch, found.check)
	f.presence.Vouch()
	f.passedAt = max(f.passedAt, found.To)
	f.body.from = max(f.body.from, found.To)
	if f.body.witnessedAt <= found.To {
		f.body.witness = nil
	}
	f.body.quietUntil = f.passedAt + trail
	f.frames = append(f.frames, telemetry.Frame{
		Bytes:  found.frame,
		Mode:   f.design.Mode,
		Check:  found.check,
		Signal: f.source.Locate(found.Stretch),
	})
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

// Finish ends the stream, and returns the frames still held.
func (f *Finder) Finish() []telemetry.Frame {
	f.endBody(f.count, f.count)
	f.tally.settle(func(Stretch) bool { return false })
	return f.Take()
}

// Status returns the counts, the lock, and the eye of the first slicer.
func (f *Finder) Status() modem.Status {
	s := modem.Status{
		Mode:     f.design.Mode,
		Locked:   f.presence.Locked(),
		Counts:   f.tally.counts,
		Failures: f.tally.failures,
		Eye:      Eye(f.slicers[0].soft.Window(f.count-Shown, Shown)),
	}
	if s.Locked {
		s.Receiving = "AX.25"
	}
	return s
}
