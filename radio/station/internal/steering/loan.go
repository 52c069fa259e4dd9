package steering

import (
	"context"

	"birdwatch/decode/telemetry"
	"birdwatch/radio/steer"
)

// Loan is the transmitter, while it is on the uplink of one burst.
type Loan struct {
	// Inverted is set on the lower sideband.
	Inverted bool
	// Check is the last look before keying, and Return ends the loan.
	Check  func() error
	Return func()
}

// ByHand returns the loan of a transmitter that is not steered.
func ByHand() Loan { return Loan{Check: func() error { return nil }, Return: func() {}} }

// Lend puts the transmitter on a satellite's uplink, or says why it cannot. With no radio it is the operator's to tune.
func (s *Steering) Lend(ctx context.Context, to steer.Target, mode telemetry.Mode) (Loan, error) {
	if s.radio == nil {
		return ByHand(), nil
	}
	to.Uplink = s.uplinkSignal(mode)
	tuned, err := s.radio.ReadyUplink(ctx, to)
	if err != nil {
		s.radio.ReturnUplink()
		return Loan{}, err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.lastSat = to.Sat
	s.lastMode = mode
	check := func() error { return s.radio.CheckUplink(tuned) }
	return Loan{Inverted: tuned.Inverted, Check: check, Return: s.radio.ReturnUplink}, nil
}

// Pointing reports whether a rotator is turning the antenna after the target.
func (s *Steering) Pointing() bool { return s.rotator != nil && s.rotator.State().Engaged }
