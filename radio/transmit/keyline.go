package transmit

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"birdwatch/radio/retry"
)

const (
	// idlePatience is how long to wait to hear that a transmitter which we have not keyed is off.
	idlePatience = time.Second
	// keyedPatience is how long to wait for one that we have keyed. After that it counts as stuck.
	keyedPatience = 10 * time.Second
	// insistInterval is the pause between tries when the program is about to end.
	insistInterval = 250 * time.Millisecond
)

var errNoAnswer = errors.New("the radio does not answer")

// keyLine puts keying and unkeying in order, and knows whether the transmitter may be on by our doing.
type keyLine struct {
	device ptt
	// closed ends every wait for the device.
	closed chan struct{}

	mu sync.Mutex
	// on is set from the start of keying until an unkeying that began after its end has worked.
	on bool
	// keying is set while the device is being keyed, and changes counts the starts and ends of that.
	keying  bool
	changes int
	// offWantedAt is when unkeying was first asked for, and zero from keying until then.
	offWantedAt time.Time
	// latest is the last attempt to unkey, and fault is why the last one that counts has failed.
	latest *attempt
	fault  error
}

// attempt is one try at unkeying.
type attempt struct {
	// changes is the line's count when it was asked for.
	changes int
	done    chan struct{}
}

func (a *attempt) over() bool {
	select {
	case <-a.done:
		return true
	default:
		return false
	}
}

func newKeyLine(device ptt) *keyLine {
	none := &attempt{done: make(chan struct{})}
	close(none.done)
	return &keyLine{device: device, closed: make(chan struct{}), latest: none}
}

// key is called by one goroutine at a time, which must then unkey whatever it returns.
func (l *keyLine) key(ctx context.Context) error {
	// An unkeying that is still on its way would cut the burst short.
	l.mu.Lock()
	for !l.latest.over() && ctx.Err() == nil {
		pending := l.latest
		l.mu.Unlock()
		select {
		case <-pending.done:
		case <-ctx.Done():
		}
		l.mu.Lock()
	}
	if err := l.refusal(ctx); err != nil {
		l.mu.Unlock()
		return err
	}
	l.on = true
	l.keying = true
	l.changes++
	l.offWantedAt = time.Time{}
	l.fault = nil
	l.mu.Unlock()

	err := l.device.key(ctx)

	l.mu.Lock()
	defer l.mu.Unlock()
	l.keying = false
	l.changes++
	if _, untouched := errors.AsType[notKeyedError](err); untouched {
		l.on = false
	}
	return err
}

// refusal says why keying may not begin. The lock must be held.
func (l *keyLine) refusal(ctx context.Context) error {
	if ctx.Err() != nil {
		return context.Cause(ctx)
	}
	if l.on {
		return errors.New("the last burst has not been unkeyed")
	}
	return nil
}

// unkey begins an attempt, or joins one that is in progress if nothing has keyed since that began.
func (l *keyLine) unkey() *attempt {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.offWantedAt.IsZero() {
		l.offWantedAt = time.Now()
	}
	return l.begin()
}

// retry begins another attempt if the last has failed.
func (l *keyLine) retry() {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.fault != nil {
		l.begin()
	}
}

// begin needs the lock to be held.
func (l *keyLine) begin() *attempt {
	previous := l.latest
	if !previous.over() && previous.changes == l.changes {
		return previous
	}
	next := &attempt{changes: l.changes, done: make(chan struct{})}
	l.latest = next
	go func() {
		<-previous.done
		l.finish(next, l.device.unkey())
		select {
		case <-l.closed:
			l.device.close() // which unkeying has opened again
		default:
		}
	}()
	return next
}

func (l *keyLine) finish(a *attempt, err error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	defer close(a.done)
	if l.keying || a.changes != l.changes {
		return // keying may have come after it, and so another attempt follows
	}
	l.fault = err
	if err == nil {
		l.on = false
	}
}

// await waits long for a slow radio only if the transmitter may be on by our doing.
func (l *keyLine) await(a *attempt) {
	patience := idlePatience
	if l.mayBeOn() {
		patience = keyedPatience
	}
	select {
	case <-a.done:
	case <-l.closed:
	case <-time.After(patience):
	}
}

// release tries once to unkey.
func (l *keyLine) release() { l.await(l.unkey()) }

// insist tries to unkey until the transmitter is off or keyedPatience has passed.
func (l *keyLine) insist() {
	if !l.mayBeOn() {
		l.release()
		return
	}
	l.unkey() // before the timer, so that the line is overdue when that runs out
	ctx, cancel := context.WithTimeout(context.Background(), keyedPatience)
	defer cancel()
	for {
		select {
		case <-l.unkey().done:
		case <-ctx.Done():
		}
		if !l.mayBeOn() || retry.Sleep(ctx, insistInterval) != nil {
			return
		}
	}
}

func (l *keyLine) mayBeOn() bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.on
}

func (l *keyLine) stuck() error {
	l.mu.Lock()
	defer l.mu.Unlock()
	cause := l.fault
	overdue := !l.offWantedAt.IsZero() && time.Since(l.offWantedAt) >= keyedPatience
	if cause == nil && l.on && overdue {
		cause = errNoAnswer
	}
	switch {
	case cause == nil:
		return nil
	case l.on:
		return fmt.Errorf("%w, so make sure that the transmitter is off: %w", ErrStillKeyed, cause)
	}
	return fmt.Errorf("cannot make sure that the transmitter is off: %w", cause)
}

// close is called once.
func (l *keyLine) close() {
	close(l.closed)
	l.device.close()
}
