package talk

import (
	"context"
	"errors"
	"sync"
	"time"

	"birdwatch/decode/ax25"
	"birdwatch/decode/catalog"
	"birdwatch/decode/telemetry"
	"birdwatch/radio/mailbox"
	"birdwatch/radio/view"
)

// MailboxOptions describe the operator's side of a link.
type MailboxOptions struct {
	Options
	Catalog  *catalog.Catalog
	Settings mailbox.Settings
	// Mode is the one that the operator has told the station to listen for, or empty.
	Mode telemetry.Mode
	// Carrier reports whether somebody else is sending in a mode on a channel that both ends share.
	Carrier func(telemetry.Mode) bool
	// Calling, unless nil, is told of a call before it is made, and may refuse it. Aboard may be nil.
	Calling func(peer ax25.Address, aboard *catalog.Satellite) error
	// Draft is the message to begin with, and KeepDraft is told of each change to it.
	Draft     view.Draft
	KeepDraft func(view.Draft)
}

// Mailbox works one link at a time. It must be run and stepped, and is safe for concurrent use.
type Mailbox struct {
	options MailboxOptions
	// outbox takes the link's next burst to the goroutine that sends it.
	outbox chan *link

	mu      sync.Mutex
	session mailbox.Session
	// link is nil unless the session is active, or its last burst is on its way.
	link *link
	// cancelCall is nil unless a call waits to hear that the radio can make it.
	cancelCall context.CancelCauseFunc
	// heardMode is that of the last frame received.
	heardMode telemetry.Mode
	kept      view.Draft
}

// NewMailbox returns a mailbox with no link.
func NewMailbox(o MailboxOptions) *Mailbox {
	m := &Mailbox{options: o, outbox: make(chan *link, 1), kept: o.Draft}
	m.session.Draft = o.Draft
	return m
}

// Do carries out a command of the Mailbox tab, or [view.Abort]. A call waits for the radio.
func (m *Mailbox) Do(command view.Command) (reply view.Reply, err error) {
	if c, isConnect := command.(view.Connect); isConnect {
		return view.Reply{}, m.connect(c)
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	switch c := command.(type) {
	case view.CheckCall:
		reply.Warnings, err = m.check(c)
	case view.Disconnect:
		m.giveUpCall()
		m.session.Disconnect(m.options.Now())
	case view.SendLine:
		err = m.session.Send(c.Text)
	case view.KeepDraft:
		err = m.setDraft(c.Draft)
	case view.SendDraft:
		err = m.session.Post()
	case view.Abort:
		m.giveUpCall()
		m.drop("aborted")
	}
	return reply, err
}

func (m *Mailbox) check(command view.CheckCall) (warnings []string, err error) {
	c, err := m.lookUp(command.Call)
	if err != nil {
		return nil, err
	}
	return m.warnings(c), nil
}

func (m *Mailbox) setDraft(draft view.Draft) error {
	if len(draft.To)+len(draft.Subject)+len(draft.Body) > mailbox.MaxUnackedBytes {
		return errors.New("a message is limited to 64 kB")
	}
	m.session.Draft = draft
	return nil
}

// Hear takes any frame that has come off the air.
func (m *Mailbox) Hear(f telemetry.Frame, at time.Time) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.session.Hear(f.Bytes, at)
	m.heardMode = f.Mode
}

// Step runs the link's timers, and returns the session as the screen shows it.
func (m *Mailbox) Step() *view.Mailbox {
	m.mu.Lock()
	defer m.mu.Unlock()
	target := m.options.Sky.Target()
	if m.link != nil {
		now := m.options.Now()
		m.watchSatellite(target, now)
		m.speak(now)
	}
	if m.kept != m.session.Draft {
		m.kept = m.session.Draft
		m.options.KeepDraft(m.kept)
	}
	return m.session.View(usualPeer(target.Sat))
}
