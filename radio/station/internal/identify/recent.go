package identify

import (
	"hash/maphash"
	"slices"
	"time"

	"birdwatch/decode/telemetry"
)

const (
	// memory covers the longest burst, and a modem that goes back over its audio.
	memory = 4 * time.Minute
	// maxRecent bounds the memory during a flood.
	maxRecent = 1 << 14
	// sameEnd is how far apart two inputs may put the end of one transmission, since a TNC tells of it late.
	sameEnd = 6 * time.Second
)

var seed = maphash.MakeSeed()

// transmission is one frame on the air.
type transmission struct {
	digest  uint64
	arrived time.Time
	// ends are the times at which it may have ended.
	ends []time.Time
	// inputs are those that have heard it.
	inputs []int
	// vouched is set once a copy could be believed, and offered once one has gone for upload.
	vouched, offered bool
}

func (t *transmission) endedNear(ends []time.Time) bool {
	for _, end := range ends {
		isNear := func(own time.Time) bool { return own.Sub(end).Abs() <= sameEnd }
		if slices.ContainsFunc(t.ends, isNear) {
			return true
		}
	}
	return false
}

// endsOf returns when a frame may have ended. Another program may be late with it, or have its clock wrong.
func endsOf(f telemetry.Frame, arrived time.Time) []time.Time {
	switch {
	case f.Time.IsZero():
		return []time.Time{arrived}
	case f.Signal != nil:
		return []time.Time{f.Time.Add(f.Signal.Duration)}
	}
	return []time.Time{f.Time, arrived}
}

// recent is the transmissions of the last minutes.
type recent struct {
	oldestFirst []*transmission
	byDigest    map[uint64][]*transmission
}

func (r *recent) add(frame []byte, now time.Time) *transmission {
	r.forget(now)
	if r.byDigest == nil {
		r.byDigest = map[uint64][]*transmission{}
	}
	t := &transmission{digest: maphash.Bytes(seed, frame), arrived: now}
	r.oldestFirst = append(r.oldestFirst, t)
	r.byDigest[t.digest] = append(r.byDigest[t.digest], t)
	return t
}

func (r *recent) forget(now time.Time) {
	for len(r.oldestFirst) > 0 {
		oldest := r.oldestFirst[0]
		if len(r.oldestFirst) < maxRecent && now.Sub(oldest.arrived).Abs() <= memory {
			return
		}
		r.oldestFirst = r.oldestFirst[1:]
		r.byDigest[oldest.digest] = r.byDigest[oldest.digest][1:]
		if len(r.byDigest[oldest.digest]) == 0 {
			delete(r.byDigest, oldest.digest)
		}
	}
}

// like returns the transmissions that had the same bytes, oldest first.
func (r *recent) like(frame []byte, now time.Time) []*transmission {
	r.forget(now)
	return r.byDigest[maphash.Bytes(seed, frame)]
}

// match returns the transmission that a frame is of, and whether it was known. One input never
// gives a transmission twice, so a frame that is sent twice stays two.
func (r *recent) match(f telemetry.Frame, input int, now time.Time) (t *transmission, known bool) {
	ends := endsOf(f, now)
	for _, t := range r.like(f.Bytes, now) {
		if !slices.Contains(t.inputs, input) && t.endedNear(ends) {
			t.inputs = append(t.inputs, input)
			return t, true
		}
	}
	t = r.add(f.Bytes, now)
	t.ends = ends
	t.inputs = []int{input}
	return t, false
}
