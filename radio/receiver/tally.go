package receiver

import (
	"slices"
	"time"

	"birdwatch/decode/telemetry"
	"birdwatch/radio/modem"
)

// failure is a transmission that a demodulator found and could not read.
type failure struct {
	modem.Span
	mode telemetry.Mode
}

// tally counts each transmission once, by the best that any demodulator made of it.
type tally struct {
	good, repaired int
	failed         map[telemetry.Mode]int
	// waiting are the failures that may yet be heard well.
	waiting []failure
	// counted are the latest transmissions, good or failed.
	counted []modem.Span
}

// pass counts a frame.
func (t *tally) pass(frame telemetry.Frame) {
	if frame.Check == telemetry.CheckRepaired {
		t.repaired++
	} else {
		t.good++
	}
	span := spanOf(frame)
	t.waiting = slices.DeleteFunc(t.waiting, func(f failure) bool { return coincide(f.Span, span) })
	t.remember(span)
}

// fail notes a failure, unless that transmission is known already.
func (t *tally) fail(f failure) {
	isCounted := slices.ContainsFunc(t.counted, func(other modem.Span) bool { return coincide(f.Span, other) })
	isWaiting := slices.ContainsFunc(t.waiting, func(other failure) bool { return coincide(f.Span, other.Span) })
	if !isCounted && !isWaiting {
		t.waiting = append(t.waiting, f)
	}
}

// settle counts the failures that ended by a time.
func (t *tally) settle(by time.Duration) {
	if t.failed == nil {
		t.failed = map[telemetry.Mode]int{}
	}
	var later []failure
	for _, f := range t.waiting {
		if f.To > by {
			later = append(later, f)
			continue
		}
		t.failed[f.mode]++
		t.remember(f.Span)
	}
	t.waiting = later
}

// withdraw forgets the waiting failures from a time on, which are to be heard again.
func (t *tally) withdraw(from time.Duration) {
	t.waiting = slices.DeleteFunc(t.waiting, func(f failure) bool { return f.From >= from })
}

func (t *tally) remember(span modem.Span) {
	stale := 0
	for stale < len(t.counted) && (t.counted[stale].To < span.To-horizon || len(t.counted)-stale >= maxHeld) {
		stale++
	}
	t.counted = append(t.counted[stale:], span)
}

func (t *tally) counts() modem.Counts {
	c := modem.Counts{Good: t.good, Repaired: t.repaired}
	for _, n := range t.failed {
		c.Failed += n
	}
	c.Syncs = c.Good + c.Repaired + c.Failed + len(t.waiting)
	return c
}

// mostFailed returns the mode that has lost most frames, or "".
func (t *tally) mostFailed() (worst telemetry.Mode) {
	for _, mode := range telemetry.Modes() {
		if t.failed[mode] > t.failed[worst] {
			worst = mode
		}
	}
	return worst
}

func spanOf(frame telemetry.Frame) modem.Span {
	if frame.Signal == nil {
		return modem.Span{}
	}
	return modem.Span{From: frame.Signal.Offset, To: frame.Signal.Offset + frame.Signal.Duration}
}

// coincide reports whether two spans share more than half of the shorter.
func coincide(a, b modem.Span) bool {
	shared := min(a.To, b.To) - max(a.From, b.From)
	return 2*shared > min(a.To-a.From, b.To-b.From)
}
