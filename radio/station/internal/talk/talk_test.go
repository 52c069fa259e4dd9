package talk

import (
	"context"
	"errors"
	"os"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"birdwatch/assets/testenv"
	"birdwatch/decode/ax25"
	"birdwatch/decode/catalog"
	"birdwatch/decode/game"
	"birdwatch/decode/hades"
	"birdwatch/decode/telemetry"
	"birdwatch/radio/mailbox"
	"birdwatch/radio/retry"
	"birdwatch/radio/station/internal/follow"
	"birdwatch/radio/station/internal/parttest"
	"birdwatch/radio/station/internal/uplink"
	"birdwatch/radio/view"
)

// air is an uplink on which each burst waits a second for the radio.
type air struct {
	// trial is how long the radio takes to say that it can make a call.
	trial time.Duration

	mu      sync.Mutex
	refusal error
	sent    []uplink.Burst
}

func (a *air) Check(uplink.Burst) error                         { return nil }
func (a *air) Busy() bool                                       { return false }
func (a *air) Warnings(to *catalog.Satellite) []string          { return []string{"of " + to.ID} }
func (a *air) WarningsInPassing(to *catalog.Satellite) []string { return a.Warnings(to) }

func (a *air) Try(ctx context.Context, _ uplink.Burst) error { return retry.Sleep(ctx, a.trial) }

func (a *air) Send(ctx context.Context, b uplink.Burst) (time.Time, error) {
	if err := retry.Sleep(ctx, time.Second); err != nil {
		return time.Time{}, err
	}
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.refusal == nil {
		a.sent = append(a.sent, b)
	}
	return time.Now(), a.refusal
}

// take returns the frames of the bursts since the last call, as "satellite:TYPE".
func (a *air) take() (words string) {
	a.mu.Lock()
	defer a.mu.Unlock()
	for _, b := range a.sent {
		for _, frame := range b.Frames {
			words += " " + b.To.ID + ":" + testenv.Must(ax25.Parse(frame)).Type.String()
		}
	}
	a.sent = nil
	return strings.TrimSpace(words)
}

type bench struct {
	*Mailbox
	t       *testing.T
	sky     *follow.Follower
	air     *air
	carrier bool
	kept    view.Draft
}

func newBench(t *testing.T, followed ...string) *bench {
	b := &bench{t: t, air: &air{}}
	b.sky = testenv.Must(follow.New(follow.Options{
		Catalog: parttest.Catalog,
		Orbits:  parttest.Orbits,
		Place:   &parttest.Place,
		Names:   followed,
		Now:     time.Now,
		Alerts:  parttest.NewAlerts(t).Board,
	}))
	b.Mailbox = NewMailbox(MailboxOptions{
		Options:   Options{Call: "F/N0CALL/P-1", Sky: b.sky, Uplink: b.air, Now: time.Now},
		Catalog:   parttest.Catalog,
		Settings:  mailbox.DefaultSettings(),
		Carrier:   func(telemetry.Mode) bool { return b.carrier },
		KeepDraft: func(d view.Draft) { b.kept = d },
	})
	go b.Run(t.Context())
	return b
}

// wait runs the station's ticks.
func (b *bench) wait(length time.Duration) (shown *view.Mailbox) {
	const tick = 250 * time.Millisecond
	for range length / tick {
		b.sky.Step()
		shown = b.Step()
		time.Sleep(tick)
		synctest.Wait()
	}
	return shown
}

func (b *bench) connect(call string) {
	b.t.Helper()
	testenv.Must(b.Do(view.Connect{Call: call, Confirmed: true}))
	b.wait(2 * time.Second)
	answer := ax25.Frame{From: testenv.Must(ax25.ParseAddress(call)), Type: ax25.UA, Poll: true}
	answer.To = ax25.Address{Call: "N0CALL", SSID: 1}
	b.Hear(telemetry.Frame{Bytes: answer.Bytes()}, time.Now())
	if !b.wait(time.Second).Connected {
		b.t.Fatal("it did not connect")
	}
}

func (b *bench) wantEnd(note, sent, then string) {
	b.t.Helper()
	shown := b.wait(15 * time.Second)
	var transcript string
	for _, line := range shown.Transcript {
		transcript += line.Text + "\n"
	}
	parttest.Says(b.t, transcript, note)
	if got := b.air.take(); shown.Active || got != sent || b.sky.Target().Sat.ID != then {
		b.t.Errorf("active %v, on %s, having sent %q:\n%s", shown.Active, b.sky.Target().Sat.ID, got, transcript)
	}
	b.wait(time.Minute)
	parttest.Says(b.t, b.air.take())
}

func TestACallIsWarnedOfAndSentToItsOwnSatellite(t *testing.T) {
	parttest.Bubble(t, func(t *testing.T) {
		b := newBench(t, "iss")
		warnings := testenv.Must(b.Do(view.CheckCall{Call: "8j1jas"})).Warnings
		parttest.Says(t, strings.Join(warnings, "\n"), "of fo-12", "leaves ISS")
		if b.sky.Step().Sat.ID != "iss" {
			t.Error("asking has turned the station")
		}
		b.connect("8J1JAS")
		if got := b.air.sent[0]; b.sky.Target().Sat.ID != "fo-12" || got.Mode != parttest.Sat("fo-12").UplinkMode {
			t.Errorf("it is on %s, and sent %s", b.sky.Target().Sat.ID, got.Mode)
		}
		testenv.Must(b.Do(view.Abort{}))
		b.wantEnd("aborted", "fo-12:SABM", "iss")
	})
}

func TestALinkEndsAtItsOwnSatellitesLOS(t *testing.T) {
	parttest.Bubble(t, func(t *testing.T) {
		next := parttest.NextPass("iss")
		time.Sleep(time.Until(next.LOS.Add(-20 * time.Second)))
		b := newBench(t, "qo-100") // which never sets
		b.connect("RS0ISS-11")
		b.wait(time.Until(next.LOS))
		b.wantEnd("LOS", "iss:SABM iss:DISC iss:DISC", "qo-100")
	})
}

func TestALinkOutlastsTheLOSOfTheSatelliteThatWasFollowed(t *testing.T) {
	parttest.Bubble(t, func(t *testing.T) {
		time.Sleep(time.Until(parttest.NextPass("iss").LOS.Add(-20 * time.Second)))
		b := newBench(t, "iss")
		b.connect("8J1JAS")
		if !b.wait(time.Minute).Connected {
			t.Error("it has ended")
		}
	})
}

func TestALinkEndsAtOnceWhenTheStationTurnsAway(t *testing.T) {
	parttest.Bubble(t, func(t *testing.T) {
		b := newBench(t, "iss")
		b.connect("8J1JAS")
		testenv.Must(b.Do(view.SendLine{Text: "F"}))
		b.wait(500 * time.Millisecond) // its burst now waits for the radio
		b.sky.Pin(parttest.Sat("ao-73"))
		b.wantEnd("turned to AO-73", "fo-12:SABM", "ao-73")
	})
}

func TestALinkWhoseBurstIsRefusedEndsWithTheReason(t *testing.T) {
	parttest.Bubble(t, func(t *testing.T) {
		b := newBench(t, "iss")
		b.air.refusal = errors.New("the radio is not on the uplink")
		testenv.Must(b.Do(view.Connect{Confirmed: true}))
		b.wantEnd("not on the uplink", "", "iss")
	})
}

func TestACallThatWaitsForTheRadioHoldsNothingUpAndCanBeGivenUp(t *testing.T) {
	for _, command := range []view.Command{view.Abort{}, view.Disconnect{}} {
		parttest.Bubble(t, func(t *testing.T) {
			b := newBench(t, "iss")
			b.air.trial = 5 * time.Second
			call := view.Connect{Call: "8J1JAS", Confirmed: true}
			result := make(chan error)
			go func() {
				_, err := b.Do(call)
				result <- err
			}()
			b.wait(time.Second)
			_, err := b.Do(call)
			testenv.Refuses(t, err, "already")
			testenv.Must(b.Do(command))
			testenv.Refuses(t, <-result, "given up")
			b.wantEnd("", "", "iss")
		})
	}
}

func TestALinkThatHasSleptThroughLOSSaysNothingMore(t *testing.T) {
	parttest.Bubble(t, func(t *testing.T) {
		next := parttest.NextPass("iss")
		time.Sleep(time.Until(next.TCA))
		b := newBench(t, "iss")
		b.connect("RS0ISS-11")
		time.Sleep(time.Until(next.LOS.Add(3 * time.Minute)))
		b.wantEnd("LOS", "iss:SABM", "iss")
	})
}

func TestALinkWaitsForAClearChannelButNotForEver(t *testing.T) {
	parttest.Bubble(t, func(t *testing.T) {
		b := newBench(t, "iss")
		b.carrier = true
		testenv.Must(b.Do(view.Connect{Call: "N1CALL", Confirmed: true}))
		time.Sleep(time.Millisecond)
		b.wait(busyLimit - time.Second)
		parttest.Says(t, b.air.take())
		b.wait(3 * time.Second)
		parttest.Says(t, b.air.take(), "iss:SABM")
	})
}

func TestADraftIsKeptUnlessItIsTooLong(t *testing.T) {
	parttest.Bubble(t, func(t *testing.T) {
		b := newBench(t)
		testenv.Must(b.Do(view.KeepDraft{Draft: view.Draft{Body: "73"}}))
		_, err := b.Do(view.KeepDraft{Draft: view.Draft{Body: strings.Repeat("x", 1<<17)}})
		testenv.Refuses(t, err, "64 kB")
		b.Step()
		if b.kept.Body != "73" {
			t.Errorf("it kept %.20q", b.kept.Body)
		}
	})
}

// logbookGame is a game whose board is only in the logbook.
type logbookGame struct {
	game     game.Game
	recalled bool
}

func (g *logbookGame) WithGame(_ *catalog.Satellite, use func(*game.Game)) { use(&g.game) }

func (g *logbookGame) Recall(*catalog.Satellite) {
	if !g.recalled {
		g.game.Hear(hades.Board{Placement: "4k3/8/8/8/8/8/4P3/4K3", Status: hades.AwaitingMove}.Packet(), time.Now())
	}
	g.recalled = true
}

func TestAMoveIsCheckedAgainstAndSentToItsSatelliteWhicheverIsFollowed(t *testing.T) {
	parttest.Bubble(t, func(t *testing.T) {
		b := newBench(t, "iss")
		chess := &Chess{Options: b.options.Options, Games: &logbookGame{}, Dir: t.TempDir()}
		uresat := parttest.Sat("uresat-1")
		_, err := chess.Check(view.CheckMove{Text: "e4"})
		testenv.Refuses(t, err, "plays no chess")
		checked := testenv.Must(chess.Check(view.CheckMove{Text: "Kf2", Sat: "uresat-1"}))
		parttest.Says(t, checked.Move.Move+checked.Warnings[0], "e1f2", "of uresat-1")
		_, err = chess.Send(t.Context(), view.SendMove{Move: "d2d4", Sat: "uresat-1"})
		testenv.Refuses(t, err, "force it")
		if len(b.air.sent) > 0 || chess.View(uresat).Ours != nil {
			t.Error("a refused move counts as sent")
		}

		testenv.Must(chess.Send(t.Context(), view.SendMove{Move: "e4", Sat: "uresat-1"}))
		sent, _ := hades.ParseMove(b.air.sent[0].Frames[0])
		if sent != (hades.Move{Call: "N0CALL", Squares: "e2e4"}) || b.air.sent[0].To != uresat {
			t.Errorf("%+v went to %s", sent, b.air.sent[0].To.ID)
		}
		if target := b.sky.Step(); target.Sat.ID != "iss" || target.Pinned || chess.View(uresat).Ours == nil {
			t.Errorf("it is left on %s", target.Sat.ID)
		}

		b.sky.Pin(uresat)
		path := strings.TrimPrefix(testenv.Must(chess.Save()).Message, "saved ")
		parttest.Says(t, string(testenv.Must(os.ReadFile(path))), "4k3/8/8/8/8/8/4P3/4K3")
	})
}
