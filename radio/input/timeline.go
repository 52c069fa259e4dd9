package input

import "time"

// Timeline says when each moment of a stream of audio was. A sound card's
// clock drifts from the time of day, so only the latest chunk is trusted.
type Timeline struct {
	offset time.Duration
	at     time.Time
}

// Note records that a chunk begins at an offset in the stream.
func (t *Timeline) Note(offset time.Duration, c Chunk) { t.offset, t.at = offset, c.Time }

// At returns the time of an offset, or zero if that is unknown.
func (t *Timeline) At(offset time.Duration) time.Time {
	if t.at.IsZero() {
		return time.Time{}
	}
	return t.at.Add(offset - t.offset)
}
