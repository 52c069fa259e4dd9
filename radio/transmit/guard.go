// Package transmit is the one guard through which everything goes on the air.
package transmit

import (
	"context"
	"errors"
	"sync"

	"birdwatch/decode/catalog"
	"birdwatch/radio/audio"
	"birdwatch/radio/internal/rigctl"
	"birdwatch/radio/tnc"
)

// The reasons for which a burst is refused or cut short.
var (
	ErrUnconfirmed = errors.New("sending keys a transmitter, and needs the operator's confirmation")
	ErrAborted     = errors.New("the transmission was aborted")
	ErrWatchdog    = errors.New("the key-down limit ended the transmission: check the sound card")
)

// ErrStillKeyed is in the error of a guard that has keyed the transmitter, and cannot make sure that it is off again.
var ErrStillKeyed = errors.New("the radio may still be keyed")

// Guard owns the transmitter. It is safe for concurrent use, and never sends anything twice.
type Guard struct {
	Settings
	call string
	tnc  *tnc.Port
	line *keyLine
	play func(ctx context.Context, device string, samples []float32) error

	// turn is held for the whole of a burst.
	turn chan struct{}
	// playing is held while the sound card has a burst, which is longer than the turn if it hangs.
	playing  chan struct{}
	backlog  tncBacklog
	shutdown sync.Once

	mu sync.Mutex
	// epoch is the parent of every burst's context. An abort cancels it, and replaces it unless bars is above 0.
	epoch  context.Context
	cancel context.CancelCauseFunc
	bars   int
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
	return w.guardOf(newPTT(s, rigctl.Options{Dial: w.Dial}), s, call, port)
}

func (w Wiring) guardOf(device ptt, s Settings, call string, port *tnc.Port) *Guard {
	g := &Guard{
		Settings: s,
		call:     call,
		tnc:      port,
		line:     newKeyLine(device),
		play:     w.Play,
		turn:     make(chan struct{}, 1),
		playing:  make(chan struct{}, 1),
	}
	if g.play == nil {
		g.play = audio.Play
	}
	g.epoch, g.cancel = context.WithCancelCause(context.Background())
	enrol(g)
	g.line.release()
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

// Check returns the error that sending a burst now would meet before keying.
func (g *Guard) Check(b Burst) error {
	switch {
	case g.Refusal() != nil:
		return g.Refusal()
	case g.Via == ViaKISS && catalog.FramingOf(b.Mode) == catalog.FramingHADES && !g.tnc.RawHADES:
		return errors.New("an ordinary TNC cannot send the 50 bit/s signal of a move: " +
			`use via = "audio", or set raw_hades under [tnc] for a modem that can`)
	case !b.Confirmed:
		return ErrUnconfirmed
	}
	return nil
}

// Keyed reports whether the transmitter is on, or may be.
func (g *Guard) Keyed() bool { return g.line.mayBeOn() || g.backlog.mayBeSending() }

// Stuck returns why the transmitter could not be unkeyed, or nil. The error is an [ErrStillKeyed]
// if the guard has keyed it, and not if the radio is merely out of reach.
func (g *Guard) Stuck() error { return g.line.stuck() }

// WhileIdle runs do unless the transmitter may be on, and holds the next burst back until it returns.
func (g *Guard) WhileIdle(do func()) {
	select {
	case g.turn <- struct{}{}:
		defer func() { <-g.turn }()
		if !g.Keyed() {
			do()
		}
	default:
	}
}
