package transmit

import (
	"errors"
	"testing"
	"testing/synctest"
	"time"

	"birdwatch/assets/testenv"
)

func TestShutdownAllUnkeysEveryGuardAndForgetsIt(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		first, rts := newBench(t, unchanged)
		second, dtr := newBench(t, func(s *Settings) { s.PTT = PTTDTR })
		sendBeside(t, first)
		sendBeside(t, second)
		time.Sleep(time.Second)
		if err := ShutdownAll(); err != nil || len(enrolled()) != 0 {
			t.Errorf("%d guards are left: %v", len(enrolled()), err)
		}
		rts.want(t, "0s RTS false, 0s RTS true, 150ms play, 1s RTS false")
		dtr.want(t, "0s DTR false, 0s DTR true, 150ms play, 1s DTR false")
	})
}

func TestNothingIsKeyedWhileTheGuardsAreHeld(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		g, b := newBench(t, unchanged)
		result := sendBeside(t, g)
		time.Sleep(time.Second)
		release, err := HoldAll()
		if err != nil || g.Keyed() {
			t.Errorf("keyed: %v; %v", g.Keyed(), err)
		}
		testenv.Refuses(t, <-result, "aborted")
		g.Abort() // which must not lift the hold
		testenv.Refuses(t, g.Send(t.Context(), move), "aborted")

		time.Sleep(time.Second)
		release()
		if err := g.Send(t.Context(), move); err != nil {
			t.Error(err)
		}
		b.want(t, "0s RTS false, 0s RTS true, 150ms play, 1s RTS false, 2s RTS true, 2.15s play, 5.72s RTS false")
	})
}

func TestHoldAllSaysThatARadioIsStuck(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		g, b := newBench(t, unchanged)
		sendBeside(t, g)
		time.Sleep(time.Second)
		b.plug(false)
		release, err := HoldAll()
		release()
		if !errors.Is(err, ErrStillKeyed) {
			t.Errorf("it may be suspended: %v", err)
		}
	})
}
