package input

import (
	"slices"
	"time"
)

const (
	// maxMarks reaches back some minutes even for a card that is far out of tune.
	maxMarks = 1024
	// markResolution is the least change that is worth a mark.
	markResolution = 2 * time.Millisecond
	// leastStepBack is longer than any chunk, whose stamp is its length before its arrival.
	leastStepBack = 3 * time.Second

	// leastBacklog is both the pause and the catching up that show audio to have waited in a buffer.
	leastBacklog = 500 * time.Millisecond
	// A backlog is being read for as long as each catchUpWithin of audio gains catchUpStep on the clock.
	catchUpStep, catchUpWithin = 100 * time.Millisecond, time.Second
)

// Timeline says when each moment of a stream of audio was, also seconds later, when a modem gives its frame.
//
// A live chunk is stamped on arrival, which can be late and never early. So a moment is dated by the promptest chunk
// that has come since. That follows a card's drift, and leaves what came before a gap where it was.
// The zero value is ready.
type Timeline struct {
	// past is nil while the time is unknown.
	past *history
}

// history speaks of epochs. A chunk's epoch is when the stream began, had it run evenly up to that chunk.
type history struct {
	// marks are in order of offset, and there is at least one.
	marks []mark
	// clockSince is the offset at which the clock was last set back. Later chunks say nothing of earlier moments.
	clockSince time.Duration
	// latest is the last chunk.
	latest mark
	// stall is nil unless a pause has just ended.
	stall *stall
}

// mark gives the epoch from an offset on.
type mark struct {
	offset time.Duration
	epoch  time.Time
}

func (m mark) timeOf(offset time.Duration) time.Time { return m.epoch.Add(offset) }

// stall is a pause that may be a gap, or may have filled a buffer.
type stall struct {
	// first is the chunk that ended it, and gained the last that has caught up by a step.
	first, gained mark
	// usual is the part of a rush that proves nothing, since the sender gives blocks of that length.
	usual time.Duration
}

// rush returns how much the audio has caught up since the pause.
func (s *stall) rush() time.Duration { return s.first.epoch.Sub(s.gained.epoch) }

// Note records that a chunk begins at an offset in the stream.
// An offset of zero, or one that goes back, begins a new stream.
func (t *Timeline) Note(offset time.Duration, c Chunk) {
	// A monotonic reading would hide a step of the clock, and the time for which the computer slept.
	chunk := mark{offset: offset, epoch: c.Time.Round(0).Add(-offset)}
	switch {
	case c.Time.IsZero():
		t.past = nil
	case t.past == nil, offset == 0, offset < t.past.latest.offset:
		t.past = &history{marks: []mark{chunk}, clockSince: offset, latest: chunk}
	default:
		t.past.add(chunk)
	}
}

// At returns the time of an offset, or zero if that is unknown.
func (t *Timeline) At(offset time.Duration) time.Time {
	if t.past == nil {
		return time.Time{}
	}
	for _, m := range slices.Backward(t.past.marks) {
		if m.offset <= offset {
			return m.timeOf(offset)
		}
	}
	return t.past.marks[0].timeOf(offset)
}

func (h *history) add(chunk mark) {
	sinceLatest := chunk.timeOf(chunk.offset).Sub(h.latest.timeOf(h.latest.offset))
	switch {
	case sinceLatest < -leastStepBack:
		h.clockSince = chunk.offset
		h.stall = nil
	case chunk.epoch.Sub(h.latest.epoch) >= leastBacklog:
		h.beginStall(chunk)
	case h.stall != nil:
		h.watchStall(chunk)
	}
	h.latest = chunk
	h.addMark(chunk)
}

func (h *history) beginStall(chunk mark) {
	next := &stall{first: chunk, gained: chunk}
	pause := chunk.epoch.Sub(h.latest.epoch)
	if h.stall != nil && pause >= h.stall.rush()+leastBacklog {
		next.usual = h.stall.rush()
	}
	h.stall = next
}

// watchStall joins audio that comes in a rush after a pause to what came before, since it has waited in a buffer.
// If that overflowed, the gap lies after it.
func (h *history) watchStall(chunk mark) {
	s := h.stall
	if s.gained.epoch.Sub(chunk.epoch) < catchUpStep {
		if chunk.offset-s.gained.offset > catchUpWithin {
			h.stall = nil
		}
		return
	}
	s.gained = chunk
	if s.rush() < s.usual+leastBacklog {
		return
	}
	for len(h.marks) > 1 && h.lastMark().offset >= s.first.offset {
		h.dropLastMark()
	}
}

// addMark lets a chunk date all the moments that came more tardily than it did.
func (h *history) addMark(chunk mark) {
	for len(h.marks) > 0 && h.lastMark().offset >= h.clockSince && h.lastMark().epoch.After(chunk.epoch) {
		chunk.offset = h.lastMark().offset
		h.dropLastMark()
	}
	sameClock := len(h.marks) > 0 && h.lastMark().offset >= h.clockSince
	if sameClock && chunk.epoch.Sub(h.lastMark().epoch) < markResolution {
		return
	}
	if len(h.marks) == maxMarks {
		h.marks = slices.Delete(h.marks, 0, 1)
	}
	h.marks = append(h.marks, chunk)
}

func (h *history) lastMark() mark { return h.marks[len(h.marks)-1] }

func (h *history) dropLastMark() { h.marks = h.marks[:len(h.marks)-1] }
