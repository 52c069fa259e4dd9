package logbook

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
)

const (
	insertUpload   = "INSERT INTO outbox (form) VALUES (?)"
	unknownRefusal = "refused"
)

// loan is the form that [Book.NextUpload] gave last. It is found again by its text,
// since its id means nothing in a logbook that has been started again.
type loan struct {
	id   int64
	form string
	// answered is set from when the server has dealt with the form until the disk has taken note.
	answered bool
	// refusal is why the form is to be set aside, and empty if it was taken.
	refusal string
}

// NextUpload returns the oldest form in the outbox, or "". It gives none while the disk refuses writes,
// since that form could not be struck off and would be sent again.
func (b *Book) NextUpload() (id int64, form string, err error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if err := b.ready(); err != nil {
		return 0, "", err
	}
	for {
		if err := b.settleLoan(); err != nil {
			return 0, "", err
		}
		err = b.file.queryRow("SELECT id, form FROM outbox ORDER BY id LIMIT 1").Scan(&id, &form)
		if errors.Is(err, sql.ErrNoRows) {
			return 0, "", nil
		}
		if err != nil {
			return 0, "", fmt.Errorf("the logbook %s %w", b.path, unreadable(err))
		}
		b.loan = b.lend(id, form)
		if !b.loan.answered {
			break
		}
	}
	if err := b.file.transact(rewriteHeader); err != nil {
		return 0, "", explainRefusal(err)
	}
	return id, form, nil
}

// lend returns the loan of a form, with its answer if an earlier run has left a receipt.
func (b *Book) lend(id int64, form string) loan {
	switch {
	case receiptFor(b.path, form, false).exists():
		return loan{id: id, form: form, answered: true}
	case receiptFor(b.path, form, true).exists():
		return loan{id: id, form: form, answered: true, refusal: unknownRefusal}
	}
	return loan{id: id, form: form}
}

// rewriteHeader is the smallest write, and changes nothing.
func rewriteHeader(tx *sql.Tx) error {
	var version int
	if err := tx.QueryRow("PRAGMA user_version").Scan(&version); err != nil {
		return err
	}
	_, err := tx.Exec(fmt.Sprintf("PRAGMA user_version = %d", version))
	return err
}

// Uploaded takes a form out of the outbox. Even if the disk refuses that, the form is not given again.
func (b *Book) Uploaded(id int64) error { return b.answer(id, "") }

// SetAside moves a form that the server will never take from the outbox to the table set_aside.
// Even if the disk refuses that, the form is not given again.
func (b *Book) SetAside(id int64, reason string) error {
	if reason == "" {
		reason = unknownRefusal
	}
	return b.answer(id, reason)
}

func (b *Book) answer(id int64, refusal string) error {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.loan.id != id {
		return b.strikeOff(id, refusal)
	}
	b.loan.answered = true
	b.loan.refusal = refusal
	err := b.ready()
	if err == nil {
		err = b.settleLoan()
	}
	if err != nil && b.loan.form != "" {
		b.loanReceipt().leave()
	}
	return err
}

func (b *Book) loanReceipt() receipt { return receiptFor(b.path, b.loan.form, b.loan.refusal != "") }

// strikeOff deals with a form that is not the one on loan.
func (b *Book) strikeOff(id int64, refusal string) error {
	if err := b.ready(); err != nil {
		return err
	}
	return explainRefusal(b.file.transact(func(tx *sql.Tx) error { return removeUpload(tx, id, refusal) }))
}

// settleLoan writes down the answer to the form on loan, if one has come.
func (b *Book) settleLoan() error {
	if !b.loan.answered || b.loan.form == "" {
		return nil
	}
	if b.file == nil {
		return errors.New("an upload could not be struck off, and may be sent again: check the disk")
	}
	err := b.file.transact(func(tx *sql.Tx) error {
		var id int64
		err := tx.QueryRow("SELECT id FROM outbox WHERE form = ? ORDER BY id LIMIT 1", b.loan.form).Scan(&id)
		if errors.Is(err, sql.ErrNoRows) {
			return nil
		}
		if err != nil {
			return err
		}
		return removeUpload(tx, id, b.loan.refusal)
	})
	if err != nil {
		return explainRefusal(err)
	}
	b.loanReceipt().remove()
	b.loan.form = ""
	return nil
}

func removeUpload(tx *sql.Tx, id int64, refusal string) error {
	if refusal != "" {
		if _, err := tx.Exec(createSetAside); err != nil {
			return err
		}
		const keep = "INSERT INTO set_aside (form, reason) SELECT form, ? FROM outbox WHERE id = ?"
		if _, err := tx.Exec(keep, refusal, id); err != nil {
			return err
		}
	}
	_, err := tx.Exec("DELETE FROM outbox WHERE id = ?", id)
	return err
}

// SetAsideCount returns how many forms have been set aside.
func (b *Book) SetAsideCount() (int, error) {
	db := b.reader()
	var exists bool
	err := db.QueryRow("SELECT count(*) FROM sqlite_schema WHERE name = 'set_aside'").Scan(&exists)
	if err != nil || !exists {
		return 0, err
	}
	var count int
	err = db.QueryRow("SELECT count(*) FROM set_aside").Scan(&count)
	return count, err
}

// handOnOutbox moves the waiting uploads of a departed file to its successor, and reports whether that is over.
func (f *file) handOnOutbox(next *file) bool {
	if f.handedOn {
		return true
	}
	var waiting int
	err := f.queryRow("SELECT count(*) FROM outbox").Scan(&waiting)
	if err != nil || waiting == 0 { // a damaged file has nothing to give
		f.handedOn = true
		return true
	}
	if err := next.transact(f.copyOutbox); err != nil {
		return false
	}
	f.handedOn = true
	// They would be sent again if the file were put back. If this fails, the file is as it was.
	_ = f.transact(func(tx *sql.Tx) error {
		_, err := tx.Exec("DELETE FROM outbox")
		return err
	})
	return true
}

// copyOutbox leaves out what the successor has already, as it will if it is a copy of this file.
func (f *file) copyOutbox(to *sql.Tx) error {
	known := map[int64]bool{}
	err := eachForm(to, func(form string) error {
		known[digest([]byte(form))] = true
		return nil
	})
	if err != nil {
		return err
	}
	return eachForm(f.conn, func(form string) error {
		if known[digest([]byte(form))] {
			return nil
		}
		_, err := to.Exec(insertUpload, form)
		return err
	})
}

type querier interface {
	QueryContext(ctx context.Context, query string, arguments ...any) (*sql.Rows, error)
}

func eachForm(from querier, use func(form string) error) error {
	rows, err := from.QueryContext(context.Background(), "SELECT form FROM outbox ORDER BY id")
	if err != nil {
		return err
	}
	defer func() { _ = rows.Close() }()
	for rows.Next() {
		var form string
		if err := rows.Scan(&form); err != nil {
			return err
		}
		if err := use(form); err != nil {
			return err
		}
	}
	return rows.Err()
}
