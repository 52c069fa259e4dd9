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
	"sync/atomic"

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

const maxConnections = 4

// ErrNewer is the cause when a logbook is refused for its version.
var ErrNewer = errors.New("from a newer birdwatch, and has been left untouched: upgrade birdwatch")

// Book is an open logbook. It is safe for concurrent use, also by several processes.
type Book struct {
	db         *sql.DB
	path       string
	migrations []string
	ready      atomic.Bool
}

// Open opens or creates a logbook, and brings its schema up to date.
func Open(path string) (*Book, error) { return open(path, migrations) }

func open(path string, migrations []string) (*Book, error) {
	b, err := New(path)
	if err != nil {
		return nil, err
	}
	b.migrations = migrations
	if err := b.Ready(); err != nil {
		return nil, errors.Join(err, b.Close())
	}
	return b, nil
}

// New returns a logbook without touching the disk, for a station that must run while that is full or failing.
// It can be read once [Book.Ready] has succeeded.
func New(path string) (*Book, error) {
	absolute, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	// A full sync is what makes a commit outlast a power cut.
	name := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(absolute), "/"), RawQuery: "_txlock=immediate&_pragma=busy_timeout(5000)&_pragma=synchronous(FULL)"}
	db, err := sql.Open("sqlite", name.String())
	if err != nil {
		return nil, err
	}
	db.SetMaxOpenConns(maxConnections)
	db.SetMaxIdleConns(0) // so that a damaged file which has been moved aside is let go
	return &Book{db: db, path: absolute, migrations: migrations}, nil
}

// Ready creates the file and brings its schema up to date, unless that has been done. After a failure it may be called again.
func (b *Book) Ready() error {
	if b.ready.Load() {
		return nil
	}
	if err := os.MkdirAll(filepath.Dir(b.path), 0o700); err != nil {
		return fmt.Errorf("cannot make the logbook's folder: %w", err)
	}
	if err := b.migrate(); err != nil {
		return fmt.Errorf("the logbook %s %w", b.path, err)
	}
	b.db.SetMaxIdleConns(maxConnections / 2)
	b.ready.Store(true)
	return nil
}

func (b *Book) migrate() error {
	var version int
	if err := b.db.QueryRow("PRAGMA user_version").Scan(&version); err != nil {
		return fmt.Errorf("cannot be read (%w): move it aside to start a new one", err)
	}
	if version > len(b.migrations) {
		return fmt.Errorf("is of version %d, %w", version, ErrNewer)
	}
	_, err := b.db.Exec("PRAGMA journal_mode = WAL")
	if err == nil && version < len(b.migrations) {
		err = b.transact(func(tx *sql.Tx) error {
			// Another process may have got here first.
			err := tx.QueryRow("PRAGMA user_version").Scan(&version)
			for ; err == nil && version < len(b.migrations); version++ {
				_, err = tx.Exec(fmt.Sprintf("%s; PRAGMA user_version = %d", b.migrations[version], version+1))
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
