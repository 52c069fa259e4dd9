// Package retry keeps a link to something that comes and goes.
package retry

import (
	"context"
	"errors"
	"time"
)

// The wait before another try doubles between these.
const firstWait, longestWait = 250 * time.Millisecond, 4 * time.Second

// steadyAfter is how long a link must hold for its loss to be a new matter.
const steadyAfter = 5 * time.Second

// ErrClosed is the cause when an attempt ends without an error of its own.
var ErrClosed = errors.New("the other end closed the connection")

// Forever runs attempt again and again until ctx ends. The attempt calls
// opened once it has its link. Lost is called once for each outage, however many tries that takes.
// Only a link that has held for a while is tried again at once, so that one which flaps is spared.
func Forever(ctx context.Context, attempt func(opened func()) error, lost func(cause error)) {
	wait := firstWait
	reported := false
	for {
		var openedAt time.Time
		err := attempt(func() {
			if openedAt.IsZero() {
				openedAt = time.Now()
			}
		})
		if ctx.Err() != nil {
			return
		}
		if err == nil {
			err = ErrClosed
		}
		wasOpen := !openedAt.IsZero()
		if wasOpen && time.Since(openedAt) >= steadyAfter {
			wait = firstWait
		}
		if wasOpen || !reported {
			lost(err)
			reported = true
		}
		if Sleep(ctx, wait) != nil {
			return
		}
		wait = min(2*wait, longestWait)
	}
}

// Sleep waits for a time, unless ctx ends first.
func Sleep(ctx context.Context, d time.Duration) error {
	timer := time.NewTimer(d)
	defer timer.Stop()
	select {
	case <-ctx.Done():
		return context.Cause(ctx)
	case <-timer.C:
		return nil
	}
}
