package logbook

import (
	"fmt"
	"os"
)

// receipt is the path of an empty file whose name says that the server has answered a form.
// A disk too full for the logbook to take note can mostly still take a name, so the answer outlasts a restart.
type receipt string

func receiptFor(bookPath, form string, refused bool) receipt {
	answer := "taken"
	if refused {
		answer = "refused"
	}
	return receipt(fmt.Sprintf("%s-%s-%016x", bookPath, answer, uint64(digest([]byte(form)))))
}

func (r receipt) leave() {
	_ = os.WriteFile(string(r), nil, 0o600) // without it, the answer lasts only as long as the process
}

func (r receipt) exists() bool {
	_, err := os.Stat(string(r))
	return err == nil
}

func (r receipt) remove() {
	_ = os.Remove(string(r)) // as a rule there is none
}
