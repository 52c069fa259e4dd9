package mailbox

import (
	"bytes"
	"strings"
	"testing"
	"time"
	"unicode"

	"birdwatch/decode/ax25"
	"birdwatch/radio/view"
)

var (
	operator, bird = ax25.Address{Call: "N0CALL"}, ax25.Address{Call: "8J1JAS"}
	epoch          = time.Unix(1e9, 0)
)

// fromBird returns a frame with any control byte and text.
func fromBird(command bool, rest ...byte) []byte {
	const addressBytes, toC, fromC = 14, 6, 13
	frame := ax25.Beacon(bird, operator, nil)[:addressBytes]
	if !command {
		frame[toC], frame[fromC] = frame[toC]&^0x80, frame[fromC]|0x80
	}
	return append(frame, rest...)
}

// posting returns a connected session whose draft has been sent but not acknowledged.
func posting(t *testing.T) *Session {
	t.Helper()
	const finalUA = 0x73
	s := &Session{Draft: view.Draft{To: "ALL", Subject: "Test", Body: "Text"}}
	if err := s.Connect(DefaultSettings().Link(operator, 1200), bird, epoch); err != nil {
		t.Fatal(err)
	}
	s.Step(epoch)
	s.Hear(fromBird(false, finalUA), epoch)
	if err := s.Post(); err != nil {
		t.Fatal(err)
	}
	s.Step(epoch)
	return s
}

func TestADraftGoesOnlyWhenItIsAcknowledged(t *testing.T) {
	for name, c := range map[string]struct {
		answer []byte
		kept   bool
	}{
		"RR": {fromBird(false, 0x21), false}, "RR of nothing": {fromBird(false, 0x01), true}, "DISC": {fromBird(true, 0x53), true},
		"DM": {fromBird(false, 0x1F), true}, "SABM": {fromBird(true, 0x3F), true}, "FRMR": {fromBird(false, 0x97, 0, 0, 0), true},
	} {
		s := posting(t)
		s.Hear(c.answer, epoch)
		if s.Step(epoch); (s.Draft.Body != "") != c.kept {
			t.Errorf("after %s the draft is %+v", name, s.Draft)
		}
	}
}

func FuzzSession(f *testing.F) {
	f.Add([]byte("\x01\x20\xF0Hello\x1b[2J\r\xFF\x40\x31\xFF\x01\x53"))
	f.Fuzz(func(t *testing.T, script []byte) {
		s, now := posting(t), epoch
		for step := range bytes.SplitSeq(script, []byte{0xFF}) {
			if len(step) == 0 {
				continue
			}
			now = now.Add(time.Duration(step[0]) * 100 * time.Millisecond)
			s.Hear(fromBird(step[0]&1 == 1, step[1:]...), now)
			for _, frame := range s.Step(now) {
				if _, err := ax25.Parse(frame); err != nil {
					t.Errorf("it would send %x: %v", frame, err)
				}
			}
		}
		for _, line := range s.View("").Transcript {
			if strings.ContainsFunc(line.Text, unicode.IsControl) {
				t.Errorf("it would show %q", line.Text)
			}
		}
	})
}
