package steer

import (
	"context"
	"errors"
	"fmt"
	"time"

	"birdwatch/radio/retry"
)

const (
	// uplinkPatience is how long a burst waits for a quick radio. A slow one is given time for uplinkCommands more.
	uplinkPatience = maxLag + 3*time.Second
	uplinkCommands = 20
)

var errNotYet = fmt.Errorf("%w yet: try again, or release it and tune by hand", errNotOnUplink)

// Uplink returns what the transmitter is known to be tuned for.
func (r *Radio) Uplink() Uplink { return r.bursts.latest() }

// ReadyUplink has a running radio's transmitter checked and tuned afresh for a burst to a satellite, whichever
// one the receiver follows. It stays there until [Radio.ReturnUplink], and serves one burst at a time.
// The result is the zero value if the transmitter is the operator's to tune.
func (r *Radio) ReadyUplink(ctx context.Context, t Target) (Uplink, error) {
	if r.handsOff() {
		return Uplink{}, nil
	}
	if err := r.reach(t); err != nil {
		return Uplink{}, err
	}
	began := time.Now()
	for first := true; ; first = false {
		tuned, err := r.consult(ctx, t, began)
		if err != nil || r.serves(tuned, t) {
			return tuned, err
		}
		// The first answer may come from a step that began before the station turned to this satellite.
		if r.up == nil && !first {
			if err := r.listensElsewhere(tuned, t); err != nil {
				return Uplink{}, err
			}
		}
		if err := retry.Sleep(ctx, briskInterval); err != nil {
			return Uplink{}, err
		}
	}
}

// TryUplink says why [Radio.ReadyUplink] would refuse, were the station to turn to a target, which has its pass.
// It must not be called while the transmitter is lent.
func (r *Radio) TryUplink(ctx context.Context, t Target) error {
	defer r.ReturnUplink()
	if r.up != nil || r.handsOff() {
		_, err := r.ReadyUplink(ctx, t)
		return err
	}
	if err := r.reach(t); err != nil {
		return err
	}
	if !t.due() {
		return errNoPass
	}
	_, err := r.consult(ctx, t, time.Now())
	return err
}

// consult has the steering goroutine look to the transmitter once, for a burst that has waited since a time.
func (r *Radio) consult(ctx context.Context, t Target, since time.Time) (Uplink, error) {
	request := r.bursts.ask(t)
	for time.Since(since) < r.patience() {
		if err := retry.Sleep(ctx, breather); err != nil {
			return Uplink{}, err
		}
		v, given := r.bursts.verdictOn(request)
		state := r.State()
		switch {
		case !given:
			continue
		case v.objection != nil:
			return Uplink{}, v.objection
		case r.serves(v.tuned, t), state.Connected && state.Engaged:
			return v.tuned, nil
		}
		return Uplink{}, fmt.Errorf("%w: %s", errNotOnUplink, state.Doing)
	}
	return Uplink{}, errNotYet
}

// listensElsewhere says why a radio that sends where it listens is not on its way to a target.
func (r *Radio) listensElsewhere(tuned Uplink, t Target) error {
	switch {
	case r.State().Doing != tracking:
		return errNoPass
	case tuned.Sat != "" && tuned.Sat != t.Sat:
		return errNoSplit
	}
	return nil
}

// CheckUplink is the last look before keying, at what [Radio.ReadyUplink] returned.
func (r *Radio) CheckUplink(tuned Uplink) error {
	byHand := tuned == Uplink{}
	if byHand && r.handsOff() || !byHand && r.Uplink() == tuned {
		return nil
	}
	return errors.New("the radio has left the uplink: try again")
}

// ReturnUplink lets the transmitter follow the receiver's satellite again.
func (r *Radio) ReturnUplink() { r.bursts.end() }

func (r *Radio) handsOff() bool { return r.down.settings.SendsElsewhere() || !r.State().Engaged }

func (r *Radio) serves(tuned Uplink, t Target) bool {
	return tuned.Sat == t.Sat && (r.up == nil || tuned.Signal == t.Uplink)
}

func (r *Radio) patience() time.Duration {
	latency := r.down.vfo.Latency()
	if r.up != nil {
		latency = max(latency, r.up.vfo.Latency())
	}
	return uplinkPatience + uplinkCommands*latency
}
