package logbook

import (
	"cmp"
	"database/sql"
	"errors"
	"math"
	"slices"
	"strings"
	"time"

	"birdwatch/decode/telemetry"
	"birdwatch/radio/view"
)

const selectFrames = `SELECT time_ms, sat, kind, mode, verdict, origin, sent, bytes, ebn0_db, carrier_hz, azimuth_deg, elevation_deg FROM frames `

func (b *Book) each(use func(*sql.Rows) error, query string, arguments ...any) error {
	rows, err := b.reader().Query(query, arguments...)
	if err != nil {
		return err
	}
	defer func() { _ = rows.Close() }()
	for rows.Next() {
		if err := use(rows); err != nil {
			return err
		}
	}
	return rows.Err()
}

func (b *Book) entries(use func(Entry) error, query string, arguments ...any) error {
	return b.each(func(rows *sql.Rows) error {
		var e Entry
		var ms int64
		var ebN0DB, carrierHz sql.NullFloat64
		f := &e.Frame
		if err := rows.Scan(&ms, &e.Sat, &e.Kind, &f.Mode, &f.Check, &f.Origin, &e.Sent, &f.Bytes, &ebN0DB, &carrierHz, &e.AzimuthDeg, &e.ElevationDeg); err != nil {
			return err
		}
		if f.Time = fromMillis(ms); carrierHz.Valid {
			f.Signal = &telemetry.Signal{CarrierHz: carrierHz.Float64, EbN0DB: ebN0DB.Float64, HasEbN0: ebN0DB.Valid}
		}
		return use(e)
	}, query, arguments...)
}

func (b *Book) collect(query string, arguments ...any) (all []Entry, err error) {
	err = b.entries(func(e Entry) error {
		all = append(all, e)
		return nil
	}, query, arguments...)
	return all, err
}

func fromMillis(ms int64) time.Time {
	if ms == 0 {
		return time.Time{}
	}
	return time.UnixMilli(ms).UTC()
}

// Query picks frames. A zero field does not narrow it.
type Query struct {
	Sat string
	// From is included and To is not. Either leaves out frames of unknown time.
	From, To time.Time
	// Sent picks what this station transmitted instead of what it received.
	Sent bool
}

func (q Query) span() (from, to int64) {
	if from, to = millis(q.From), cmp.Or(millis(q.To), math.MaxInt64); !q.To.IsZero() {
		from = max(from, 1)
	}
	return from, to
}

// Each streams the frames of a query in order of time.
func (b *Book) Each(q Query, use func(Entry) error) error {
	from, to := q.span()
	return b.entries(use, selectFrames+`INDEXED BY frames_by_time WHERE time_ms >= ? AND time_ms < ? AND sent = ? AND ? IN ('', sat) ORDER BY time_ms, id`, from, to, q.Sent, q.Sat)
}

// Latest returns the last frames of each kind that a satellite has sent or been sent, in order of time.
func (b *Book) Latest(sat string, most func(kind string) int) (all []Entry, err error) {
	for kind := ""; ; {
		// Stepping from kind to kind reads a few pages of the index, where DISTINCT would read it all.
		if err := b.reader().QueryRow("SELECT kind FROM frames WHERE sat = ? AND kind > ? ORDER BY kind LIMIT 1", sat, kind).Scan(&kind); errors.Is(err, sql.ErrNoRows) {
			break
		} else if err != nil {
			return nil, err
		}
		some, err := b.collect(selectFrames+"WHERE sat = ? AND kind = ? AND time_ms > 0 ORDER BY time_ms DESC, id DESC LIMIT ?", sat, kind, most(kind))
		if err != nil {
			return nil, err
		}
		slices.Reverse(some)
		all = append(all, some...)
	}
	slices.SortStableFunc(all, func(x, y Entry) int { return x.Frame.Time.Compare(y.Frame.Time) })
	return all, nil
}

// Sample returns frames of one kind since a time, thinned evenly to about a number, so that its cost does not grow with the logbook.
func (b *Book) Sample(sat, kind string, since time.Time, points int) ([]Entry, error) {
	return b.collect(`WITH RECURSIVE
		span(first, last) AS (SELECT (SELECT min(time_ms) FROM frames WHERE sat = ?1 AND kind = ?2 AND time_ms >= ?3), (SELECT max(time_ms) FROM frames WHERE sat = ?1 AND kind = ?2)),
		picks(at) AS (SELECT first FROM span UNION ALL
			SELECT (SELECT min(time_ms) FROM frames WHERE sat = ?1 AND kind = ?2 AND time_ms >= min(last, at + 1 + (last - first) / ?4)) FROM picks, span WHERE at < last) `+
		selectFrames+`WHERE id IN (SELECT (SELECT min(id) FROM frames WHERE sat = ?1 AND kind = ?2 AND time_ms = at) FROM picks) ORDER BY time_ms`,
		sat, kind, max(1, millis(since)), points)
}

// Newest returns the time and the satellite of the last frame, or zero.
func (b *Book) Newest() (at time.Time, sat string, err error) {
	var ms int64
	err = b.reader().QueryRow("SELECT time_ms, sat FROM frames ORDER BY time_ms DESC LIMIT 1").Scan(&ms, &sat)
	if errors.Is(err, sql.ErrNoRows) {
		err = nil
	}
	return fromMillis(ms), sat, err
}

// Passes returns the latest summaries, newest first.
func (b *Book) Passes(most int) (all []view.PassSummary, err error) {
	err = b.each(func(rows *sql.Rows) error {
		var p view.PassSummary
		var aos, los int64
		var best, worst sql.NullFloat64
		var alarms string
		err := rows.Scan(&p.Sat, &aos, &los, &p.Frames, &best, &worst, &alarms)
		p.AOS = fromMillis(aos)
		p.LOS = fromMillis(los)
		p.BestEbN0DB = best.Float64
		p.WorstEbN0DB = worst.Float64
		p.HasEbN0 = best.Valid
		p.Alarms = strings.FieldsFunc(alarms, func(r rune) bool { return r == '\n' })
		all = append(all, p)
		return err
	}, "SELECT sat, aos_ms, los_ms, frames, best_ebn0_db, worst_ebn0_db, alarms FROM passes ORDER BY id DESC LIMIT ?", most)
	return all, err
}
