package logbook

import (
	"cmp"
	"context"
	"database/sql"
	"fmt"
	"hash/fnv"
	"strings"
	"sync"
	"time"

	"birdwatch/decode/catalog"
	"birdwatch/decode/telemetry"
	"birdwatch/radio/retry"
	"birdwatch/radio/view"
)

// Entry is a frame as it is stored.
type Entry struct {
	Frame     telemetry.Frame
	Sat, Kind string
	// Sent marks a frame that this station transmitted.
	Sent bool
	// AzimuthDeg and ElevationDeg are nil when the satellite was not being tracked.
	AzimuthDeg, ElevationDeg *float64
	// Upload, unless empty, goes into the outbox together with the frame.
	Upload string
}

// Report decodes an entry by today's catalogue.
func (e Entry) Report(c *catalog.Catalog) telemetry.Report {
	sat, _ := c.Find(e.Sat) // nil if it has none, or that has left the catalogue
	r, err := c.Decode(e.Frame, sat)
	if err != nil {
		r = telemetry.Report{Frame: e.Frame, Kind: catalog.KindUnknown}
	}
	r.Sat = cmp.Or(r.Sat, e.Sat)
	return r
}

const insertFrame = `INSERT INTO frames (time_ms, digest, sat, kind, mode, verdict, origin, sent, bytes, ebn0_db, carrier_hz, azimuth_deg, elevation_deg)
	SELECT ?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8, ?9, ?10, ?11, ?12, ?13`

func millis(t time.Time) int64 {
	if t.IsZero() {
		return 0
	}
	return t.UnixMilli()
}

func digest(data []byte) int64 {
	h := fnv.New64a()
	_, _ = h.Write(data) // a hash cannot fail
	return int64(h.Sum64())
}

func (e Entry) arguments() []any {
	var ebN0DB, carrierHz *float64
	if s := e.Frame.Signal; s != nil {
		if carrierHz = &s.CarrierHz; s.HasEbN0 {
			ebN0DB = &s.EbN0DB
		}
	}
	f := e.Frame
	return []any{millis(f.Time), digest(f.Bytes), e.Sat, e.Kind, string(f.Mode), string(f.Check), string(f.Origin), e.Sent, f.Bytes, ebN0DB, carrierHz, e.AzimuthDeg, e.ElevationDeg}
}

// write makes changes in one transaction, and says what to do if the disk refuses them.
func (b *Book) write(changes func(*sql.Tx) error) error {
	if err := b.Ready(); err != nil {
		return err
	}
	if err := b.transact(changes); err != nil {
		return fmt.Errorf("cannot write the logbook (%w): check the disk, and free some space", err)
	}
	return nil
}

// Add stores entries in one transaction. It leaves out simulated ones.
func (b *Book) Add(entries []Entry) error {
	return b.write(func(tx *sql.Tx) error {
		insert, err := tx.Prepare(insertFrame)
		if err != nil {
			return err
		}
		defer func() { _ = insert.Close() }()
		for _, e := range entries {
			if e.Frame.Origin == telemetry.OriginSimulated {
				continue
			}
			if _, err = insert.Exec(e.arguments()...); err == nil && e.Upload != "" {
				_, err = tx.Exec("INSERT INTO outbox (form) VALUES (?)", e.Upload)
			}
			if err != nil {
				return err
			}
		}
		return nil
	})
}

// AddPass stores the summary of a pass.
func (b *Book) AddPass(p view.PassSummary) error {
	best, worst := sql.NullFloat64{Float64: p.BestEbN0DB, Valid: p.HasEbN0}, sql.NullFloat64{Float64: p.WorstEbN0DB, Valid: p.HasEbN0}
	return b.write(func(tx *sql.Tx) error {
		_, err := tx.Exec("INSERT INTO passes (sat, aos_ms, los_ms, frames, best_ebn0_db, worst_ebn0_db, alarms) VALUES (?, ?, ?, ?, ?, ?, ?)",
			p.Sat, millis(p.AOS), millis(p.LOS), p.Frames, best, worst, strings.Join(p.Alarms, "\n"))
		return err
	})
}

// Importer adds frames from files, and leaves out those that the logbook has already.
type Importer struct {
	book    *Book
	pending [][]any
	// copies counts the recent frames of each digest and time, so that a frame sent twice is kept twice.
	copies map[[2]int64]int

	added, known, undated, simulated int
}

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

// NewImporter returns an importer. Flush it at the end.
func (b *Book) NewImporter() *Importer { return &Importer{book: b, copies: map[[2]int64]int{}} }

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
	if len(im.copies) > 100_000 {
		clear(im.copies)
	}
	key := [2]int64{digest(e.Frame.Bytes), millis(e.Frame.Time)}
	im.copies[key]++
	if im.pending = append(im.pending, append(e.arguments(), im.copies[key])); len(im.pending) < 1000 && e.Frame.Origin != telemetry.OriginLive {
		return nil
	}
	return im.Flush()
}

// Flush writes the entries that are waiting.
func (im *Importer) Flush() error {
	added := 0
	err := im.book.write(func(tx *sql.Tx) error {
		for _, arguments := range im.pending {
			// A recording of a pass puts its frames within a moment of where they were logged live.
			result, err := tx.Exec(insertFrame+` WHERE ?14 > (SELECT count(*) FROM frames INDEXED BY frames_by_digest
				WHERE digest = ?2 AND time_ms BETWEEN ?1 - 1500 AND ?1 + 1500 AND (time_ms = ?1 OR origin != ?7))`, arguments...)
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
	im.added, im.known, im.pending = im.added+added, im.known+len(im.pending)-added, im.pending[:0]
	return nil
}

const (
	// batchInterval keeps a frame from the disk for well under a second, and spares an SD card.
	batchInterval = 500 * time.Millisecond
	// maxWaitingBytes bounds what is held while the disk fails: some hours of the fastest mode.
	maxWaitingBytes = 16 << 20
	entryOverhead   = 200
)

// Writer stores live frames without ever making its caller wait.
type Writer struct {
	add func([]Entry) error

	mu           sync.Mutex
	waiting      []Entry
	waitingBytes int
	failure      error
	dropped      int
}

// NewWriter returns a writer, which must be run. Its health is at first that of [Book.Ready].
func (b *Book) NewWriter() *Writer { return &Writer{add: b.Add, failure: b.Ready()} }

// Put queues an entry.
func (w *Writer) Put(e Entry) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.waitingBytes >= maxWaitingBytes {
		w.dropped++
		return
	}
	w.waiting, w.waitingBytes = append(w.waiting, e), w.waitingBytes+len(e.Frame.Bytes)+entryOverhead
}

// Run writes batches until ctx ends.
func (w *Writer) Run(ctx context.Context) {
	for retry.Sleep(ctx, batchInterval) == nil {
		w.Flush()
	}
}

// Flush writes what is waiting. What the disk refuses goes on waiting. It must not run beside [Writer.Run].
func (w *Writer) Flush() {
	w.mu.Lock()
	batch, size, failing := w.waiting, w.waitingBytes, w.failure != nil
	w.mu.Unlock()
	if len(batch) == 0 && !failing {
		return
	}
	err := w.add(batch)
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.failure = err; err == nil {
		w.waiting, w.waitingBytes = append([]Entry(nil), w.waiting[len(batch):]...), w.waitingBytes-size
	}
}

// Health returns the frames dropped for want of room, and why the last batch failed if it did.
func (w *Writer) Health() (dropped int, failure error) {
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.dropped, w.failure
}
