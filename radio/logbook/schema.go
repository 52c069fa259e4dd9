package logbook

import (
	"database/sql"
	"errors"
	"fmt"

	"modernc.org/sqlite"
	sqlite3 "modernc.org/sqlite/lib"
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

// createSetAside is run when first it is needed. It raises no version, since a birdwatch that does not know the table
// can use the file all the same.
const createSetAside = `CREATE TABLE IF NOT EXISTS set_aside (
	id INTEGER PRIMARY KEY,
	form TEXT NOT NULL,
	reason TEXT NOT NULL
)`

// ErrNewer is the cause when a logbook is refused for its version.
var ErrNewer = errors.New("from a newer birdwatch, and has been left untouched: upgrade birdwatch")

// migrate brings a file's schema up to date. Its errors continue a sentence that names the file.
func (f *file) migrate(migrations []string) error {
	var version int
	if err := f.queryRow("PRAGMA user_version").Scan(&version); err != nil {
		return unreadable(err)
	}
	if version > len(migrations) {
		return fmt.Errorf("is of version %d, %w", version, ErrNewer)
	}
	if err := f.exec("PRAGMA journal_mode = WAL"); err != nil {
		return unwritable(err)
	}
	if version == len(migrations) {
		return nil
	}
	if err := f.transact(func(tx *sql.Tx) error { return applyMigrations(tx, migrations) }); err != nil {
		return unwritable(err)
	}
	return nil
}

func applyMigrations(tx *sql.Tx, migrations []string) error {
	// Another process may have got here first.
	var version int
	if err := tx.QueryRow("PRAGMA user_version").Scan(&version); err != nil {
		return err
	}
	for ; version < len(migrations); version++ {
		if _, err := tx.Exec(fmt.Sprintf("%s; PRAGMA user_version = %d", migrations[version], version+1)); err != nil {
			return err
		}
	}
	return nil
}

func unreadable(err error) error {
	var refusal *sqlite.Error
	if errors.As(err, &refusal) {
		const primaryCode = 0xFF
		switch refusal.Code() & primaryCode {
		case sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB:
			return fmt.Errorf("cannot be read (%w): move it aside to start a new one", err)
		}
	}
	return fmt.Errorf("cannot be read (%w): check the disk, its free space and the file's owner", err)
}

func unwritable(err error) error { return fmt.Errorf("cannot be written (%w): check the disk", err) }
