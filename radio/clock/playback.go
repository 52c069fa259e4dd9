// Package clock is the time of a replay or of the simulator: a clock that can
// be paused and sped up, and that paces the sources which play against it.
package clock

import (
	"context"
	"sync"
	"time"
)

// lead is how far, in real time, the clock may run past a source that is late.
// Without it, the time that a source spends working would be lost to the clock.
const lead = 500 * time.Millisecond

// Playback runs at a multiple of real time. It never runs backwards, and it
// slows down for a source that cannot keep up. It is safe for concurrent use.
type Playback struct {
	mu sync.Mutex
	// The clock read base at the real moment anchor.
	base, anchor time.Time
	// horizon is as far as the clock may run, and zero for no limit.
	horizon time.Time
	speed   int
	paused  bool
	// changed is closed and replaced whenever a waiter must think again.
	changed chan struct{}
}

// NewPlayback returns a clock that reads start now, and runs at real time.
func NewPlayback(start time.Time) *Playback {
	return &Playback{base: start.Round(0), anchor: time.Now(), speed: 1, changed: make(chan struct{})}
}

// Now reads the clock.
func (p *Playback) Now() time.Time {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.settle()
}

// settle moves the anchor up to the present and returns the clock's reading.
func (p *Playback) settle() time.Time {
	wall := time.Now()
	if !p.paused {
		reached := p.base.Add(wall.Sub(p.anchor) * time.Duration(p.speed))
		if !p.horizon.IsZero() && reached.After(p.horizon) {
			reached = p.horizon
		}
		if reached.After(p.base) {
			p.base = reached
		}
	}
	p.anchor = wall
	return p.base
}

// change applies an alteration from this moment on, and wakes the waiters.
func (p *Playback) change(alter func()) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.settle()
	alter()
	close(p.changed)
	p.changed = make(chan struct{})
}

// SetSpeed sets the multiple of real time, which is at least 1.
func (p *Playback) SetSpeed(speed int) { p.change(func() { p.speed = max(speed, 1) }) }

// SetPaused stops or starts the clock.
func (p *Playback) SetPaused(paused bool) { p.change(func() { p.paused = paused }) }

// Jump sets the clock, in either direction. It is for a replay that learns its date or is stepped.
func (p *Playback) Jump(to time.Time) {
	p.change(func() { p.base, p.horizon = to.Round(0), time.Time{} })
}

// Release lets the clock run on after its sources have ended.
func (p *Playback) Release() { p.change(func() { p.horizon = time.Time{} }) }

// State returns the speed and whether the clock is paused.
func (p *Playback) State() (speed int, paused bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.speed, p.paused
}

// Wait returns when the clock has reached t, or with the error of ctx. From
// then on the clock stays near t until the next Wait or [Playback.Release].
func (p *Playback) Wait(ctx context.Context, t time.Time) error {
	for ctx.Err() == nil {
		left, paused, changed := p.approach(t)
		if left <= 0 {
			return nil
		}
		var due <-chan time.Time
		if !paused {
			due = time.After(left)
		}
		select {
		case <-ctx.Done():
		case <-changed:
		case <-due:
		}
	}
	return ctx.Err()
}

// approach lets the clock run to t, and returns the real time that this will take.
func (p *Playback) approach(t time.Time) (left time.Duration, paused bool, changed <-chan struct{}) {
	p.mu.Lock()
	defer p.mu.Unlock()
	now, speed := p.settle(), time.Duration(p.speed)
	p.horizon = t.Add(lead * time.Duration(p.speed))
	return (t.Sub(now) + speed - 1) / speed, p.paused, p.changed
}
