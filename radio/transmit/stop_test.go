package transmit

import (
	"context"
	"errors"
	"testing"
	"testing/synctest"
	"time"

	"birdwatch/assets/testenv"
	"birdwatch/radio/retry"
)

func TestShutdownGoesOnTryingToUnkey(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		g, b := newBench(t, unchanged)
		sendBeside(t, g)
		time.Sleep(time.Second)
		b.plug(false)
		time.AfterFunc(7900*time.Millisecond, func() { b.plug(true) })
		if err := g.Shutdown(); err != nil {
			t.Error(err)
		}
		b.want(t, "0s RTS false, 0s RTS true, 150ms play, 9s RTS false")
	})
}

func TestShutdownSaysStillKeyedOnlyOfARadioThatItKeyed(t *testing.T) {
	for _, keyed := range []bool{false, true} {
		synctest.Test(t, func(t *testing.T) {
			g, b := newBench(t, unchanged)
			if keyed {
				sendBeside(t, g)
			}
			time.Sleep(time.Second)
			b.plug(false)
			if err := g.Shutdown(); errors.Is(err, ErrStillKeyed) != keyed {
				t.Errorf("keyed: %v, and it ended with %v", keyed, err)
			}
			if err := ShutdownAll(); errors.Is(err, ErrStillKeyed) != keyed {
				t.Errorf("keyed: %v, and the process ends with %v", keyed, err)
			}
		})
	}
}

func TestAHungSoundCardNeitherWedgesTheGuardNorHoldsUpItsEnd(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		g, b := newBench(t, unchanged)
		g.play = func(context.Context, string, []float32) error { return retry.Sleep(t.Context(), time.Minute) }
		testenv.Refuses(t, g.Send(t.Context(), move), "key-down limit")
		testenv.Refuses(t, g.Send(t.Context(), move), "still holds an earlier burst")

		time.Sleep(time.Minute) // the card lets go, and hangs again on the next
		result := sendBeside(t, g)
		time.Sleep(time.Second)
		began := time.Now()
		g.Close()
		testenv.Refuses(t, <-result, "aborted")
		if took := time.Since(began); took > time.Second {
			t.Errorf("ending took %v", took)
		}
		b.want(t, "0s RTS false, 0s RTS true, 30s RTS false, 1m31s RTS true, 1m32s RTS false")
	})
}

func TestAnUnkeyingAfterShutdownLeavesNoPortOpen(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		g, _ := newBench(t, unchanged)
		g.Close()
		g.Abort()
		synctest.Wait()
		if g.line.device.(*serialPTT).port != nil {
			t.Error("the port is open")
		}
	})
}

// muteKeyer is a transmitter that keys, and takes long to say so.
type muteKeyer struct{ ptt }

func (m muteKeyer) key(ctx context.Context) error {
	defer time.Sleep(5 * time.Second)
	return m.ptt.key(ctx)
}

func TestUnkeyingDoesNotWaitForTheAnswerToKeying(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		g, b := newBench(t, unchanged)
		g.line.device = muteKeyer{g.line.device}
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		testenv.Refuses(t, g.Send(ctx, move), "deadline")
		b.want(t, "0s RTS false, 0s RTS true, 1s RTS false")
	})
}

// lateKeyer is a transmitter that keys long after it is told to, whatever has happened since.
type lateKeyer struct{ ptt }

func (l lateKeyer) key(ctx context.Context) error {
	time.Sleep(5 * time.Second)
	return l.ptt.key(ctx)
}

func TestAnUnkeyingThatOvertakesTheKeyingDoesNotCount(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		g, b := newBench(t, unchanged)
		g.line.device = lateKeyer{ptt: g.line.device}
		result := sendBeside(t, g)
		time.Sleep(time.Second)
		g.Abort()
		if !g.Keyed() {
			t.Error("it is thought to be off, with the keying still to come")
		}
		testenv.Refuses(t, <-result, "aborted")
		b.want(t, "0s RTS false, 5s RTS true, 5s RTS false")
	})
}

func TestNothingIsSentUntilTheLastBurstIsUnkeyed(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		g, b := newBench(t, unchanged)
		time.AfterFunc(time.Second, func() { b.plug(false) })
		testenv.Refuses(t, g.Send(t.Context(), move), "may still be keyed")
		b.plug(true)
		testenv.Refuses(t, g.Send(t.Context(), move), "has not been unkeyed")
		b.want(t, "0s RTS false, 0s RTS true, 150ms play, 3.72s RTS false")
	})
}

func TestABurstThatIsCalledOffAtTheLastLookIsNotKeyed(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		g, b := newBench(t, unchanged)
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		burst := move
		burst.Ready = func() error {
			cancel()
			return nil
		}
		testenv.Refuses(t, g.Send(ctx, burst), "canceled")
		b.want(t, "0s RTS false")
	})
}
