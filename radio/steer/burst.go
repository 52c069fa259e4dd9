package steer

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"birdwatch/radio/retry"
)

const (
	// uplinkPatience is how long a burst waits for a quick radio. A slow one is given time for uplinkCommands more.
	uplinkPatience = maxLag + 3*time.Second
	uplinkCommands = 16
)

// burstDesk is where a burst asks for the transmitter to be checked, and the steering goroutine answers.
type burstDesk struct {
	// bell wakes the steering goroutine.
	bell chan struct{}

	mu sync.Mutex
	// asked numbers the latest request, and answered the one that tuned is at least as new as.
	asked, answered int
	tuned           Uplink
}

func (b *burstDesk) ask() int {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.asked++
	select {
	case b.bell <- struct{}{}:
	default: // it has been rung
	}
	return b.asked
}

// request returns the number of the request that awaits an answer, or 0.
func (b *burstDesk) request() int {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.asked == b.answered {
		return 0
	}
	return b.asked
}

func (b *burstDesk) answer(request int, tuned Uplink) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.answered = max(b.answered, request)
	b.tuned = tuned
}

func (b *burstDesk) latest() (tuned Uplink, answered int) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.tuned, b.answered
}

// Uplink returns what the transmitter is known to be tuned for.
func (r *Radio) Uplink() Uplink {
	tuned, _ := r.bursts.latest()
	return tuned
}

// ReadyUplink has a running radio's transmitter checked and tuned afresh for a target, and waits for that.
// It returns the zero value at once if the target's uplink is not being steered.
func (r *Radio) ReadyUplink(ctx context.Context, t Target) (Uplink, error) {
	if r.up == nil || t.UplinkHz == 0 || r.duty(t) != tracking {
		return Uplink{}, nil
	}
	began := time.Now()
	request := r.bursts.ask()
	for {
		if err := retry.Sleep(ctx, breather); err != nil {
			return Uplink{}, err
		}
		tuned, answered := r.bursts.latest()
		if answered >= request {
			if tuned.Sat == t.Sat && tuned.Signal == t.Uplink {
				return tuned, nil
			}
			if state := r.State(); !state.Connected && state.Doing != "" {
				return Uplink{}, fmt.Errorf("the radio is not on the uplink: %s", state.Doing)
			}
			if err := retry.Sleep(ctx, briskInterval); err != nil {
				return Uplink{}, err
			}
			request = r.bursts.ask()
		}
		if time.Since(began) > uplinkPatience+uplinkCommands*r.up.vfo.Latency() {
			return Uplink{}, errors.New("the radio is not on the uplink yet: try again, or release it and tune by hand")
		}
	}
}
