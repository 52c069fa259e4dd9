package transmit

import (
	"context"
	"errors"
	"time"

	"birdwatch/radio/internal/rigctl"
	"birdwatch/radio/retry"
)

// Abort unkeys at once, and drops every burst that is waiting.
func (g *Guard) Abort() {
	g.bar()
	unkeyed := g.line.unkey()
	g.unbar()
	g.line.await(unkeyed)
}

// Epoch returns a context that ends at the next abort, hold or shutdown, and has ended while one lasts.
// A burst that is prepared under it is dropped with those that have reached the guard.
func (g *Guard) Epoch() context.Context {
	g.mu.Lock()
	defer g.mu.Unlock()
	return g.epoch
}

// bar ends every burst, and refuses new ones until unbar.
func (g *Guard) bar() {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.bars++
	g.cancel(ErrAborted)
}

func (g *Guard) unbar() {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.bars--
	if g.bars == 0 {
		g.epoch, g.cancel = context.WithCancelCause(context.Background())
	}
}

// Watch tries again to unkey after a failure, until ctx ends.
func (g *Guard) Watch(ctx context.Context) {
	for retry.Sleep(ctx, time.Second) == nil {
		g.line.retry()
	}
}

// Shutdown unkeys for good. If the guard has keyed the transmitter and cannot make sure that it is off,
// it goes on trying for ten seconds and then returns an [ErrStillKeyed]. It may be called more than once.
func (g *Guard) Shutdown() error {
	g.shutdown.Do(func() {
		g.bar()
		g.line.insist()
		g.line.close()
	})
	if err := g.stillKeyed(); err != nil {
		return err
	}
	strikeOff(g)
	return nil
}

func (g *Guard) stillKeyed() error {
	if err := g.Stuck(); errors.Is(err, ErrStillKeyed) {
		return err
	}
	return nil
}

// Close is [Guard.Shutdown] for a caller that has nobody to tell.
func (g *Guard) Close() { _ = g.Shutdown() }

// OnPanic unkeys if its goroutine is panicking, and lets the panic go on. Every
// goroutine of a program that transmits defers it, since a panic in one ends them all.
func (g *Guard) OnPanic() {
	if cause := recover(); cause != nil {
		g.Close()
		panic(cause)
	}
}

// Unkey unkeys a transmitter that another process may have left on. It tries for ten seconds,
// and then returns an [ErrStillKeyed].
func Unkey(s Settings) error {
	line := newKeyLine(newPTT(s, rigctl.Options{}))
	defer line.close()
	line.on = true
	line.insist()
	return line.stuck()
}
