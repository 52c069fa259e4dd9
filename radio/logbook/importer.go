package logbook

import (
	"database/sql"
	"fmt"

	"birdwatch/decode/telemetry"
)

const (
	importBatchFrames = 1000
	maxSightings      = 100_000
)

// insertUnlessKnown takes, after [Entry.arguments], which copy of its sighting the frame is.
// A recording of a pass puts its frames within a moment of where they were logged live.
const insertUnlessKnown = insertFrame + ` WHERE ?14 > (SELECT count(*) FROM frames INDEXED BY frames_by_digest
	WHERE digest = ?2 AND time_ms BETWEEN ?1 - 1500 AND ?1 + 1500 AND (time_ms = ?1 OR origin != ?7))`

// Importer adds frames from files, and leaves out those that the logbook has already.
type Importer struct {
	book    *Book
	pending [][]any
	// copies counts the recent frames of each sighting, so that a frame sent twice is kept twice.
	copies map[sighting]int

	added, known, undated, simulated int
}

// sighting is the same bytes at the same time.
type sighting struct{ digest, timeMs int64 }

// NewImporter returns an importer. Flush it at the end.
func (b *Book) NewImporter() *Importer { return &Importer{book: b, copies: map[sighting]int{}} }

// Summary says what has become of the frames.
func (im *Importer) Summary() string {
	text := fmt.Sprintf("%d added, %d known already", im.added, im.known)
	if im.undated > 0 {
		text += fmt.Sprintf("; %d have no time (--start gives a recording one)", im.undated)
	}
	if im.simulated > 0 {
		text += fmt.Sprintf("; %d simulated ones left out", im.simulated)
	}
	return text
}

// AddReport takes a frame. An archived Phase 3 telemetry block has no time but the one in its header, which was UTC.
func (im *Importer) AddReport(r telemetry.Report) error {
	e := Entry{Frame: r.Frame, Sat: r.Sat, Kind: r.Kind}
	if e.Frame.Time.IsZero() && r.Frame.Mode == telemetry.ModeP3 && r.Role != telemetry.RoleEvent {
		e.Frame.Time = r.OnBoardTime
	}
	if e.Frame.Origin == telemetry.OriginSimulated {
		im.simulated++
		return nil
	}
	if e.Frame.Time.IsZero() {
		im.undated++
	}
	if len(im.copies) > maxSightings {
		clear(im.copies)
	}
	seen := sighting{digest: digest(e.Frame.Bytes), timeMs: millis(e.Frame.Time)}
	im.copies[seen]++
	im.pending = append(im.pending, append(e.arguments(), im.copies[seen]))
	if len(im.pending) >= importBatchFrames || e.Frame.Origin == telemetry.OriginLive {
		return im.Flush()
	}
	return nil
}

// Flush writes the entries that are waiting.
func (im *Importer) Flush() error {
	added := 0
	err := im.book.write(func(tx *sql.Tx) error {
		for _, arguments := range im.pending {
			result, err := tx.Exec(insertUnlessKnown, arguments...)
			if err != nil {
				return err
			}
			n, _ := result.RowsAffected() // the driver always knows
			added += int(n)
		}
		return nil
	})
	if err != nil {
		return err
	}
	im.added += added
	im.known += len(im.pending) - added
	im.pending = im.pending[:0]
	return nil
}
