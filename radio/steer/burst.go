package steer

import (
	"context"
	"errors"
	"fmt"
	"math"
	"sync"
	"time"

	"birdwatch/radio/modem/modes"
	"birdwatch/radio/retry"
)

const (
	// uplinkPatience is how long a burst waits for a quick radio. A slow one is given time for uplinkCommands more.
	uplinkPatience = maxLag + 3*time.Second
	uplinkCommands = 16
	// fmSlackHz is how far off frequency an FM receiver still hears: half of its filter.
	fmSlackHz = 7500
)

// burstDesk is where a burst asks for the transmitter to be checked, and the steering goroutine answers.
type burstDesk struct {
	// bell wakes the steering goroutine.
	bell chan struct{}

	mu sync.Mutex
	// asked numbers the latest request, and answered the one that tuned is at least as new as.
	asked, answered int
	tuned           Uplink
	// burst is what the transmitter is lent to, or nil.
	burst *Target
}

func (b *burstDesk) ask(burst Target) int {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.burst = &burst
	b.asked++
	select {
	case b.bell <- struct{}{}:
	default: // it has been rung
	}
	return b.asked
}

// request returns the number of the request that awaits an answer, or 0, and the burst if there is one.
func (b *burstDesk) request() (number int, burst *Target) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.asked == b.answered {
		return 0, b.burst
	}
	return b.asked, b.burst
}

func (b *burstDesk) end() {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.burst = nil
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
	request := r.bursts.ask(t)
	for time.Since(began) < r.patience() {
		if err := retry.Sleep(ctx, breather); err != nil {
			return Uplink{}, err
		}
		tuned, answered := r.bursts.latest()
		state := r.State()
		switch {
		case answered < request:
			continue
		case r.serves(tuned, t):
			return tuned, nil
		case !state.Connected || !state.Engaged:
			return Uplink{}, fmt.Errorf("the radio is not on the uplink: %s", state.Doing)
		case r.up == nil && state.Doing != tracking, r.up == nil && tuned.Sat != "" && tuned.Sat != t.Sat:
			return Uplink{}, errNoSplit
		}
		if err := retry.Sleep(ctx, briskInterval); err != nil {
			return Uplink{}, err
		}
		request = r.bursts.ask(t)
	}
	return Uplink{}, errors.New("the radio is not on the uplink yet: try again, or release it and tune by hand")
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

func (r *Radio) handsOff() bool { return r.down.settings.Uplink == manual || !r.State().Engaged }

var errNoSplit = errors.New(`the radio is not on the uplink, and would send where it listens: ` +
	`under [radio] set uplink = "split", or "manual" if you tune another transmitter yourself`)

// reach says why the transmitter cannot be put on a target's uplink, if that is plain beforehand.
func (r *Radio) reach(t Target) error {
	if t.UplinkHz == 0 {
		return fmt.Errorf("the uplink of %s is unknown: give its file an uplink_hz, or release the radio and tune by hand", t.Sat)
	}
	if r.up != nil {
		return nil
	}
	// The dial follows the downlink's shift, and the uplink's goes the other way.
	dialHz := float64(t.DownlinkHz+r.corrections.of(t.Sat)) + t.Look.DopplerHz(t.DownlinkHz)
	neededHz := float64(t.UplinkHz) - t.Look.DopplerHz(t.UplinkHz)
	if t.Uplink.Receiver != modes.ReceiverFM || math.Abs(dialHz-neededHz) > fmSlackHz {
		return errNoSplit
	}
	return nil
}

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
