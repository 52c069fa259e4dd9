package talk

import (
	"context"
	"errors"

	"birdwatch/radio/modem/modes"
	"birdwatch/radio/station/internal/uplink"
	"birdwatch/radio/view"
)

var errGivenUp = errors.New("the call was given up")

// connect turns the station only once the radio is known to be able to make the call. It holds no lock while it waits.
func (m *Mailbox) connect(command view.Connect) error {
	ctx, cancel := context.WithCancelCause(context.Background())
	defer cancel(nil)
	c, burst, err := m.beginCall(command, cancel)
	if err != nil {
		return err
	}
	err = m.options.Uplink.Try(ctx, burst)

	m.mu.Lock()
	defer m.mu.Unlock()
	m.cancelCall = nil
	if ctx.Err() != nil {
		return context.Cause(ctx)
	}
	if err != nil {
		return err
	}
	return m.open(c, burst)
}

// beginCall returns the likeness of the call's bursts, and bars other calls.
func (m *Mailbox) beginCall(command view.Connect, cancel context.CancelCauseFunc) (call, uplink.Burst, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.link != nil || m.cancelCall != nil {
		return call{}, uplink.Burst{}, errors.New("a link is up already: disconnect first")
	}
	c, err := m.lookUp(command.Call)
	if err != nil {
		return call{}, uplink.Burst{}, err
	}
	burst := uplink.Burst{To: c.to, Mode: m.modeFor(c), Confirmed: command.Confirmed}
	if err := m.options.Uplink.Check(burst); err != nil {
		return call{}, uplink.Burst{}, err
	}
	m.cancelCall = cancel
	return c, burst, nil
}

// giveUpCall needs the lock to be held.
func (m *Mailbox) giveUpCall() {
	if m.cancelCall != nil {
		m.cancelCall(errGivenUp)
	}
}

// open needs the lock to be held.
func (m *Mailbox) open(c call, burst uplink.Burst) error {
	local, err := localAddress(m.options.Call)
	if err != nil {
		return err
	}
	row, err := modes.Find(burst.Mode)
	if err != nil {
		return err
	}
	if m.options.Calling != nil {
		if err := m.options.Calling(c.peer, c.aboard); err != nil {
			return err
		}
	}
	now := m.options.Now()
	if err := m.session.Connect(m.options.Settings.Link(local, row.BitsPerS), c.peer, now); err != nil {
		return err
	}
	m.link = newLink(m.options.Sky.Hold(c.aboard), burst.Mode, now)
	return nil
}
