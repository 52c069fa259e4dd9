package panels

import (
	"slices"
	"time"

	"birdwatch/decode/catalog"
	"birdwatch/decode/telemetry"
	"birdwatch/radio/view"
)

const (
	maxLogEntries   = 500
	maxReasons      = 16
	maxSummaryRunes = 240
)

// frameLog is the latest frames. Its slices are only added to, so snapshots can share them.
type frameLog struct {
	entries  []view.Entry
	frames   []loggedFrame
	rejected []view.Tally
	seq      int64
	// shown is nil after a change.
	shown *view.Log
}

// loggedFrame is what it takes to decode an entry again.
type loggedFrame struct {
	telemetry.Frame
	sat *catalog.Satellite
}

func (l *frameLog) add(r telemetry.Report, sat *catalog.Satellite, at time.Time, sent bool) {
	l.seq++
	entry := view.Entry{
		Seq:     l.seq,
		At:      at,
		Sat:     r.Sat,
		Kind:    r.Kind,
		Summary: r.Summary,
		Mode:    r.Frame.Mode,
		Check:   r.Frame.Check,
		Size:    len(r.Frame.Bytes),
		Sent:    sent,
	}
	if runes := []rune(entry.Summary); len(runes) > maxSummaryRunes {
		entry.Summary = string(runes[:maxSummaryRunes])
	}
	if r.Kind == catalog.KindPicture {
		r.Frame.Bytes = nil // hundreds of kilobytes that nobody reads as hex
	}
	l.entries = newest(append(l.entries, entry), maxLogEntries)
	l.frames = newest(append(l.frames, loggedFrame{Frame: r.Frame, sat: sat}), maxLogEntries)
	l.shown = nil
}

func (l *frameLog) reject(reason string) {
	const other = "other"
	l.shown = nil
	for i := range l.rejected {
		if l.rejected[i].Reason == reason {
			l.rejected[i].Count++
			return
		}
	}
	if len(l.rejected) >= maxReasons && reason != other {
		l.reject(other)
		return
	}
	l.rejected = append(l.rejected, view.Tally{Reason: reason, Count: 1})
}

func (l *frameLog) view() *view.Log {
	if l.shown == nil {
		l.shown = &view.Log{Entries: slices.Clip(l.entries), Rejected: slices.Clone(l.rejected)}
	}
	return l.shown
}
