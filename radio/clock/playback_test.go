package clock

import (
	"context"
	"errors"
	"testing"
	"testing/synctest"
	"time"
)

var start = time.Date(2003, 3, 14, 23, 38, 21, 0, time.UTC)

func TestSpeedAndPause(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := NewPlayback(start)
		time.Sleep(time.Second)
		p.SetSpeed(10)
		time.Sleep(time.Second)
		p.SetPaused(true)
		time.Sleep(time.Hour)
		if got := p.Now().Sub(start); got != 11*time.Second {
			t.Errorf("the clock ran %v, want 11s", got)
		}
	})
}

func TestWaitPacesAndFollowsChanges(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p, began := NewPlayback(start), time.Now()
		time.AfterFunc(10*time.Second, func() { p.SetPaused(true) })
		time.AfterFunc(100*time.Second, func() { p.SetSpeed(5); p.SetPaused(false) })
		if err := p.Wait(t.Context(), start.Add(time.Minute)); err != nil {
			t.Fatal(err)
		}
		if got := time.Since(began); got != 110*time.Second {
			t.Errorf("waited %v, want 1m50s", got)
		}
	})
}

func TestClockWaitsForALateSource(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := NewPlayback(start)
		if err := p.Wait(t.Context(), start.Add(time.Second)); err != nil {
			t.Fatal(err)
		}
		time.Sleep(time.Minute)
		if got := p.Now().Sub(start); got != time.Second+lead {
			t.Errorf("the clock ran %v with its source at 1s", got)
		}
		p.Release()
		time.Sleep(time.Minute)
		if got := p.Now().Sub(start); got != time.Minute+time.Second+lead {
			t.Errorf("the clock ran %v after its release", got)
		}
	})
}

func TestWaitEndsWithItsContext(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := NewPlayback(start)
		p.SetPaused(true)
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		if err := p.Wait(ctx, start.Add(time.Second)); !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("Wait returned %v", err)
		}
	})
}
