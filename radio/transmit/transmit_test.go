package transmit

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"birdwatch/assets/testenv"
	"birdwatch/decode/hades"
	"birdwatch/decode/telemetry"
	"birdwatch/radio/audio"
	"birdwatch/radio/hamlib"
	"birdwatch/radio/retry"
	"birdwatch/radio/serialport"
	"birdwatch/radio/tnc"
)

var move = Burst{
	Mode:      telemetry.ModeHADES50,
	Frames:    [][]byte{testenv.Must(hades.Move{Call: "N0CALL", Squares: "e2e4"}.Packet())},
	Confirmed: true,
}

// bench is a serial port and a sound card that note what is done to them, and when.
type bench struct {
	mu     sync.Mutex
	began  time.Time
	events []string
	broken bool
}

func (b *bench) note(what string) error {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.broken {
		return errors.New("unplugged")
	}
	// Unkeying twice is harmless, and not worth telling.
	if len(b.events) == 0 || !strings.HasSuffix(b.events[len(b.events)-1], what) {
		b.events = append(b.events, fmt.Sprint(time.Since(b.began), " ", what))
	}
	return nil
}

func (b *bench) SetRTS(high bool) error { return b.note(fmt.Sprint("RTS ", high)) }
func (b *bench) SetDTR(high bool) error { return b.note(fmt.Sprint("DTR ", high)) }
func (*bench) Close() error             { return nil }

func (b *bench) want(t *testing.T, events string) {
	t.Helper()
	synctest.Wait()
	if got := strings.Join(b.events, ", "); got != events {
		t.Errorf("got  %s\nwant %s", got, events)
	}
}

func (b *bench) plug(in bool) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.broken = !in
}

func newBench(t *testing.T, change func(*Settings)) (*Guard, *bench) {
	b := &bench{began: time.Now()}
	s := DefaultSettings()
	s.Via = ViaAudio
	s.PTT = PTTRTS
	change(&s)
	device := &serialPTT{Settings: s, open: func(string, serialport.Lines) (lines, error) { return b, nil }}
	wiring := Wiring{Play: func(ctx context.Context, _ string, samples []float32) error {
		length := time.Duration(len(samples)) * time.Second / audio.CardRateHz
		return errors.Join(b.note("play"), retry.Sleep(ctx, length))
	}}
	g := wiring.guardOf(device, s, "N0CALL", tnc.NewPort(tnc.Settings{}))
	t.Cleanup(func() { strikeOff(g) })
	return g, b
}

func unchanged(*Settings) {}

func TestPTTCoversTheBurstInEitherPolarity(t *testing.T) {
	for want, change := range map[string]func(*Settings){
		"0s RTS false, 0s RTS true, 150ms play, 3.72s RTS false": unchanged,
		"0s DTR true, 0s DTR false, 150ms play, 3.72s DTR true":  func(s *Settings) { s.PTT, s.PTTInvert = PTTDTR, true },
	} {
		synctest.Test(t, func(t *testing.T) {
			g, b := newBench(t, change)
			if err := g.Send(t.Context(), move); err != nil || g.Keyed() {
				t.Error(err, g.Keyed())
			}
			b.want(t, want)
		})
	}
}

func TestRefusalsKeyNothing(t *testing.T) {
	for phrase, spoil := range map[string]func(*Guard, *Burst){
		"callsign":       func(g *Guard, _ *Burst) { g.call = "" },
		"[transmit]":     func(g *Guard, _ *Burst) { g.Via = "" },
		"confirmation":   func(_ *Guard, b *Burst) { b.Confirmed = false },
		"ordinary TNC":   func(g *Guard, _ *Burst) { g.Via = ViaKISS },
		"key-down limit": func(g *Guard, _ *Burst) { g.MaxKeyDownS = 2 },
		"aborted":        func(g *Guard, _ *Burst) { g.Close() },
		"off frequency":  func(_ *Guard, b *Burst) { b.Ready = func() error { return errors.New("off frequency") } },
	} {
		synctest.Test(t, func(t *testing.T) {
			g, b := newBench(t, unchanged)
			burst := move
			spoil(g, &burst)
			testenv.Refuses(t, g.Send(t.Context(), burst), phrase)
			b.want(t, "0s RTS false")
		})
	}
}

func TestTheWatchdogUnkeysThoughTheSoundCardHangs(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		g, b := newBench(t, unchanged)
		g.play = func(context.Context, string, []float32) error { return retry.Sleep(t.Context(), time.Hour) }
		testenv.Refuses(t, g.Send(t.Context(), move), "key-down limit")
		b.want(t, "0s RTS false, 0s RTS true, 30s RTS false")
	})
}

func TestAbortDropsWhatIsWaiting(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		g, b := newBench(t, unchanged)
		results := make(chan error)
		for range 2 {
			go func() { results <- g.Send(t.Context(), move) }()
		}
		synctest.Wait()
		g.Abort()
		first, second := <-results, <-results
		keyings := strings.Count(fmt.Sprint(b.events), "true")
		if !errors.Is(first, ErrAborted) || !errors.Is(second, ErrAborted) || g.Keyed() || keyings != 1 {
			t.Errorf("%v, %v, %v", first, second, b.events)
		}
	})
}

func TestALostPortIsUnkeyedWhenItIsBackAndNothingIsResent(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		g, b := newBench(t, unchanged)
		time.AfterFunc(time.Second, func() { b.plug(false) })
		testenv.Refuses(t, g.Send(t.Context(), move), "transmitter is off")
		go g.Watch(t.Context())
		time.AfterFunc(1500*time.Millisecond, func() { b.plug(true) })
		_ = retry.Sleep(t.Context(), time.Minute)
		b.want(t, "0s RTS false, 0s RTS true, 150ms play, 5.72s RTS false")
		if g.Keyed() || g.Stuck() != nil {
			t.Error("it is still thought to be keyed")
		}
	})
}

func TestRigctldIsUnkeyedAtStartAndOnAPanic(t *testing.T) {
	s := DefaultSettings()
	s.Via, s.PTT = ViaAudio, PTTRigctld
	s.PTTPort, _ = testenv.Hamlib(t, "rigctld", testenv.FreePort(t), "-P", "RIG")
	rig := hamlib.NewClient(s.PTTPort)
	keyed := func() bool { return testenv.Must(rig.Get("t", 1))[0] != 0 }
	if err := rig.Set("T 1"); err != nil || !keyed() {
		t.Fatal(err)
	}
	g := NewGuard(s, "N0CALL", nil)
	if keyed() {
		t.Error("still keyed after the start")
	}
	g.play = func(ctx context.Context, _ string, _ []float32) error { return retry.Sleep(ctx, time.Hour) }
	go func() { _ = g.Send(t.Context(), move) }()
	testenv.Eventually(t, "PTT", keyed)
	defer func() {
		if cause := recover(); cause != "elsewhere" || keyed() {
			t.Errorf("after the panic %v, keyed is %v", cause, keyed())
		}
	}()
	defer g.OnPanic()
	panic("elsewhere")
}
