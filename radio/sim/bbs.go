package sim

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"birdwatch/decode/ax25"
	"birdwatch/decode/lapb"
	"birdwatch/radio/mailbox"
)

const (
	prompt                       = "JAS>"
	maxMessages, maxMessageBytes = 200, 16 << 10
	headersAtOnce                = 10
	help                         = "H help   F files   M my files   R n read   W write   K n kill\r"
)

// mailboxBird is JAS-1: a beacon and a mailbox. The six commands are from the
// modem's manual; the wording of the answers is ours.
type mailboxBird struct {
	*Bird
	link *lapb.Link
	line []byte

	messages []message
	count    int
	caller   string
	// listed is how many headers F has shown, and draft the message being written.
	listed int
	draft  *message
	stage  int
}

type message struct {
	number                  int
	at                      time.Time
	to, from, subject, body string
}

func newMailboxBird(b *Bird) *mailboxBird {
	config := mailbox.DefaultSettings().Link(b.address(), 1200)
	config.Listen, config.Window = true, 4
	m := &mailboxBird{Bird: b, link: lapb.New(config)}
	m.store(message{at: b.origin, to: "ALL", from: config.Local.Call, subject: "Welcome", body: "This mailbox is simulated.\rPress W to leave a message.\r"})
	return m
}

func (*mailboxBird) timing() (period, past time.Duration) { return 10 * time.Second, 5 * time.Minute }

func (m *mailboxBird) send(_ int, at time.Time, _ time.Duration) Transmission {
	return Transmission{m.Sat.Modes[0], [][]byte{m.jas1Beacon(at)}}
}

func (m *mailboxBird) hear(frame []byte, at time.Time) {
	if f, err := ax25.Parse(frame); err == nil {
		m.link.Receive(f, at)
	}
}

func (m *mailboxBird) answer(now time.Time, _ time.Duration) Transmission {
	out := m.link.Step(now)
	if state, peer, _ := m.link.State(); state == lapb.Connected && len(out.Notes) > 0 {
		m.caller, m.draft, m.listed, m.line = peer.Call, nil, 0, nil
		m.link.Send([]byte("Simulated " + m.Sat.Name + " mailbox. H for help.\r" + prompt))
	}
	for m.line = append(m.line, out.Text...); ; {
		line, rest, whole := bytes.Cut(m.line, []byte{'\r'})
		if !whole && len(line) < maxMessageBytes {
			break
		}
		if m.line = rest; m.link.Unacked() < mailbox.MaxUnackedBytes {
			m.link.Send([]byte(m.obey(string(line), now)))
		}
	}
	t := Transmission{Mode: m.Sat.Modes[0]}
	for _, f := range append(out.Frames, m.link.Step(now).Frames...) {
		t.Frames = append(t.Frames, f.Bytes())
	}
	return t
}

func (m *mailboxBird) obey(line string, now time.Time) string {
	if m.draft != nil {
		return m.write(line)
	}
	line = strings.ToUpper(strings.TrimSpace(line))
	if line == "" {
		return prompt
	}
	number, _ := strconv.Atoi(strings.TrimSpace(line[1:])) // 0 is no message
	i := slices.IndexFunc(m.messages, func(x message) bool { return x.number == number })
	switch command := line[0]; {
	case command == 'F':
		return m.files() + prompt
	case command == 'M':
		return headers(slices.DeleteFunc(slices.Clone(m.messages), func(x message) bool { return x.to != m.caller })) + prompt
	case command == 'W':
		m.draft, m.stage = &message{at: now, from: m.caller}, 0
		return "To:\r"
	case command != 'R' && command != 'K':
		return help + prompt
	case i < 0:
		return "No such message.\r" + prompt
	case command == 'R':
		return headers(m.messages[i:i+1]) + m.messages[i].body + prompt
	case m.messages[i].from != m.caller && m.messages[i].to != m.caller:
		return "Only its sender or addressee may kill a message.\r" + prompt
	}
	m.messages = slices.Delete(m.messages, i, i+1)
	return fmt.Sprintf("Message %d killed.\r%s", number, prompt)
}

// files gives the newest headers, and older ones each time that it is asked again.
func (m *mailboxBird) files() string {
	if m.listed >= len(m.messages) {
		m.listed = 0
	}
	end := len(m.messages) - m.listed
	m.listed += headersAtOnce
	return headers(m.messages[max(0, end-headersAtOnce):end])
}

func headers(messages []message) string {
	if len(messages) == 0 {
		return "No messages.\r"
	}
	text := " No. Date  UTC   To     From   Size Subject\r"
	for _, x := range slices.Backward(messages) {
		text += fmt.Sprintf("%4d %s %-6.6s %-6.6s %4d %.32s\r", x.number, x.at.UTC().Format("01/02 15:04"), x.to, x.from, len(x.body), x.subject)
	}
	return text
}

func (m *mailboxBird) write(line string) string {
	switch m.stage++; {
	case m.stage == 1:
		m.draft.to = strings.ToUpper(strings.TrimSpace(line))
		return "Subject:\r"
	case m.stage == 2:
		m.draft.subject = line
		return "Text, then a line with only a full stop:\r"
	case line == "." || strings.Contains(line, "\x1a"):
		m.store(*m.draft)
		m.draft = nil
		return fmt.Sprintf("Message %d stored.\r%s", m.count, prompt)
	case len(m.draft.body) < maxMessageBytes:
		m.draft.body += line + "\r"
	}
	return ""
}

func (m *mailboxBird) store(x message) {
	m.count++
	x.number, m.listed = m.count, 0
	m.messages = append(m.messages[max(0, len(m.messages)-maxMessages+1):], x)
}
