package transmit

import (
	"context"
	"errors"
	"fmt"
	"time"

	"birdwatch/radio/audio"
	"birdwatch/radio/dsp"
	"birdwatch/radio/retry"
)

// cardPatience is how long a sound card may take to let go of a burst that has been cut short.
const cardPatience = time.Second

var errCardHung = errors.New("the sound card still holds an earlier burst: check it, or restart birdwatch")

// Send transmits a burst and returns when it is over.
func (g *Guard) Send(ctx context.Context, b Burst) error {
	if err := g.Check(b); err != nil {
		return err
	}
	// As a child of the epoch, the burst has ended by the time that an abort goes on to unkey.
	burst, cancel := context.WithCancelCause(g.Epoch())
	defer cancel(nil)
	stop := context.AfterFunc(ctx, func() { cancel(context.Cause(ctx)) })
	defer stop()

	select {
	case g.turn <- struct{}{}:
		defer func() { <-g.turn }()
	case <-burst.Done():
		return context.Cause(burst)
	}
	clearance := func() error { return lastWord(ctx, burst, b) }
	if g.Via == ViaKISS {
		return g.sendKISS(burst, b, clearance)
	}
	return g.sendAudio(burst, b, clearance)
}

// lastWord says why a burst must not be keyed after all. Either context may end while Ready is being asked.
func lastWord(caller, burst context.Context, b Burst) error {
	if b.Ready != nil && burst.Err() == nil {
		if err := b.Ready(); err != nil {
			return err
		}
	}
	if caller.Err() != nil {
		return context.Cause(caller)
	}
	return context.Cause(burst)
}

func (s Settings) keyDownLimit() time.Duration {
	return time.Duration(s.MaxKeyDownS * float64(time.Second))
}

func (s Settings) checkLength(length time.Duration) error {
	if length >= s.keyDownLimit() {
		return fmt.Errorf("the burst lasts %.1f s, over the key-down limit: raise max_key_down_s", length.Seconds())
	}
	return nil
}

func (g *Guard) sendAudio(ctx context.Context, b Burst, clearance func() error) error {
	samples, err := g.Audio(b, audio.CardRateHz)
	if err != nil {
		return err
	}
	margins := time.Duration(g.LeadInMS+g.TailMS) * time.Millisecond
	if err := g.checkLength(margins + dsp.Duration(len(samples), audio.CardRateHz)); err != nil {
		return err
	}
	if len(g.playing) > 0 {
		return errCardHung
	}
	if err := clearance(); err != nil {
		return err
	}

	ctx, cancel := context.WithTimeoutCause(ctx, g.keyDownLimit(), ErrWatchdog)
	defer cancel()
	err = g.keyAndPlay(ctx, samples)
	stuck := g.Stuck()
	switch {
	case !errors.Is(stuck, ErrStillKeyed):
		return err
	case err == nil:
		return stuck
	}
	return fmt.Errorf("%w; %w", err, stuck)
}

// keyAndPlay unkeys however it ends.
func (g *Guard) keyAndPlay(ctx context.Context, samples []float32) error {
	defer g.line.release()
	// Unkeying waits neither for the answer to keying nor for the sound card, which may be what has hung.
	unkeyed := make(chan struct{})
	stop := context.AfterFunc(ctx, func() {
		g.line.unkey()
		close(unkeyed)
	})
	defer func() {
		if !stop() {
			<-unkeyed // or it might hit the next burst
		}
	}()

	err := g.line.key(ctx)
	if ctx.Err() != nil {
		return context.Cause(ctx)
	}
	if err != nil {
		return fmt.Errorf("cannot key the transmitter: %w", err)
	}
	if retry.Sleep(ctx, time.Duration(g.LeadInMS)*time.Millisecond) != nil {
		return context.Cause(ctx)
	}
	if err := g.playOrGiveUp(ctx, samples); err != nil {
		return err
	}
	_ = retry.Sleep(ctx, time.Duration(g.TailMS)*time.Millisecond) // the cause says more
	return context.Cause(ctx)
}

// playOrGiveUp returns soon after ctx ends, even if the sound card does not.
func (g *Guard) playOrGiveUp(ctx context.Context, samples []float32) error {
	result := make(chan error, 1)
	g.playing <- struct{}{}
	go func() {
		defer g.OnPanic()
		err := g.play(ctx, g.Device, samples)
		<-g.playing
		result <- err
	}()
	select {
	case err := <-result:
		if ctx.Err() == nil {
			return err
		}
	case <-ctx.Done():
		select {
		case <-result: //nolint:errcheck // the cause says more
		case <-time.After(cardPatience):
		}
	}
	return context.Cause(ctx)
}
