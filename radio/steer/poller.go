package steer

import (
	"errors"
	"time"

	"birdwatch/radio/internal/rigctl"
)

// retryInterval is the least wait before asking again for what a device would not tell.
const retryInterval = 2 * time.Second

// poller paces the reading of one value, so that a device that cannot tell it, or is slow to, is steered all the same.
type poller struct {
	next time.Time
	// failure is why the last reading failed, or nil.
	failure error
}

func (p *poller) due(now time.Time) bool { return !now.Before(p.next) }

// hurry makes a reading due, unless the last one failed.
func (p *poller) hurry() {
	if p.failure == nil {
		p.next = time.Time{}
	}
}

// try reads, and makes the next reading due after an interval. The only errors that it returns are those of the link.
func (p *poller) try(now clock, interval time.Duration, read func() error) (answered bool, err error) {
	began := now()
	err = read()
	if err != nil && !rigctl.IsRefusal(err) && !errors.Is(err, rigctl.ErrSilent) {
		return false, err
	}
	p.failure = err
	if err != nil {
		// Asking in vain gets a tenth of the link's time at most.
		interval = max(interval, retryInterval, 10*now().Sub(began))
	}
	p.next = now().Add(interval)
	return err == nil, nil
}

// complaint says why a device that should be able to tell does not, or is empty.
func (p *poller) complaint() string {
	if p.failure == nil || rigctl.IsLacking(p.failure) {
		return ""
	}
	return "cannot be read: " + p.failure.Error()
}
