package station

import (
	"fmt"
	"net/http"
	"sync"
	"testing"

	"birdwatch/assets/testenv"
	"birdwatch/decode/ax25"
	"birdwatch/radio/logbook"
)

// fate is what should become of a transmission.
type fate uint8

const (
	mustUpload fate = iota
	// mayUpload is for a station whose clock is wrong, and that may think the satellite is down.
	mayUpload
	mustNotUpload
	serverRefuses
	// local is no satellite's.
	local
)

// account is what has become of one transmission.
type account struct {
	fate                  fate
	heard, logged, posted uint8
}

// ledger numbers the transmissions of a soak, and follows each to the logbook and the server.
type ledger struct {
	mu       sync.Mutex
	accounts []account
}

func (l *ledger) open(f fate) (number int) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.accounts = append(l.accounts, account{fate: f})
	return len(l.accounts) - 1
}

func (l *ledger) heard(number int) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.accounts[number].heard++
}

// find returns nil for a frame of a link, which has no number.
func (l *ledger) find(frame []byte) *account {
	var number int
	if _, err := fmt.Sscanf(string(testenv.Must(ax25.Parse(frame)).Info), ">#%d", &number); err != nil {
		return nil
	}
	return &l.accounts[number]
}

// post returns the server's answer to a frame.
func (l *ledger) post(t *testing.T, frame []byte) (status int) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if f := testenv.Must(ax25.Parse(frame)); f.From.Call == "N0CALL" {
		t.Errorf("a frame of ours was uploaded: %s", f.Monitor())
	}
	a := l.find(frame)
	if a == nil {
		return http.StatusCreated
	}
	a.posted++
	if a.fate == serverRefuses {
		return http.StatusUnprocessableEntity
	}
	return http.StatusCreated
}

func (l *ledger) audit(t *testing.T, logged []logbook.Entry) {
	for _, e := range logged {
		a := l.find(e.Frame.Bytes)
		if a == nil {
			continue
		}
		a.logged++
		if (e.Sat == "") != (a.fate == local) {
			t.Errorf("%q was logged under %q", e.Frame.Bytes, e.Sat)
		}
	}
	for number, a := range l.accounts {
		var least, most uint8
		if a.heard > 0 && a.fate != mustNotUpload && a.fate != local {
			most = 1
		}
		if a.fate == mustUpload {
			least = most
		}
		if a.logged != a.heard || a.posted < least || a.posted > most {
			t.Fatalf("transmission %d: %+v", number, a)
		}
	}
}

func (l *ledger) uploads() (count int) {
	for _, a := range l.accounts {
		count += int(a.posted)
	}
	return count
}

func (l *ledger) String() string {
	logged := 0
	for _, a := range l.accounts {
		logged += int(a.logged)
	}
	return fmt.Sprintf("%d frames logged and %d uploaded", logged, l.uploads())
}
