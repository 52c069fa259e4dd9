package transmit

import (
	"context"
	"errors"
	"net"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"birdwatch/assets/testenv"
	"birdwatch/radio/hamlib"
	"birdwatch/radio/internal/rigsim"
	"birdwatch/radio/retry"
)

func rigSettings(address string) Settings {
	s := DefaultSettings()
	s.Via = ViaAudio
	s.PTT = PTTRigctld
	s.PTTPort = address
	return s
}

// guardOn returns a guard whose bursts last ten seconds.
func guardOn(t *testing.T, rig *rigsim.Rig, s Settings) *Guard {
	t.Helper()
	wiring := Wiring{
		Dial: rigsim.Shack{s.PTTPort: rig}.Dial,
		Play: func(ctx context.Context, _ string, _ []float32) error { return retry.Sleep(ctx, 10*time.Second) },
	}
	g := wiring.NewGuard(s, "N0CALL", nil)
	t.Cleanup(func() {
		g.Close()
		time.Sleep(time.Minute) // for the model to finish what it was doing
	})
	return g
}

func sendBeside(t *testing.T, g *Guard) <-chan error {
	t.Helper()
	result := make(chan error, 1)
	go func() { result <- g.Send(t.Context(), move) }()
	return result
}

func TestTheDataInputIsKeyedWhenAskedFor(t *testing.T) {
	for data, want := range map[bool]int{false: 1, true: 3} {
		synctest.Test(t, func(t *testing.T) {
			rig, s := rigsim.New("USB", rigsim.Quirks{}), rigSettings("rig:1")
			s.PTTData = data
			result := sendBeside(t, guardOn(t, rig, s))
			time.Sleep(time.Second)
			during := rig.State().PTT
			if err := <-result; err != nil || during != want || rig.State().PTT != 0 {
				t.Errorf("PTT was %d and then %d, want %d: %v", during, rig.State().PTT, want, err)
			}
		})
	}
}

func TestRigctldWithVFOIsKeyedAndUnkeyed(t *testing.T) {
	address, _ := testenv.Hamlib(t, "rigctld", testenv.FreePort(t), "-P", "RIG", "--vfo")
	rig := hamlib.NewClient(address)
	keyed := func() bool { return testenv.Must(rig.Get("t VFOA", 1))[0] != 0 }
	var during bool
	wiring := Wiring{Play: func(context.Context, string, []float32) error {
		during = keyed()
		return nil
	}}
	g := wiring.NewGuard(rigSettings(address), "N0CALL", nil)
	defer g.Close()
	if err := g.Send(t.Context(), move); err != nil || !during || keyed() {
		t.Errorf("keyed during the burst: %v, and after: %v; %v", during, keyed(), err)
	}
}

func TestASlowRadioHoldsUpNeitherStartingNorQuitting(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		rig := rigsim.New("USB", rigsim.Quirks{Delay: 5 * time.Second})
		rig.Operate(func(s *rigsim.State) { s.PTT = 1 })
		began := time.Now()
		g := guardOn(t, rig, rigSettings("rig:1"))
		starting := time.Since(began)
		time.Sleep(30 * time.Second)
		began = time.Now()
		g.Close()
		if max(starting, time.Since(began)) > time.Second || rig.State().PTT != 0 || g.Stuck() != nil {
			t.Errorf("starting took %v and quitting %v; %v", starting, time.Since(began), g.Stuck())
		}
	})
}

func TestAnAbortAtAnyMomentLeavesASlowRadioOff(t *testing.T) {
	const delay = 3 * time.Second
	for after := 100 * time.Millisecond; after < 25*time.Second; after += 1300 * time.Millisecond {
		synctest.Test(t, func(t *testing.T) {
			rig := rigsim.New("USB", rigsim.Quirks{Delay: delay})
			g := guardOn(t, rig, rigSettings("rig:1"))
			result := sendBeside(t, g)
			time.Sleep(after)
			go g.Abort()
			// The radio finishes the command that it is at, and then takes half of the next to act.
			time.Sleep(delay * 3 / 2)
			for range 100 {
				if rig.State().PTT != 0 {
					t.Fatalf("aborted after %v, it is keyed", after)
				}
				time.Sleep(delay / 10)
			}
			if err := <-result; !errors.Is(err, ErrAborted) || g.Keyed() {
				t.Errorf("aborted after %v: %v, %v", after, err, g.Keyed())
			}
		})
	}
}

func TestUnkeyingDoesNotWaitOnADeadConnection(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		rig := rigsim.New("USB", rigsim.Quirks{})
		g := guardOn(t, rig, rigSettings("rig:1"))
		result := sendBeside(t, g)
		time.Sleep(time.Second)
		rig.SetQuirks(rigsim.Quirks{Answers: map[string]string{"T": ""}})
		time.AfterFunc(time.Second, func() { rig.SetQuirks(rigsim.Quirks{}) })
		began := time.Now()
		g.Abort()
		if took := time.Since(began); took > 2*time.Second || rig.State().PTT != 0 {
			t.Errorf("after %v PTT is %d", took, rig.State().PTT)
		}
		testenv.Refuses(t, <-result, "aborted")
	})
}

func TestSlowSteeringCannotStarveABurst(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		rig := rigsim.New("USB", rigsim.Quirks{})
		g := guardOn(t, rig, rigSettings("rig:1"))
		go func() {
			for retry.Sleep(t.Context(), time.Millisecond) == nil {
				g.WhileIdle(func() { time.Sleep(5 * time.Second) })
			}
		}()
		time.Sleep(time.Second)
		result := sendBeside(t, g)
		time.Sleep(time.Second)
		if rig.State().PTT != 0 {
			t.Error("the burst began in the middle of a command")
		}
		time.Sleep(4 * time.Second)
		if rig.State().PTT == 0 {
			t.Error("the burst waited for more than one command")
		}
		if err := <-result; err != nil {
			t.Error(err)
		}
	})
}

func TestNothingIsSteeredUntilAStuckRadioIsOff(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		rig := rigsim.New("USB", rigsim.Quirks{})
		g := guardOn(t, rig, rigSettings("rig:1"))
		go g.Watch(t.Context())
		result := sendBeside(t, g)
		time.Sleep(time.Second)
		rig.SetQuirks(rigsim.Quirks{Answers: map[string]string{"T": "RPRT -5"}})
		testenv.Refuses(t, <-result, "may still be keyed")
		g.WhileIdle(func() { t.Error("it was steered while keyed") })

		rig.SetQuirks(rigsim.Quirks{})
		time.Sleep(2 * time.Second)
		if rig.State().PTT != 0 || g.Stuck() != nil {
			t.Errorf("it is still keyed: %v", g.Stuck())
		}
		steered := false
		g.WhileIdle(func() { steered = true })
		if !steered {
			t.Error("it is not steered once it is off")
		}
	})
}

func TestSlowSteeringCannotStarveTheRetryOfAnUnkeying(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		// An earlier program left it on. Had the guard keyed it, there would be no steering to wait for.
		rig := rigsim.New("USB", rigsim.Quirks{Answers: map[string]string{"T": "RPRT -5"}})
		rig.Operate(func(s *rigsim.State) { s.PTT = 1 })
		g := guardOn(t, rig, rigSettings("rig:1"))
		go g.Watch(t.Context())
		steered := false
		g.WhileIdle(func() {
			steered = true
			rig.SetQuirks(rigsim.Quirks{})
			time.Sleep(5 * time.Second)
			if rig.State().PTT != 0 || g.Stuck() != nil {
				t.Errorf("it is still keyed: %v", g.Stuck())
			}
		})
		if !steered {
			t.Error("there was no steering")
		}
	})
}

// lateConn holds back the command to key, as a busy network might.
type lateConn struct{ net.Conn }

func (c lateConn) Write(command []byte) (int, error) {
	if !strings.Contains(string(command), "T 1") {
		return c.Conn.Write(command)
	}
	late := slices.Clone(command)
	time.AfterFunc(time.Second, func() { _, _ = c.Conn.Write(late) })
	return len(command), nil
}

// Close ends the reading, but lets what is on its way arrive.
func (c lateConn) Close() error {
	time.AfterFunc(2*time.Second, func() { _ = c.Conn.Close() })
	return c.SetReadDeadline(time.Now())
}

func TestKeyingThatArrivesAfterAnAbortIsUndone(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		rig := rigsim.New("USB", rigsim.Quirks{})
		dial := func(ctx context.Context, address string) (net.Conn, error) {
			conn, err := rigsim.Shack{address: rig}.Dial(ctx, address)
			return lateConn{conn}, err
		}
		g := Wiring{Dial: dial}.NewGuard(rigSettings("rig:1"), "N0CALL", nil)
		result := sendBeside(t, g)
		time.Sleep(100 * time.Millisecond)
		g.Abort()
		testenv.Refuses(t, <-result, "aborted")
		time.Sleep(time.Minute)
		if rig.State().PTT != 0 {
			t.Error("it was left keyed")
		}
		g.Close()
		time.Sleep(time.Minute) // for the connections to close
	})
}
