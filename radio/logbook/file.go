package logbook

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"strings"
)

const busyTimeoutMs = 5000

// connect returns a pool that keeps no idle connection, and creates no file.
func connect(path string) (*sql.DB, error) {
	settings := url.Values{
		"mode":    {"rw"},
		"_txlock": {"immediate"},
		"_pragma": {
			fmt.Sprintf("busy_timeout(%d)", busyTimeoutMs),
			// A full sync makes a commit outlast a power cut. On macOS only F_FULLFSYNC empties the drive's own cache.
			"synchronous(FULL)",
			"fullfsync(ON)",
			"checkpoint_fullfsync(ON)",
		},
	}
	name := url.URL{
		Scheme:   "file",
		Path:     "/" + strings.TrimPrefix(filepath.ToSlash(path), "/"),
		RawQuery: settings.Encode(),
	}
	db, err := sql.Open("sqlite", name.String())
	if err != nil {
		return nil, err
	}
	db.SetMaxIdleConns(0)
	return db, nil
}

// file is the one connection that writes to a database file. It stays with that file wherever it is moved.
type file struct {
	path string
	pool *sql.DB
	conn *sql.Conn
	// seen is the file as this connection last left it.
	seen     fs.FileInfo
	sidecars sidecars
	// behind is set while the write-ahead log may hold something that the file itself lacks.
	behind bool
	// handedOn is set once a departed file has given up its outbox.
	handedOn bool
}

// openFile opens or creates a database. Its errors continue a sentence that names the file.
func openFile(path string, migrations []string) (*file, error) {
	seen, err := createPrivate(path)
	if err != nil {
		return nil, fmt.Errorf("cannot be made (%w): check the disk and the folder's owner", err)
	}
	pool, err := connect(path)
	if err != nil {
		return nil, unreadable(err)
	}
	conn, err := pool.Conn(context.Background())
	if err != nil {
		return nil, errors.Join(unreadable(err), pool.Close())
	}
	f := &file{path: path, pool: pool, conn: conn, seen: seen, behind: true}
	if err := f.migrate(migrations); err != nil {
		return nil, errors.Join(err, f.close())
	}
	f.checkpoint()
	f.sidecars = findSidecars(path)
	makePrivate(path, seen)
	for name, info := range f.sidecars {
		makePrivate(name, info)
	}
	return f, nil
}

// change is what others have done to a file.
type change int

const (
	unchanged change = iota
	// touched is written to or overwritten, so that what the connection remembers of it may be wrong.
	touched
	emptied
	// gone is moved, deleted, or replaced by another.
	gone
)

func (f *file) change() change {
	now, err := os.Stat(f.path)
	switch {
	case err != nil, !os.SameFile(now, f.seen):
		return gone
	case now.Size() == 0:
		return emptied
	case f.behind: // only this connection may be able to complete it
		return unchanged
	case now.Size() != f.seen.Size(), !now.ModTime().Equal(f.seen.ModTime()), !f.sidecars.inPlace():
		return touched
	}
	return unchanged
}

// checkpoint empties the write-ahead log into the file, so that the file is whole if it is moved or copied alone.
// A reader or a full disk can prevent that, and the next call then tries again.
func (f *file) checkpoint() {
	if !f.behind {
		return
	}
	var busy, logged, copied int
	_ = f.exec("PRAGMA busy_timeout = 0") // a reader may stay for hours; if this fails, it is merely waited for
	err := f.queryRow("PRAGMA wal_checkpoint(TRUNCATE)").Scan(&busy, &logged, &copied)
	_ = f.exec(fmt.Sprintf("PRAGMA busy_timeout = %d", busyTimeoutMs))
	lockedOut := busy != 0 && logged < 0
	f.behind = err != nil || lockedOut || copied < logged

	now, err := os.Stat(f.path)
	if err == nil && os.SameFile(now, f.seen) {
		f.seen = now
	}
}

func (f *file) transact(changes func(*sql.Tx) error) error {
	tx, err := f.conn.BeginTx(context.Background(), nil)
	if err != nil {
		return err
	}
	f.behind = true
	defer f.checkpoint()
	if err := changes(tx); err != nil {
		_ = tx.Rollback() // a full disk has rolled it back already
		return err
	}
	return tx.Commit()
}

func (f *file) exec(statement string) error {
	_, err := f.conn.ExecContext(context.Background(), statement)
	return err
}

func (f *file) queryRow(query string) *sql.Row {
	return f.conn.QueryRowContext(context.Background(), query)
}

func (f *file) close() error { return errors.Join(f.conn.Close(), f.pool.Close()) }
