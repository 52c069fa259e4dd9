package uplink

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"
	"testing"
	"time"

	"birdwatch/assets/testenv"
	"birdwatch/decode/telemetry"
	"birdwatch/radio/retry"
	"birdwatch/radio/station/internal/follow"
	"birdwatch/radio/station/internal/parttest"
	"birdwatch/radio/station/internal/steering"
	"birdwatch/radio/steer"
	"birdwatch/radio/transmit"
)

// bench is a radio that takes two seconds to tune, a transmitter, and a record of what they were asked.
type bench struct {
	*Uplink
	sky    *follow.Follower
	alerts *parttest.Alerts
	// These are what goes wrong.
	cannotTune, hasMoved, stuck error

	mu     sync.Mutex
	events []string
}

func newBench(t *testing.T, followed ...string) *bench {
	b := &bench{alerts: parttest.NewAlerts(t)}
	b.sky = testenv.Must(follow.New(follow.Options{
		Catalog: parttest.Catalog,
		Orbits:  parttest.Orbits,
		Place:   &parttest.Place,
		Names:   followed,
		Now:     time.Now,
		Alerts:  b.alerts.Board,
	}))
	b.Uplink = New(Options{
		Transmitter: transmitter{bench: b},
		OnAir:       true,
		Sky:         b.sky,
		Radio:       b,
		Now:         time.Now,
		Keying:      func([][]byte, time.Time) { b.note("warn") },
		Sent:        func(Burst, time.Time) { b.note("log") },
		Alerts:      b.alerts.Board,
	})
	return b
}

func (b *bench) note(event string) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.events = append(b.events, event)
}

func (b *bench) want(t *testing.T, events string) {
	t.Helper()
	b.mu.Lock()
	defer b.mu.Unlock()
	if got := strings.Join(b.events, ", "); got != events {
		t.Errorf("what happened: %s\nwant: %s", got, events)
	}
}

func (b *bench) Pointing() bool { return true }

func (b *bench) Lend(ctx context.Context, to steer.Target, _ telemetry.Mode) (steering.Loan, error) {
	b.note(fmt.Sprint("tune ", to.UplinkHz))
	if err := errors.Join(retry.Sleep(ctx, 2*time.Second), b.cannotTune); err != nil {
		return steering.Loan{}, err
	}
	return steering.Loan{Check: func() error { return b.hasMoved }, Return: func() { b.note("return") }}, nil
}

type transmitter struct{ bench *bench }

func (transmitter) Check(b transmit.Burst) error {
	if !b.Confirmed {
		return transmit.ErrUnconfirmed
	}
	return nil
}

func (x transmitter) Send(_ context.Context, b transmit.Burst) error {
	if err := b.Ready(); err != nil {
		return err
	}
	x.bench.note("key")
	return nil
}

func (x transmitter) Keyed() bool  { return x.bench.stuck != nil }
func (x transmitter) Stuck() error { return x.bench.stuck }
func (x transmitter) Abort()       { x.bench.note("abort") }

var move = Burst{To: parttest.Sat("uresat-1"), Mode: telemetry.ModeHADES50, Confirmed: true}

func TestABurstGoesOutOnlyOnItsOwnUplinkAndTheStationFollowsAsBefore(t *testing.T) {
	no := errors.New("the radio says no")
	stillKeyed := fmt.Errorf("%w: no answer", transmit.ErrStillKeyed)
	for name, c := range map[string]struct {
		spoil  func(*bench, *Burst)
		err    error
		events string
	}{
		"all is well": {spoil: func(*bench, *Burst) {}, events: "tune 145975000, warn, key, return, log"},
		"unconfirmed": {spoil: func(_ *bench, b *Burst) { b.Confirmed = false }, err: transmit.ErrUnconfirmed},
		"not tuned":   {spoil: func(b *bench, _ *Burst) { b.cannotTune = no }, err: no, events: "tune 145975000"},
		"moved since": {spoil: func(b *bench, _ *Burst) { b.hasMoved = no }, err: no, events: "tune 145975000, return"},
		"still keyed": {spoil: func(b *bench, _ *Burst) { b.stuck = stillKeyed }, err: transmit.ErrStillKeyed},
		"a replay":    {spoil: func(b *bench, _ *Burst) { b.options.Transmitter = nil }, err: ErrReplay},
	} {
		t.Run(name, func(t *testing.T) {
			parttest.Bubble(t, func(t *testing.T) {
				b := newBench(t, "iss")
				burst := move
				c.spoil(b, &burst)
				if _, err := b.Send(t.Context(), burst); !errors.Is(err, c.err) {
					t.Errorf("the error is %v", err)
				}
				b.want(t, c.events)
				if target := b.sky.Step(); target.Sat.ID != "iss" || target.Pinned || b.Busy() {
					t.Errorf("it is left on %s", target.Sat.ID)
				}
			})
		})
	}
}

func TestABurstToNoSatelliteGoesOutOnlyWhileTheStationIsOnNone(t *testing.T) {
	parttest.Bubble(t, func(t *testing.T) {
		b := newBench(t)
		testenv.Must(b.Send(t.Context(), Burst{Confirmed: true}))
		b.sky.Pin(parttest.Sat("iss"))
		_, err := b.Send(t.Context(), Burst{Confirmed: true})
		testenv.Refuses(t, err, "turned to ISS")
		b.want(t, "warn, key, log")
	})
}

func TestABurstThatWaitsForTheRadioBarsOthersAndCanBeAborted(t *testing.T) {
	parttest.Bubble(t, func(t *testing.T) {
		b := newBench(t, "iss")
		time.AfterFunc(time.Second, func() {
			_, err := b.Send(t.Context(), move)
			if !errors.Is(err, ErrBusy) || b.Abort() != nil {
				t.Errorf("a second burst: %v", err)
			}
		})
		if _, err := b.Send(t.Context(), move); !errors.Is(err, transmit.ErrAborted) {
			t.Errorf("the first burst: %v", err)
		}
		testenv.Must(b.Send(t.Context(), move))
		b.want(t, "tune 145975000, abort, tune 145975000, warn, key, return, log")
	})
}

func TestWarningsAreOfTheSatelliteCalled(t *testing.T) {
	parttest.Bubble(t, func(t *testing.T) {
		b := newBench(t, "qo-100")
		warnings := func(id string) string { return strings.Join(b.WarningsInPassing(parttest.Sat(id)), "\n") }
		parttest.Says(t, warnings("qo-100"))
		parttest.Says(t, warnings("fo-12"), "FO-12 cannot hear this", "the rotator is following QO-100")
		time.Sleep(time.Until(parttest.NextPass("iss").AOS.Add(-10 * time.Minute)))
		parttest.Says(t, warnings("iss"), "ISS is below the horizon")
		if shown := b.Step(); len(shown.Warnings) > 0 {
			t.Errorf("of the target: %v", shown.Warnings)
		}
	})
}

func TestARadioThatMayStillBeKeyedIsAnAlarmAndNoAbortHidesIt(t *testing.T) {
	parttest.Bubble(t, func(t *testing.T) {
		b := newBench(t)
		b.stuck = errors.New("rigctld is not running")
		parttest.Says(t, b.Step().Stuck)
		b.stuck = transmit.ErrStillKeyed
		parttest.Says(t, b.Step().Stuck, "may still be keyed")
		parttest.Says(t, b.alerts.Logged(), "ALARM: rigctld is not running", "ALARM: the radio may still be keyed")
		testenv.Refuses(t, b.Abort(), "may still be keyed")
		b.stuck = nil
		parttest.Says(t, b.Step().Stuck+b.alerts.Standing())
	})
}
