// Package tally counts each transmission once, by its best result, for a modem that may try one in several ways.
package tally

import (
	"cmp"
	"math"
	"slices"
	"time"

	"birdwatch/decode/telemetry"
	"birdwatch/radio/modem"
)

// remembered is how many counted transmissions a late try is compared with.
const remembered = 16

// Tally holds the counts. They only rise, so a failure waits until no other try can overturn it.
type Tally struct {
	counts   modem.Counts
	failures []modem.Span
	counted  []modem.Span
	waiting  []failure
}

type failure struct {
	span modem.Span
	sync time.Duration
}

// Pass counts a frame.
func (t *Tally) Pass(frame telemetry.Frame) {
	if frame.Check == telemetry.CheckRepaired {
		t.counts.Repaired++
	} else {
		t.counts.Good++
	}
	t.count(modem.Span{From: frame.Signal.Offset, To: frame.Signal.Offset + frame.Signal.Duration})
}

// Fail notes a try that failed. It will not count if the time of its sync lies in another transmission.
func (t *Tally) Fail(span modem.Span, sync time.Duration) {
	span.From = max(0, span.From)
	t.waiting = append(t.waiting, failure{span: span, sync: sync})
}

// Settle counts the failures whose sync came before a time. No try that began before then may be under way.
func (t *Tally) Settle(before time.Duration) {
	slices.SortStableFunc(t.waiting, func(a, b failure) int { return cmp.Compare(a.sync, b.sync) })
	for len(t.waiting) > 0 && t.waiting[0].sync < before {
		f := t.waiting[0]
		t.waiting = t.waiting[1:]
		if t.Covers(f.sync) {
			continue
		}
		t.counts.Failed++
		t.failures = modem.AddFailure(t.failures, f.span)
		t.count(f.span)
	}
}

// Finish counts the failures still waiting at the end of a stream.
func (t *Tally) Finish() { t.Settle(math.MaxInt64) }

// Covers reports whether a time lies in a transmission that was lately counted.
func (t *Tally) Covers(at time.Duration) bool {
	return slices.ContainsFunc(t.counted, func(s modem.Span) bool { return s.From <= at && at < s.To })
}

func (t *Tally) count(span modem.Span) {
	t.counts.Syncs++
	t.counted = append(t.counted, span)
	if len(t.counted) > remembered {
		t.counted = t.counted[1:]
	}
}

// Status returns a mode's status with the counts and the failures filled in.
func (t *Tally) Status(mode telemetry.Mode) modem.Status {
	return modem.Status{Mode: mode, Counts: t.counts, Failures: t.failures}
}
