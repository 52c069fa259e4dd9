package transmit

import (
	"bytes"
	"errors"
	"io"
	"testing"
	"testing/synctest"
	"time"

	"birdwatch/assets/testenv"
	"birdwatch/decode/telemetry"
	"birdwatch/radio/tnc"
)

// packet takes 1.2 s at 1200 bit/s, since a bit is stuffed after every five.
var packet = Burst{Mode: telemetry.ModeAFSK1200, Frames: [][]byte{bytes.Repeat([]byte{0xFF}, 150)}, Confirmed: true}

func newTNCGuard(t *testing.T, s tnc.Settings) *Guard {
	g, _ := newBench(t, func(s *Settings) { s.Via = ViaKISS })
	g.tnc = tnc.NewPort(s)
	if err := g.tnc.Attach(t.Context(), io.Discard); err != nil {
		t.Fatal(err)
	}
	return g
}

// wantRadioFreed waits until the radio may be retuned, which must be between two times after a start.
func wantRadioFreed(t *testing.T, g *Guard, start time.Time, soonest, latest time.Duration) {
	t.Helper()
	for free := false; !free && time.Since(start) < time.Minute; time.Sleep(10 * time.Millisecond) {
		g.WhileIdle(func() { free = true })
	}
	if took := time.Since(start); took < soonest || took > latest {
		t.Errorf("the radio was held for %v, want %v to %v", took, soonest, latest)
	}
}

func TestTheRadioIsHeldForAsLongAsATNCMayNeed(t *testing.T) {
	const ms = time.Millisecond
	for name, c := range map[string]struct {
		tnc             tnc.Settings
		soonest, latest time.Duration
	}{
		"as KISS comes":   {soonest: 3300 * ms, latest: 4000 * ms},
		"full duplex":     {tnc: tnc.Settings{FullDuplex: new(true)}, soonest: 1900 * ms, latest: 2300 * ms},
		"a long TXDELAY":  {tnc: tnc.Settings{TXDelayMS: new(2000)}, soonest: 4800 * ms, latest: 5500 * ms},
		"long slots":      {tnc: tnc.Settings{SlotTimeMS: new(300)}, soonest: 6500 * ms, latest: 7500 * ms},
		"the first slot":  {tnc: tnc.Settings{Persistence: new(255)}, soonest: 2000 * ms, latest: 2400 * ms},
		"hardly any slot": {tnc: tnc.Settings{Persistence: new(0)}, soonest: 9000 * ms, latest: 13_000 * ms},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				g := newTNCGuard(t, c.tnc)
				start := time.Now()
				if err := g.Send(t.Context(), packet); err != nil {
					t.Fatal(err)
				}
				wantRadioFreed(t, g, start, c.soonest, c.latest)
			})
		})
	}
}

func TestAnAbortDoesNotFreeTheRadioOfWhatATNCHolds(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		g := newTNCGuard(t, tnc.Settings{FullDuplex: new(true)})
		start := time.Now()
		for range 2 {
			time.AfterFunc(100*time.Millisecond, g.Abort)
			if err := g.Send(t.Context(), packet); err != nil {
				t.Fatal(err)
			}
			synctest.Wait()
		}
		if took := time.Since(start); took != 200*time.Millisecond || !g.Keyed() {
			t.Errorf("after %v, keyed is %v", took, g.Keyed())
		}
		wantRadioFreed(t, g, start, 3400*time.Millisecond, 4200*time.Millisecond)
	})
}

func TestARefusedBurstDoesNotReachTheTNC(t *testing.T) {
	for phrase, spoil := range map[string]func(*Guard, *Burst){
		"key-down limit": func(g *Guard, _ *Burst) { g.MaxKeyDownS = 1 },
		"off frequency":  func(_ *Guard, b *Burst) { b.Ready = func() error { return errors.New("off frequency") } },
	} {
		synctest.Test(t, func(t *testing.T) {
			g := newTNCGuard(t, tnc.Settings{})
			burst := packet
			spoil(g, &burst)
			testenv.Refuses(t, g.Send(t.Context(), burst), phrase)
			if g.Keyed() {
				t.Error("the TNC has it")
			}
		})
	}
}
