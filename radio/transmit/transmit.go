// Package transmit is the one guard through which everything goes on the air.
package transmit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"birdwatch/decode/catalog"
	"birdwatch/decode/telemetry"
	"birdwatch/radio/audio"
	"birdwatch/radio/dsp"
	"birdwatch/radio/internal/rigctl"
	"birdwatch/radio/modem"
	"birdwatch/radio/modem/modes"
	"birdwatch/radio/retry"
	"birdwatch/radio/tnc"
)

// The reasons for which a burst is refused or cut short.
var (
	ErrUnconfirmed = errors.New("sending keys a transmitter, and needs the operator's confirmation")
	ErrAborted     = errors.New("the transmission was aborted")
	ErrWatchdog    = errors.New("the key-down limit ended the transmission: check the sound card")
)

// idlePatience is how long the guard waits to hear that a transmitter which it has not keyed is off.
const idlePatience = time.Second

// Burst is one transmission.
type Burst struct {
	Mode   telemetry.Mode
	Frames [][]byte
	// Confirmed says that the operator has agreed to it.
	Confirmed bool
	// Inverted swaps the tones of a chess move, for a transmitter on the lower sideband.
	Inverted bool
}

// Guard owns the transmitter. It is safe for concurrent use, and never sends anything twice.
type Guard struct {
	Settings
	call string
	tnc  *tnc.Port
	ptt  ptt
	play func(ctx context.Context, device string, samples []float32) error

	// turn is held for the whole of a burst.
	turn  chan struct{}
	keyed atomic.Bool
	// stuck is set while the last attempt to unkey has failed.
	stuck atomic.Pointer[error]

	mu sync.Mutex
	// epoch is cancelled, and replaced, by an abort.
	epoch  context.Context
	cancel context.CancelCauseFunc
}

// Wiring is what a guard is joined to. The zero value is TCP and the sound card.
type Wiring struct {
	Dial rigctl.Dial
	Play func(ctx context.Context, device string, samples []float32) error
}

// NewGuard returns a guard, and unkeys in case an earlier program left the transmitter on.
func NewGuard(s Settings, call string, port *tnc.Port) *Guard {
	return Wiring{}.NewGuard(s, call, port)
}

// NewGuard is [NewGuard] with this wiring.
func (w Wiring) NewGuard(s Settings, call string, port *tnc.Port) *Guard {
	g := &Guard{
		Settings: s,
		call:     call,
		tnc:      port,
		ptt:      newPTT(s, rigctl.Options{Dial: w.Dial}),
		play:     w.Play,
		turn:     make(chan struct{}, 1),
	}
	if g.play == nil {
		g.play = audio.Play
	}
	g.Abort()
	return g
}

// Refusal says why nothing can be sent, or is nil.
func (g *Guard) Refusal() error {
	switch {
	case g.call == "":
		return errors.New("sending needs your callsign: set call in config.toml, or run 'birdwatch init'")
	case g.Via == "":
		return errors.New(`sending is off: add a [transmit] section with via = "audio" or "kiss" to config.toml`)
	}
	return nil
}

// CarrierHz returns the audio frequency of a mode's carrier, or of the middle of its tones. It is 0 for an FM mode.
func (s Settings) CarrierHz(mode telemetry.Mode) float64 {
	if catalog.FramingOf(mode) == catalog.FramingHADES {
		return (s.OneHz + s.ZeroHz) / 2
	}
	row, _ := modes.Find(mode) // a mode that has no row has no carrier
	return row.CentreHz
}

// Audio returns a burst as it is sent to a sound card, without lead-in or tail.
func (s Settings) Audio(b Burst, rateHz int) ([]float32, error) {
	row, err := modes.Find(b.Mode)
	if err != nil {
		return nil, err
	}
	w := modem.Waveform{RateHz: rateHz, Scrambled: s.Scrambled}
	if catalog.FramingOf(b.Mode) == catalog.FramingHADES {
		w.CarrierHz = s.CarrierHz(b.Mode)
		w.ShiftHz = s.ZeroHz - s.OneHz
	}
	if b.Inverted {
		w.ShiftHz = -w.ShiftHz
	}
	samples, err := row.Modulate(b.Frames, w)
	for i := range samples {
		samples[i] *= float32(s.Level)
	}
	return samples, err
}

// Check returns the error that sending a burst now would meet before keying.
func (g *Guard) Check(b Burst) error {
	switch {
	case g.Refusal() != nil:
		return g.Refusal()
	case g.Via == ViaKISS && catalog.FramingOf(b.Mode) == catalog.FramingHADES && !g.tnc.RawHADES:
		return errors.New(`an ordinary TNC cannot send the 50 bit/s signal of a move: use via = "audio", or set raw_hades under [tnc] for a modem that can`)
	case !b.Confirmed:
		return ErrUnconfirmed
	}
	return nil
}

// Send transmits a burst and returns when it is over.
func (g *Guard) Send(ctx context.Context, b Burst) error {
	g.mu.Lock()
	epoch := g.epoch
	g.mu.Unlock()
	return g.send(ctx, epoch, b)
}

func (g *Guard) send(ctx, epoch context.Context, b Burst) error {
	if err := g.Check(b); err != nil {
		return err
	}
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	defer context.AfterFunc(epoch, func() { cancel(ErrAborted) })()

	select {
	case g.turn <- struct{}{}:
		defer func() { <-g.turn }()
	case <-ctx.Done():
	}
	if err := cmp.Or(context.Cause(epoch), context.Cause(ctx)); err != nil {
		return err
	}
	if g.Via == ViaKISS {
		return g.sendKISS(ctx, b)
	}
	samples, err := g.Audio(b, audio.CardRateHz)
	if err != nil {
		return err
	}
	return g.sendAudio(ctx, cancel, samples)
}

func (g *Guard) limit(length time.Duration) (time.Duration, error) {
	limit := time.Duration(g.MaxKeyDownS * float64(time.Second))
	if length >= limit {
		return 0, fmt.Errorf("the burst lasts %.1f s, over the key-down limit: raise max_key_down_s", length.Seconds())
	}
	return limit, nil
}

// sendKISS shows as keyed for as long as the TNC should need, since it does not say.
func (g *Guard) sendKISS(ctx context.Context, b Burst) error {
	row, err := modes.Find(b.Mode)
	if err != nil {
		return err
	}
	var length time.Duration
	for _, frame := range b.Frames {
		length += time.Duration(float64(8*len(frame)+80) / row.BitsPerS * float64(time.Second))
	}
	if g.tnc.TXDelayMS != nil {
		length += time.Duration(*g.tnc.TXDelayMS) * time.Millisecond
	}
	if _, err := g.limit(length); err != nil {
		return err
	}
	if err := g.tnc.Send(b.Frames); err != nil {
		return err
	}
	g.keyed.Store(true)
	defer g.keyed.Store(false)
	_ = retry.Sleep(ctx, length) // what the TNC holds cannot be called back
	return nil
}

func (g *Guard) sendAudio(ctx context.Context, cancel context.CancelCauseFunc, samples []float32) (err error) {
	lead, tail := time.Duration(g.LeadInMS)*time.Millisecond, time.Duration(g.TailMS)*time.Millisecond
	limit, err := g.limit(lead + dsp.Duration(len(samples), audio.CardRateHz) + tail)
	if err != nil {
		return err
	}
	// Unkeying does not wait for the sound card, which may be what has hung.
	watchdog := time.AfterFunc(limit, func() { cancel(ErrWatchdog) })
	defer watchdog.Stop()
	defer context.AfterFunc(ctx, g.unkey)()
	defer func() {
		g.unkey()
		err = cmp.Or(context.Cause(ctx), err, g.Stuck())
	}()
	g.keyed.Store(true)
	err = g.ptt.set(ctx, true)
	g.keyed.Store(true) // an unkeying may have ended meanwhile
	if err != nil {
		return fmt.Errorf("cannot key the transmitter: %w", err)
	}
	if err := retry.Sleep(ctx, lead); err != nil {
		return err
	}
	if err := g.play(ctx, g.Device, samples); err != nil {
		return err
	}
	return retry.Sleep(ctx, tail)
}

func (g *Guard) unkey() {
	if err := g.ptt.set(context.Background(), false); err != nil {
		g.stuck.Store(new(fmt.Errorf("cannot make sure that the transmitter is off: %w", err)))
		return
	}
	g.stuck.Store(nil)
	g.keyed.Store(false)
}

// release unkeys. It waits for a slow radio only if the transmitter may be on by our doing.
func (g *Guard) release() {
	if g.Keyed() {
		g.unkey()
		return
	}
	done := make(chan struct{})
	go func() {
		defer close(done)
		g.unkey()
	}()
	select {
	case <-done:
	case <-time.After(idlePatience):
	}
}

// Stuck returns why the transmitter could not be unkeyed, or nil.
func (g *Guard) Stuck() error {
	if err := g.stuck.Load(); err != nil {
		return *err
	}
	return nil
}

// Watch tries again to unkey after a failure, until ctx ends.
func (g *Guard) Watch(ctx context.Context) {
	for retry.Sleep(ctx, time.Second) == nil {
		if g.Stuck() == nil {
			continue
		}
		select {
		case g.turn <- struct{}{}:
			g.release()
			<-g.turn
		case <-ctx.Done():
		}
	}
}

// Keyed reports whether the transmitter is on, or may be.
func (g *Guard) Keyed() bool { return g.keyed.Load() }

// WhileIdle runs do unless a burst is going out, and holds the next back until it returns.
func (g *Guard) WhileIdle(do func()) {
	select {
	case g.turn <- struct{}{}:
		defer func() { <-g.turn }()
		do()
	default:
	}
}

// Abort unkeys at once, and drops every burst that is waiting.
func (g *Guard) Abort() {
	g.mu.Lock()
	if g.cancel != nil {
		g.cancel(ErrAborted)
	}
	g.epoch, g.cancel = context.WithCancelCause(context.Background())
	g.mu.Unlock()
	g.release()
}

// Close unkeys for good.
func (g *Guard) Close() {
	g.mu.Lock()
	g.cancel(ErrAborted)
	g.mu.Unlock()
	g.release()
	g.ptt.close()
}

// OnPanic unkeys if its goroutine is panicking, and lets the panic go on. Every
// goroutine of a program that transmits defers it, since a panic in one ends them all.
func (g *Guard) OnPanic() {
	if cause := recover(); cause != nil {
		g.Close()
		panic(cause)
	}
}
