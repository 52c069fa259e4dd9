package steering

import (
	"context"
	"time"

	"birdwatch/decode/telemetry"
	"birdwatch/radio/steer"
)

// doubtPatience is how long a warning waits for the radio.
const doubtPatience = 5 * time.Second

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
	to.Uplink = s.uplinkSignal(mode)
	if s.radio == nil {
		_, err := s.inspect(ctx, to)
		return ByHand(), err
	}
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

// Try says why the transmitter could not be lent once the station had turned to a satellite. It turns nothing.
func (s *Steering) Try(ctx context.Context, to steer.Target, mode telemetry.Mode) error {
	to.Uplink = s.uplinkSignal(mode)
	if s.radio == nil {
		_, err := s.inspect(ctx, to)
		return err
	}
	return s.radio.TryUplink(ctx, to)
}

// Doubt says that a hand-tuned radio cannot be checked, or is empty. It may wait for the radio.
func (s *Steering) Doubt(to steer.Target, mode telemetry.Mode) string {
	ctx, cancel := context.WithTimeout(context.Background(), doubtPatience)
	defer cancel()
	to.Uplink = s.uplinkSignal(mode)
	doubt, _ := s.inspect(ctx, to) // what is wrong may be mended before the burst, and is otherwise told then
	return doubt
}

// inspect reads the radio, if it is hand-tuned and is the one that sends.
func (s *Steering) inspect(ctx context.Context, to steer.Target) (doubt string, err error) {
	radio := s.options.Radio
	if !radio.HandTuned || radio.Address == "" || radio.SendsElsewhere() {
		return "", nil
	}
	return s.options.Shack.Inspect(ctx, radio, to)
}

// Pointing reports whether a rotator is turning the antenna after the target.
func (s *Steering) Pointing() bool { return s.rotator != nil && s.rotator.State().Engaged }
