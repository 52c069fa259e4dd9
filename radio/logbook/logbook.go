// Package logbook stores frames in SQLite. It keeps bytes and not values, so
// that a corrected equation corrects history.
package logbook

import (
	"database/sql"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strings"

	_ "modernc.org/sqlite" // the driver
)

// migrations[n] takes the schema from version n to n+1. Released ones never change.
var migrations = []string{`
CREATE TABLE frames (
	id INTEGER PRIMARY KEY,
	time_ms INTEGER NOT NULL, -- Unix time, or 0 when unknown
	sat TEXT NOT NULL,
	kind TEXT NOT NULL, -- only to find frames by
	mode TEXT NOT NULL,
	verdict TEXT NOT NULL, -- the check
	origin TEXT NOT NULL,
	sent INTEGER NOT NULL,
	bytes BLOB NOT NULL,
	digest INTEGER NOT NULL,
	ebn0_db REAL, carrier_hz REAL, azimuth_deg REAL, elevation_deg REAL
);
CREATE INDEX frames_by_kind ON frames (sat, kind, time_ms);
CREATE INDEX frames_by_time ON frames (time_ms);
CREATE INDEX frames_by_digest ON frames (digest, time_ms);
CREATE TABLE passes (
	id INTEGER PRIMARY KEY,
	sat TEXT NOT NULL,
	aos_ms INTEGER NOT NULL, los_ms INTEGER NOT NULL,
	frames INTEGER NOT NULL,
	best_ebn0_db REAL, worst_ebn0_db REAL,
	alarms TEXT NOT NULL -- one a line
);
CREATE TABLE outbox (id INTEGER PRIMARY KEY, form TEXT NOT NULL);
`}

// ErrNewer is the cause when a logbook is refused for its version.
var ErrNewer = errors.New("from a newer birdwatch, and has been left untouched: upgrade birdwatch")

// Book is an open logbook. It is safe for concurrent use, also by several processes.
type Book struct{ db *sql.DB }

// Open opens or creates a logbook, and brings its schema up to date.
func Open(path string) (*Book, error) { return open(path, migrations) }

func open(path string, migrations []string) (*Book, error) {
	absolute, err := filepath.Abs(path)
	if err == nil {
		err = os.MkdirAll(filepath.Dir(absolute), 0o700)
	}
	if err != nil {
		return nil, fmt.Errorf("cannot make the logbook's folder: %w", err)
	}
	// A full sync is what makes a commit outlast a power cut.
	name := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(absolute), "/"), RawQuery: "_txlock=immediate&_pragma=busy_timeout(5000)&_pragma=synchronous(FULL)"}
	db, err := sql.Open("sqlite", name.String())
	if err != nil {
		return nil, err
	}
	db.SetMaxOpenConns(4)
	b := &Book{db}
	if err := b.migrate(migrations); err != nil {
		return nil, errors.Join(fmt.Errorf("the logbook %s %w", path, err), db.Close())
	}
	return b, nil
}

func (b *Book) migrate(migrations []string) error {
	var version int
	if err := b.db.QueryRow("PRAGMA user_version").Scan(&version); err != nil {
		return fmt.Errorf("cannot be read (%w): move it aside to start a new one", err)
	}
	if version > len(migrations) {
		return fmt.Errorf("is of version %d, %w", version, ErrNewer)
	}
	_, err := b.db.Exec("PRAGMA journal_mode = WAL")
	if err == nil && version < len(migrations) {
		err = b.transact(func(tx *sql.Tx) error {
			// Another process may have got here first.
			err := tx.QueryRow("PRAGMA user_version").Scan(&version)
			for ; err == nil && version < len(migrations); version++ {
				_, err = tx.Exec(fmt.Sprintf("%s; PRAGMA user_version = %d", migrations[version], version+1))
			}
			return err
		})
	}
	if err != nil {
		return fmt.Errorf("cannot be written (%w): check the disk", err)
	}
	return nil
}

func (b *Book) transact(do func(*sql.Tx) error) error {
	tx, err := b.db.Begin()
	if err != nil {
		return err
	}
	if err := do(tx); err != nil {
		_ = tx.Rollback() // a full disk has rolled it back already
		return err
	}
	return tx.Commit()
}

// Close closes the logbook.
func (b *Book) Close() error { return b.db.Close() }
