package station

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"birdwatch/decode/catalog"
	"birdwatch/decode/telemetry"
	"birdwatch/radio/transmit"
	"birdwatch/radio/view"
)

// uplink is the transmit guard, or the simulator's stand-in for it.
type uplink interface {
	Send(context.Context, transmit.Burst) error
	Keyed() bool
	Abort()
}

var errReplay = errors.New("a replay cannot transmit")

// uplink returns nil in a replay. It needs no lock.
func (s *Station) uplink() uplink {
	switch {
	case s.sim != nil:
		return s.sim
	case s.guard != nil:
		return s.guard
	}
	return nil
}

// refusal says why a burst would not be sent.
func (s *Station) refusal(b transmit.Burst) error {
	switch {
	case s.sim != nil:
		return nil
	case s.guard == nil:
		return errReplay
	}
	return s.guard.Check(b)
}

// outgoing is a burst on its way.
type outgoing struct {
	mode   telemetry.Mode
	cancel context.CancelCauseFunc
}

// transmit sends a burst once the radio is on its uplink, and returns when it began. The lock must not be held.
func (s *Station) transmit(b transmit.Burst, to *catalog.Satellite) (began time.Time, err error) {
	ctx, cancel := context.WithCancelCause(s.life)
	defer cancel(nil)
	ours := &outgoing{mode: b.Mode, cancel: cancel}
	s.mu.Lock()
	s.outgoing = append(s.outgoing, ours)
	s.mu.Unlock()
	defer func() {
		s.mu.Lock()
		defer s.mu.Unlock()
		s.outgoing = slices.DeleteFunc(s.outgoing, func(o *outgoing) bool { return o == ours })
	}()

	if target := s.steerTarget(); s.radio != nil && to != nil && target.Sat == to.ID {
		tuned, err := s.radio.ReadyUplink(ctx, target)
		if err != nil {
			return began, err
		}
		b.Inverted = tuned.Inverted
	}
	began = s.now()
	return began, s.uplink().Send(ctx, b)
}

// dropWaitingBursts is the part of an abort that the guard cannot do, for bursts that have not reached it.
func (s *Station) dropWaitingBursts() {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, o := range s.outgoing {
		o.cancel(transmit.ErrAborted)
	}
}

// send transmits a burst, and logs it if it went out. The lock must not be held.
func (s *Station) send(b transmit.Burst, to *catalog.Satellite) error {
	began, err := s.transmit(b, to)
	s.mu.Lock()
	defer s.mu.Unlock()
	if err != nil {
		s.logf("not sent: %v", err)
		return err
	}
	for _, frame := range b.Frames {
		f := telemetry.Frame{Bytes: frame, Mode: b.Mode, Check: telemetry.CheckOK, Origin: s.origin, Time: began}
		if r, err := s.Catalog.Decode(f, to); err == nil {
			s.log.add(r, to, began, true)
			s.logf("sent %s: %s", r.Kind, r.Summary)
			s.store(r, true)
		}
	}
	return nil
}

func (s *Station) transmitterView() (t view.Transmitter) {
	if u := s.uplink(); u != nil {
		t.Keyed = u.Keyed()
	}
	if err := s.refusal(transmit.Burst{Confirmed: true}); err != nil {
		t.Refusal = err.Error()
	}
	if t.OnAir = s.guard != nil; !t.OnAir || s.sat == nil {
		return t
	}
	if s.sat.Status != catalog.StatusActive {
		t.Warnings = append(t.Warnings, fmt.Sprintf("%s cannot hear this: %s", s.sat.Name, s.sat.State()))
	}
	if p := s.sky.position; p != nil && p.ElevationDeg < 0 {
		t.Warnings = append(t.Warnings, fmt.Sprintf("%s is below the horizon, by %.0f°", s.sat.Name, -p.ElevationDeg))
	}
	return t
}

// busyLimit is the longest that carrier sense holds a frame back, since a steady signal may be mere interference.
const busyLimit = 10 * time.Second

// channelBusy senses the carrier on a channel that both ends share.
func (s *Station) channelBusy(mode telemetry.Mode, now time.Time) bool {
	signal := s.signal()
	if s.guard == nil || s.guard.Via != transmit.ViaAudio || signal == nil || !signal.Modem.Locked || signal.Modem.Mode != mode {
		s.talk.clearAt = now
	}
	return now.After(s.talk.clearAt) && now.Sub(s.talk.clearAt) < busyLimit
}
