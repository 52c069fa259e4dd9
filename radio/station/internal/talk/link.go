package talk

import (
	"context"
	"errors"
	"time"

	"birdwatch/decode/telemetry"
	"birdwatch/radio/retry"
	"birdwatch/radio/station/internal/follow"
	"birdwatch/radio/station/internal/uplink"
)

const (
	// busyLimit is the longest that carrier sense holds a frame back, since a steady signal may be mere interference.
	busyLimit = 10 * time.Second
	// farewellLimit is how long a link tries to end in good order once its satellite has set.
	farewellLimit = 10 * time.Second
	// longGone is how long after its LOS a satellite is not worth a farewell.
	longGone     = time.Minute
	turnInterval = 100 * time.Millisecond
)

// link is a session's use of the station.
type link struct {
	hold *follow.Hold
	mode telemetry.Mode
	// life ends when the link is dropped, and takes the burst with it.
	life context.Context
	end  context.CancelCauseFunc
	// frames are on their way, unless there are none.
	frames [][]byte
	// clearAt is when the channel was last free.
	clearAt time.Time
	// inPass is set once the satellite has been in a forecast pass. A link made lower down lasts to the horizon.
	inPass bool
	// upUntil is how long the satellite is known to be up, and setAt when it was found to be down. Either may be zero.
	upUntil, setAt time.Time
}

func newLink(hold *follow.Hold, mode telemetry.Mode, now time.Time) *link {
	l := &link{hold: hold, mode: mode, clearAt: now}
	l.life, l.end = context.WithCancelCause(context.Background())
	return l
}

// drop ends the link, and sends nothing more.
func (m *Mailbox) drop(reason string) {
	m.session.Drop(reason)
	if m.link != nil {
		m.link.end(errors.New("the link has ended: " + reason))
	}
}

// watchSatellite ends the link when its own satellite sets, or the station turns to another.
func (m *Mailbox) watchSatellite(target follow.Target, now time.Time) {
	l := m.link
	switch {
	case !m.session.Active():
	case l.hold.Broken():
		m.drop("the station has turned to " + m.options.Sky.Target().Sat.Name)
	case !l.setAt.IsZero():
		if now.Sub(l.setAt).Abs() > farewellLimit {
			m.drop("no answer after LOS")
		}
	case target.Up():
		l.inPass = true
		l.upUntil = now
		if target.InPass() {
			l.upUntil = target.Aim.Pass.LOS
		}
	case !l.inPass && target.Position != nil && target.Position.ElevationDeg >= 0:
		l.upUntil = now
	case l.upUntil.IsZero():
	case now.Sub(l.upUntil).Abs() > longGone: // the program has been suspended, or the clock set
		m.drop("LOS")
	default:
		l.setAt = now
		m.session.Note("LOS")
		m.session.Disconnect(now)
	}
}

// speak lets the link make frames only when they can go out, so that what it says is never stale.
func (m *Mailbox) speak(now time.Time) {
	l := m.link
	if len(l.frames) > 0 {
		return
	}
	if !m.options.Carrier(l.mode) {
		l.clearAt = now
	}
	defers := now.After(l.clearAt) && now.Sub(l.clearAt) < busyLimit
	if m.session.Active() && (defers || m.options.Uplink.Busy()) {
		return
	}
	l.frames = m.session.Step(now)
	switch {
	case len(l.frames) > 0:
		m.outbox <- l
	case !m.session.Active():
		l.end(nil)
		l.hold.Release()
		m.link = nil
	}
}

// Run sends the link's bursts until ctx ends.
func (m *Mailbox) Run(ctx context.Context) {
	for {
		select {
		case l := <-m.outbox:
			m.sent(l, m.send(ctx, l))
		case <-ctx.Done():
			return
		}
	}
}

// send needs no lock, since nothing changes a link's frames while they are on their way.
func (m *Mailbox) send(ctx context.Context, l *link) error {
	stop := context.AfterFunc(ctx, func() { l.end(context.Cause(ctx)) })
	defer stop()
	// The operator confirmed the session when making the call.
	burst := uplink.Burst{To: l.hold.Sat(), Mode: l.mode, Frames: l.frames, Confirmed: true}
	for {
		_, err := m.options.Uplink.Send(l.life, burst)
		if !errors.Is(err, uplink.ErrBusy) {
			return err
		}
		// A move has slipped in ahead.
		if err := retry.Sleep(l.life, turnInterval); err != nil {
			return err
		}
	}
}

func (m *Mailbox) sent(l *link, err error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	l.frames = nil
	if err != nil && m.session.Active() {
		m.drop(err.Error())
	}
}
