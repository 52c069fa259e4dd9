package logbook

import (
	"database/sql"
	"fmt"
	"strings"

	"birdwatch/decode/telemetry"
	"birdwatch/radio/view"
)

// Add stores entries in one transaction. It leaves out simulated ones.
func (b *Book) Add(entries []Entry) error { return b.add(entries, nil) }

// AddPass stores the summary of a pass.
func (b *Book) AddPass(p view.PassSummary) error { return b.add(nil, []view.PassSummary{p}) }

func (b *Book) add(entries []Entry, passes []view.PassSummary) error {
	return b.write(func(tx *sql.Tx) error {
		for _, p := range passes {
			if err := insertPass(tx, p); err != nil {
				return err
			}
		}
		return insertEntries(tx, entries)
	})
}

// write makes changes in one transaction.
func (b *Book) write(changes func(*sql.Tx) error) error {
	b.mu.Lock()
	defer b.mu.Unlock()
	if err := b.ready(); err != nil {
		return err
	}
	return explainRefusal(b.file.transact(changes))
}

func explainRefusal(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("cannot write the logbook (%w): check the disk, and free some space", err)
}

func insertEntries(tx *sql.Tx, entries []Entry) error {
	insert, err := tx.Prepare(insertFrame)
	if err != nil {
		return err
	}
	defer func() { _ = insert.Close() }()
	for _, e := range entries {
		if e.Frame.Origin == telemetry.OriginSimulated {
			continue
		}
		if _, err := insert.Exec(e.arguments()...); err != nil {
			return err
		}
		if e.Upload == "" {
			continue
		}
		if _, err := tx.Exec(insertUpload, e.Upload); err != nil {
			return err
		}
	}
	return nil
}

func insertPass(tx *sql.Tx, p view.PassSummary) error {
	const insert = `INSERT INTO passes (sat, aos_ms, los_ms, frames, best_ebn0_db, worst_ebn0_db, alarms)
		VALUES (?, ?, ?, ?, ?, ?, ?)`
	best := sql.NullFloat64{Float64: p.BestEbN0DB, Valid: p.HasEbN0}
	worst := sql.NullFloat64{Float64: p.WorstEbN0DB, Valid: p.HasEbN0}
	_, err := tx.Exec(insert, p.Sat, millis(p.AOS), millis(p.LOS), p.Frames, best, worst, strings.Join(p.Alarms, "\n"))
	return err
}
