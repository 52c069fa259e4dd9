package steer

import (
	"context"
	"sync"
	"time"

	"birdwatch/radio/retry"
	"birdwatch/tracking/pass"
)

const (
	// The radio is tuned at an interval between these, so that a step in pitch is about smoothStepHz.
	briskInterval   = 100 * time.Millisecond
	restingInterval = 500 * time.Millisecond
	smoothStepHz    = 20
	// lateStepHz is for a late radio, on which each step may undo a turn of the dial before it is reported.
	lateStepHz = 30
	// breather leaves a slow daemon free for its other clients.
	breather     = 20 * time.Millisecond
	saveInterval = 5 * time.Second
)

// Run steers until ctx ends, which also cuts short the wait for an answer. Each frequency is the one that
// is right halfway through the time for which it will hold.
func (r *Radio) Run(ctx context.Context, target func() Target) {
	var saver sync.WaitGroup
	defer saver.Wait()
	saver.Go(func() { // a slow disk must not hold the tuning up
		for retry.Sleep(ctx, saveInterval) == nil {
			r.corrections.save()
		}
	})

	var ahead foresight
	var took time.Duration
	for ctx.Err() == nil {
		t := target()
		began := time.Now()
		interval := r.interval(ahead.sweepHzPerS(t))
		// A slow radio is tuned no more often than it can be read and set.
		holds := max(interval, min(took, 2*r.down.vfo.Latency()))
		aim := func(latency time.Duration) pass.Look {
			return ahead.look(t, t.Now.Add(time.Since(began)+latency/2+holds/2))
		}
		r.step(ctx, moment{Target: t, now: time.Now, aim: aim})
		took = time.Since(began)
		r.watchDial(ctx, time.Now().Add(max(breather, interval-took)))
	}
}

func (r *Radio) interval(sweepHzPerS float64) time.Duration {
	stepHz := float64(smoothStepHz)
	if r.down.dial.lag.late() && r.down.heedsDial() {
		stepHz = lateStepHz
	}
	if !r.down.hearsSteps() || sweepHzPerS*restingInterval.Seconds() <= stepHz {
		return restingInterval
	}
	return max(briskInterval, time.Duration(stepHz/sweepHzPerS*float64(time.Second)))
}

// watchDial waits until the next step. A late radio shows a turn only for as long as it lasted
// before a step undid it, so it is read just before each step shows.
func (r *Radio) watchDial(ctx context.Context, until time.Time) {
	for r.down.sat != "" && r.down.heedsDial() && !r.down.slow() {
		at := r.down.dial.nextLook(time.Now())
		if at.IsZero() || at.After(until) {
			break
		}
		if !r.wait(ctx, at) {
			return
		}
		if r.down.heedDial(ctx, time.Now) != nil {
			break // the next step meets it again, and shows it
		}
	}
	r.wait(ctx, until)
}

// wait reports whether a time came before a burst did, or the end.
func (r *Radio) wait(ctx context.Context, until time.Time) bool {
	select {
	case <-time.After(time.Until(until)):
		return true
	case <-r.bursts.bell:
	case <-ctx.Done():
	}
	return false
}

// Run steers until ctx ends, which also cuts short the wait for an answer.
func (r *Rotator) Run(ctx context.Context, target func() Target) {
	for ctx.Err() == nil {
		r.step(ctx, target())
		_ = retry.Sleep(ctx, restingInterval) // the loop looks at ctx
	}
}
