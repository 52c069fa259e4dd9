package receiver

import (
	"bytes"
	"cmp"
	"slices"
	"time"

	"birdwatch/decode/telemetry"
)

const (
	// horizon is the longest that any demodulator takes from a frame's start to
	// its delivery, with room to spare: a line of Morse is cut at 90 s.
	horizon = 2 * time.Minute
	// maxHeld bounds the frames remembered, at more than two minutes of the fastest mode.
	maxHeld = 8192
	// echoSlack allows for demodulators that place a short frame's start differently.
	echoSlack = 20 * time.Millisecond
)

// Sorter puts a receiver's frames in the order in which they began, at the
// price of holding each for two minutes of audio. The zero value is ready.
type Sorter struct{ held []telemetry.Frame }

// Add takes the frames of a call to [Receiver.Process] and the receiver's
// [Receiver.Elapsed], and returns the frames that no later one can precede.
func (s *Sorter) Add(frames []telemetry.Frame, elapsed time.Duration) []telemetry.Frame {
	for _, frame := range frames {
		s.held = slices.Insert(s.held, s.firstAfter(offset(frame)), frame)
	}
	n := max(s.firstAfter(elapsed-horizon), len(s.held)-maxHeld)
	ready := slices.Clone(s.held[:n])
	s.held = slices.Delete(s.held, 0, n)
	return ready
}

// Flush takes the frames of [Receiver.Flush] and returns all that are left.
func (s *Sorter) Flush(frames []telemetry.Frame) []telemetry.Frame {
	rest := append(s.Add(frames, 0), s.held...)
	s.held = nil
	return rest
}

func (s *Sorter) firstAfter(t time.Duration) int {
	i, _ := slices.BinarySearchFunc(s.held, t+1, func(f telemetry.Frame, t time.Duration) int { return cmp.Compare(offset(f), t) })
	return i
}

func offset(frame telemetry.Frame) time.Duration {
	if frame.Signal == nil {
		return 0
	}
	return frame.Signal.Offset
}

// echoFilter drops a transmission that another demodulator has delivered. A
// frame that was sent twice is kept twice, since its copies do not overlap.
type echoFilter struct{ recent []heard }

func (e *echoFilter) filter(batch []heard, now time.Duration) []telemetry.Frame {
	if len(batch) == 0 {
		return nil
	}
	stale := 0
	for stale < len(e.recent) && (offset(e.recent[stale].Frame) < now-horizon || len(e.recent)-stale > maxHeld) {
		stale++
	}
	e.recent = slices.Delete(e.recent, 0, stale)

	var frames []telemetry.Frame
	// Of two copies, the one that needed no repair is kept.
	for _, repaired := range []bool{false, true} {
		for _, h := range batch {
			if (h.Check == telemetry.CheckRepaired) == repaired && !slices.ContainsFunc(e.recent, h.echoes) {
				frames = append(frames, h.Frame)
				h.Bytes = bytes.Clone(h.Bytes) // the caller may change its own
				e.recent = append(e.recent, h)
			}
		}
	}
	slices.SortStableFunc(frames, func(a, b telemetry.Frame) int { return cmp.Compare(offset(a), offset(b)) })
	return frames
}

// echoes reports whether two lanes have given one transmission. Without a check, they need not agree on what it said.
func (h heard) echoes(earlier heard) bool {
	if h.by == earlier.by || h.Signal == nil || earlier.Signal == nil {
		return false
	}
	if h.Check == telemetry.CheckNone && h.Mode == earlier.Mode {
		return coincide(spanOf(h.Frame), spanOf(earlier.Frame))
	}
	apart := (h.Signal.Offset - earlier.Signal.Offset).Abs()
	slack := max(min(h.Signal.Duration, earlier.Signal.Duration)/2, echoSlack)
	return apart <= slack && bytes.Equal(h.Bytes, earlier.Bytes)
}
