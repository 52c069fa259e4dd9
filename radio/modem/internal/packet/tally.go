package packet

import (
	"slices"

	"birdwatch/decode/telemetry"
	"birdwatch/radio/modem"
)

// tally counts each transmission once, by its best result.
type tally struct {
	counts   modem.Counts
	failures []modem.Span
	// passed holds the latest good frames, and doubts what counts as failed unless a slicer yet passes it.
	passed []Stretch
	doubts []doubt
}

type doubt struct {
	Stretch
	span modem.Span
}

// has reports whether a good frame has been counted in a stretch.
func (t *tally) has(s Stretch) bool {
	return slices.ContainsFunc(t.passed, s.sameFrame)
}

// sameFrame allows for the ends of a stretch being rough.
func (s Stretch) sameFrame(other Stretch) bool { return s.overlap(other) > shortest/2 }

func (t *tally) pass(s Stretch, check telemetry.Check) {
	const remembered = 32
	if check == telemetry.CheckOK {
		t.counts.Good++
	} else {
		t.counts.Repaired++
	}
	t.counts.Syncs++
	if len(t.passed) == remembered {
		t.passed = slices.Delete(t.passed, 0, 1)
	}
	t.passed = append(t.passed, s)
	t.doubts = slices.DeleteFunc(t.doubts, func(d doubt) bool { return d.sameFrame(s) })
}

// settle counts as failed the doubts that no slicer is still reading.
func (t *tally) settle(stillRead func(Stretch) bool) {
	for len(t.doubts) > 0 && !stillRead(t.doubts[0].Stretch) {
		t.counts.Failed++
		t.counts.Syncs++
		t.failures = modem.AddFailure(t.failures, t.doubts[0].span)
		t.doubts = t.doubts[1:]
	}
}
