// Package uplink answers the question "may we key?". Nothing else in a station transmits. Every burst
// names its satellite, and goes out only once the radio is on that uplink or is the operator's to tune.
package uplink

import (
	"context"
	"errors"
	"sync"
	"time"

	"birdwatch/decode/catalog"
	"birdwatch/decode/telemetry"
	"birdwatch/radio/station/internal/alerts"
	"birdwatch/radio/station/internal/follow"
	"birdwatch/radio/station/internal/steering"
	"birdwatch/radio/steer"
	"birdwatch/radio/transmit"
)

// The reasons for which a burst is refused here.
var (
	ErrReplay = errors.New("a replay cannot transmit")
	ErrBusy   = errors.New("the transmitter is busy: wait for it, or abort")
)

// Burst is one transmission.
type Burst struct {
	// To is nil only at a station that is on no satellite, and so leaves the radio alone.
	To     *catalog.Satellite
	Mode   telemetry.Mode
	Frames [][]byte
	// Confirmed says that the operator has agreed to it.
	Confirmed bool
}

// Transmitter is a [transmit.Guard], or the simulator's stand-in for it.
type Transmitter interface {
	Check(transmit.Burst) error
	Send(context.Context, transmit.Burst) error
	Keyed() bool
	Stuck() error
	Abort()
}

// Sky is a [follow.Follower].
type Sky interface {
	Target() follow.Target
	Sight(sat *catalog.Satellite, at time.Time) follow.Sight
	Prospect(*catalog.Satellite) steer.Target
}

// Radio is a [steering.Steering].
type Radio interface {
	Lend(ctx context.Context, to steer.Target, mode telemetry.Mode) (steering.Loan, error)
	Pointing() bool
}

// Adviser is a [steering.Steering] too. It speaks of bursts that are yet to be asked for.
type Adviser interface {
	Try(ctx context.Context, to steer.Target, mode telemetry.Mode) error
	Doubt(to steer.Target, mode telemetry.Mode) string
}

// Options describe an uplink.
type Options struct {
	// Transmitter is nil in a replay. OnAir is set if it keys a real radio.
	Transmitter Transmitter
	OnAir       bool
	Sky         Sky
	Radio       Radio
	// Adviser is nil unless the radio is real.
	Adviser Adviser
	// Epoch, unless nil, is [transmit.Guard.Epoch], by which a signal to the process reaches a burst that waits.
	Epoch func() context.Context
	Now   func() time.Time
	// Keying is told of frames just before they go out, and Sent of each burst that has.
	Keying func(frames [][]byte, at time.Time)
	Sent   func(b Burst, began time.Time)
	Alerts *alerts.Board
}

// Uplink sends one burst at a time. It is safe for concurrent use.
type Uplink struct {
	options Options
	// turn is held from before the radio is tuned until it has been given back.
	turn chan struct{}

	mu sync.Mutex
	// epoch ends at an abort, and with it every burst that has been asked for.
	epoch context.Context
	abort context.CancelFunc
}

// New returns an idle uplink.
func New(o Options) *Uplink {
	u := &Uplink{options: o, turn: make(chan struct{}, 1)}
	u.epoch, u.abort = context.WithCancel(context.Background())
	return u
}

// Check says why a burst would not be sent, as far as that is known before the radio is asked.
func (u *Uplink) Check(b Burst) error {
	if u.options.Transmitter == nil {
		return ErrReplay
	}
	return u.options.Transmitter.Check(transmit.Burst{Mode: b.Mode, Confirmed: b.Confirmed})
}

// Busy reports whether a burst is being sent, or waits for the radio.
func (u *Uplink) Busy() bool { return len(u.turn) > 0 }

// Send transmits a burst, unless another is on its way, and returns when it is over.
func (u *Uplink) Send(ctx context.Context, b Burst) (began time.Time, err error) {
	if err := u.Check(b); err != nil {
		return time.Time{}, err
	}
	ctx, cancel := u.abortable(ctx)
	defer cancel()
	select {
	case u.turn <- struct{}{}:
		defer func() { <-u.turn }()
	default:
		return time.Time{}, ErrBusy
	}
	began, err = u.transmit(ctx, b)
	if err != nil {
		u.options.Alerts.Logf("not sent: %v", err)
		return time.Time{}, err
	}
	u.options.Sent(b, began)
	return began, nil
}

// Try says why the radio could not be put on a burst's uplink, were the station to turn to its satellite.
// It waits for any burst that is on its way, and sends nothing.
func (u *Uplink) Try(ctx context.Context, b Burst) error {
	if b.To == nil || u.options.Adviser == nil {
		return nil
	}
	ctx, release := u.abortable(ctx)
	defer release()
	select {
	case u.turn <- struct{}{}:
		defer func() { <-u.turn }()
	case <-ctx.Done():
		return context.Cause(ctx)
	}
	if err := u.stillKeyed(); err != nil {
		return err
	}
	if err := u.options.Adviser.Try(ctx, u.options.Sky.Prospect(b.To), b.Mode); err != nil {
		return err
	}
	return context.Cause(ctx)
}

// abortable returns a context that ends at the next abort, here or at the guard.
func (u *Uplink) abortable(parent context.Context) (ctx context.Context, release func()) {
	u.mu.Lock()
	defer u.mu.Unlock()
	// As a child of the guard's epoch, it has ended by the time that a suspended process goes on.
	guarded := context.Background()
	if u.options.Epoch != nil {
		guarded = u.options.Epoch()
	}
	ctx, cancel := context.WithCancelCause(guarded)
	if parent.Err() != nil {
		cancel(context.Cause(parent))
	}
	stopParent := context.AfterFunc(parent, func() { cancel(context.Cause(parent)) })
	stopAbort := context.AfterFunc(u.epoch, func() { cancel(transmit.ErrAborted) })
	return ctx, func() {
		stopParent()
		stopAbort()
		cancel(nil)
	}
}

func (u *Uplink) transmit(ctx context.Context, b Burst) (began time.Time, err error) {
	o := u.options
	if err := u.stillKeyed(); err != nil {
		return time.Time{}, err
	}
	loan, err := u.borrow(ctx, b)
	if err != nil {
		return time.Time{}, err
	}
	defer loan.Return()
	began = o.Now()
	ready := func() error {
		if err := loan.Check(); err != nil {
			return err
		}
		o.Keying(b.Frames, o.Now())
		return nil
	}
	onAir := transmit.Burst{
		Mode:      b.Mode,
		Frames:    b.Frames,
		Confirmed: b.Confirmed,
		Inverted:  loan.Inverted,
		Ready:     ready,
	}
	return began, o.Transmitter.Send(ctx, onAir)
}

func (u *Uplink) borrow(ctx context.Context, b Burst) (steering.Loan, error) {
	if b.To != nil {
		sight := u.options.Sky.Sight(b.To, u.options.Now())
		return u.options.Radio.Lend(ctx, sight.Target, b.Mode)
	}
	stillOnNone := func() error {
		if sat := u.options.Sky.Target().Sat; sat != nil {
			return errors.New("the station has turned to " + sat.Name)
		}
		return nil
	}
	return steering.Loan{Check: stillOnNone, Return: func() {}}, nil
}

// Abort unkeys at once, and drops a burst that waits for the radio. The error says that the radio may still be keyed.
func (u *Uplink) Abort() error {
	u.mu.Lock()
	u.abort()
	u.epoch, u.abort = context.WithCancel(context.Background())
	u.mu.Unlock()
	if u.options.Transmitter == nil {
		return nil
	}
	u.options.Transmitter.Abort()
	return u.stillKeyed()
}

func (u *Uplink) stillKeyed() error {
	if err := u.options.Transmitter.Stuck(); errors.Is(err, transmit.ErrStillKeyed) {
		return err
	}
	return nil
}

// Close waits for the last burst to be told of, and refuses any more.
func (u *Uplink) Close() { u.turn <- struct{}{} }
