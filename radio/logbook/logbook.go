// Package logbook stores frames in SQLite. It keeps bytes and not values, so
// that a corrected equation corrects history.
package logbook

import (
	"database/sql"
	"errors"
	"fmt"
	"path/filepath"
	"sync"
	"sync/atomic"
)

const maxReaders = 4

var errClosed = errors.New("the logbook has been closed")

// Book is an open logbook. It is safe for concurrent use, also by several processes.
// It follows its path: when the file there is moved, deleted or replaced, it goes on in a new one.
type Book struct {
	path       string
	migrations []string
	// readers connects anew for each query, and so to whichever file is at the path.
	readers  *sql.DB
	restarts atomic.Int64

	mu sync.Mutex
	// file is nil until the logbook has been opened, and while it cannot be.
	file *file
	// departed are files that have left the path, and are not yet done with.
	departed []*file
	loan     loan
	closed   bool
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
	readers, err := connect(absolute)
	if err != nil {
		return nil, err
	}
	readers.SetMaxOpenConns(maxReaders)
	return &Book{path: absolute, migrations: migrations, readers: readers}, nil
}

// Ready sees to it that a logbook with today's schema is at the path. It is cheap when that is so already,
// and after a failure it may be called again.
func (b *Book) Ready() error {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.ready()
}

func (b *Book) ready() error {
	if b.closed {
		return errClosed
	}
	b.noticeChange()
	var err error
	if b.file == nil {
		b.file, err = openFile(b.path, b.migrations)
	}
	b.seeOffDeparted()
	if err != nil {
		return fmt.Errorf("the logbook %s %w", b.path, err)
	}
	b.file.checkpoint()
	return nil
}

// noticeChange lets go of the open file if somebody else has been at it.
func (b *Book) noticeChange() {
	if b.file == nil {
		return
	}
	switch b.file.change() {
	case unchanged:
		return
	case gone:
		b.restarts.Add(1)
		b.file.sidecars.remove() // or the next file would take them for its own
		b.departed = append(b.departed, b.file)
	case emptied:
		b.restarts.Add(1)
		_ = b.file.close() // it holds nothing
	case touched:
		_ = b.file.close() // a fault will show when it is opened again
	}
	b.file = nil
}

// seeOffDeparted closes each departed file once it has handed on its uploads and is whole by itself.
func (b *Book) seeOffDeparted() {
	var staying []*file
	for _, old := range b.departed {
		handedOn := b.file != nil && old.handOnOutbox(b.file)
		old.checkpoint()
		if handedOn && !old.behind {
			_ = old.close() // nothing is left to write
		} else {
			staying = append(staying, old)
		}
	}
	b.departed = staying
}

// reader returns the connections for a query, which never waits for a write.
func (b *Book) reader() *sql.DB {
	if b.mu.TryLock() {
		defer b.mu.Unlock()
		_ = b.ready() // the query meets the same fault
	}
	return b.readers
}

// Close closes the logbook.
func (b *Book) Close() error {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.closed {
		return nil
	}
	if b.file != nil || len(b.departed) > 0 {
		_ = b.ready() // for the sake of a file that has just been moved
	}
	failures := []error{b.settleLoan(), b.readers.Close()}
	for _, old := range b.departed {
		if old.behind {
			failures = append(failures, errors.New("the logbook was moved while it was being read or the disk was full, "+
				"and lacks its last frames"))
		}
		failures = append(failures, old.close())
	}
	if b.file != nil {
		failures = append(failures, b.file.close())
	}
	b.closed = true
	return errors.Join(failures...)
}
