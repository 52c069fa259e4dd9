// Package retry keeps a link to something that comes and goes.
package retry

import (
	"context"
	"errors"
	"time"
)

// The wait before another try doubles between these.
const firstWait, longestWait = 250 * time.Millisecond, 4 * time.Second

// ErrClosed is the cause when an attempt ends without an error of its own.
var ErrClosed = errors.New("the other end closed the connection")

// Forever runs attempt again and again until ctx ends. The attempt calls
// opened once it has its link. Lost is called once for each outage, however many tries that takes.
func Forever(ctx context.Context, attempt func(opened func()) error, lost func(cause error)) {
	wait, reported := firstWait, false
	for {
		err := attempt(func() { wait, reported = firstWait, false })
		if ctx.Err() != nil {
			return
		}
		if err == nil {
			err = ErrClosed
		}
		if !reported {
			lost(err)
		}
		if Sleep(ctx, wait) != nil {
			return
		}
		wait, reported = min(2*wait, longestWait), true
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
