package steer

import (
	"fmt"
	"math/rand/v2"
	"testing"
	"testing/synctest"
	"time"

	"birdwatch/decode/telemetry"
	"birdwatch/radio/internal/rigsim"
)

const ms = time.Millisecond

func TestALateOrCoarseRadioIsNeverTakenForATurnedDial(t *testing.T) {
	cases := map[string]rigsim.Quirks{}
	for _, lag := range []time.Duration{0, 130 * ms, 700 * ms, 2500 * ms, 8 * time.Second, 20 * time.Second} {
		for i, stepHz := range []int64{1, 100, 100, 5000} {
			q := rigsim.Quirks{Lag: lag, StepHz: stepHz, Truncates: i == 2, Delay: 10 * ms}
			cases[fmt.Sprint(lag, " ", stepHz, " Hz ", q.Truncates)] = q
		}
	}
	each(t, cases, func(t *testing.T, q rigsim.Quirks) {
		b := newBench(t, "USB", q)
		b.rig.Operate(func(s *rigsim.State) { s.Main.DialHz = 436_505_000 }) // near enough to look like a turn
		b.start()
		for i, next := range []struct {
			hz   int64
			mode telemetry.Mode
		}{
			{hz: 436_500_000, mode: telemetry.ModeBPSK1200},
			{hz: 436_501_000, mode: telemetry.ModeBPSK1200},
			{hz: 436_520_000, mode: telemetry.ModeFSK9600},
			{hz: 2_401_000_000, mode: telemetry.ModeHADES50},
			{hz: 29_400_000, mode: telemetry.ModeCW},
		} {
			b.retarget(func(t *Target) {
				t.Sat = fmt.Sprint(i)
				t.DownlinkHz = next.hz
				t.Downlink = SignalOf(next.mode)
			})
			time.Sleep(10*time.Second + q.Lag)
			if hz := b.correctionHz(); hz != 0 {
				t.Fatalf("on %d Hz it saw a turn of %d Hz", next.hz, hz)
			}
		}
	})
}

func TestALagThatChangesIsNoTurn(t *testing.T) {
	each(t, map[string]time.Duration{"at every reading": 50 * ms, "now and then": 7 * time.Second},
		func(t *testing.T, every time.Duration) {
			random := rand.New(rand.NewPCG(1, 2))
			b := newBench(t, "USB", rigsim.Quirks{})
			b.start()
			for range time.Minute / every {
				time.Sleep(every)
				b.rig.SetQuirks(rigsim.Quirks{Lag: time.Duration(random.IntN(4000)) * ms})
			}
			if hz := b.correctionHz(); hz != 0 {
				t.Errorf("it saw a turn of %d Hz", hz)
			}
		})
}

func TestARealTurnCountsOnceAndInFull(t *testing.T) {
	cases := map[string]rigsim.Quirks{}
	for _, lag := range []time.Duration{0, 130 * ms, 700 * ms, 3 * time.Second} {
		for _, stepHz := range []int64{10, 100} {
			cases[fmt.Sprint(lag, " ", stepHz, " Hz")] = rigsim.Quirks{Lag: lag, StepHz: stepHz}
		}
	}
	each(t, cases, func(t *testing.T, q rigsim.Quirks) {
		b := newBench(t, "USB", q)
		b.start()
		time.Sleep(8*time.Second + 2*q.Lag)
		random := rand.New(rand.NewPCG(3, 4))
		var wantHz int64
		for _, turnHz := range []int64{500, -300, 200, -2000, 1000, -200, 7000} {
			time.Sleep(time.Duration(random.IntN(500_000)) * time.Microsecond)
			b.rig.Turn(turnHz)
			wantHz += turnHz
			time.Sleep(2*q.Lag + 4*time.Second)
			if got := b.correctionHz(); got != wantHz {
				t.Fatalf("after a turn of %d Hz the correction is %d, want %d", turnHz, got, wantHz)
			}
		}
		b.wantDial(float64(wantHz)-1600, 80, 2)
	})
}

func TestATurnInManyClicksAddsUp(t *testing.T) {
	type clickCase struct {
		lag     time.Duration
		clickHz int64
	}
	each(t, map[string]clickCase{
		"prompt": {clickHz: 10},
		"late":   {lag: 700 * ms, clickHz: 100},
	}, func(t *testing.T, c clickCase) {
		b := newBench(t, "USB", rigsim.Quirks{Lag: c.lag})
		b.start()
		time.Sleep(5 * time.Second)
		for range 40 {
			b.rig.Turn(c.clickHz)
			time.Sleep(47 * ms)
		}
		time.Sleep(5 * time.Second)
		// A click is lost if a tuning step follows it before any reading can.
		if got := b.correctionHz(); got < 32*c.clickHz || got > 40*c.clickHz {
			t.Errorf("40 clicks of %d Hz came to %d", c.clickHz, got)
		}
	})
}

func TestATurnAndBackOnASatelliteThatStandsStill(t *testing.T) {
	each(t, map[string]time.Duration{"prompt": 0, "late": 2 * time.Second}, func(t *testing.T, lag time.Duration) {
		b := newBench(t, "USB", rigsim.Quirks{Lag: lag})
		b.radio = b.shack.NewRadio(b.settings)
		still := Target{Sat: "one", AlwaysUp: true, DownlinkHz: 145_001_500}
		defer b.radio.Close()
		for _, turnHz := range []int64{0, 1000, -1000, 30} {
			wantHz := b.rig.State().Main.DialHz + turnHz
			b.rig.Turn(turnHz)
			for range 12 {
				time.Sleep(restingInterval)
				still.Now = time.Now()
				b.radio.Step(still)
			}
			if got := b.rig.State().Main.DialHz; got != wantHz || b.correctionHz() != wantHz-145_000_000 {
				t.Fatalf("after a turn of %d Hz the dial is on %d: %+v", turnHz, got, b.radio.State())
			}
		}
	})
}

func TestAChangeOfBandOrModeIsNoTurn(t *testing.T) {
	each(t, map[string]func(*rigsim.State){
		"band": func(s *rigsim.State) { s.Main = rigsim.Tuning{DialHz: 145_500_000, Mode: "FM", PassbandHz: 15_000} },
		"sideband": func(s *rigsim.State) {
			s.Main = rigsim.Tuning{DialHz: s.Main.DialHz + 1400, Mode: "LSB", PassbandHz: 2400}
		},
	}, func(t *testing.T, hand func(*rigsim.State)) {
		b := newBench(t, "USB", rigsim.Quirks{Lag: 300 * ms})
		b.start()
		time.Sleep(5*time.Second + 30*ms)
		b.rig.Operate(hand)
		time.Sleep(3 * time.Second)
		if pitch := b.rig.State().Main.PitchHz(b.heardHz()); pitch < 1560 || pitch > 1640 || b.correctionHz() != 0 {
			t.Errorf("the pitch is %.0f Hz: %+v", pitch, b.radio.State())
		}
	})
}

func TestAnIgnoredDialIsTurnedBack(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := newBench(t, "USB", rigsim.Quirks{})
		b.settings.IgnoreDial = true
		b.start()
		for _, wantHz := range []float64{0, 900} {
			time.Sleep(2 * time.Second)
			b.rig.Turn(900)
			time.Sleep(time.Second)
			b.wantDial(wantHz-1600, 20, 1)
			b.radio.IgnoreDial(false)
		}
	})
}
