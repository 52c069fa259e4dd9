package gps

import (
	"errors"
	"testing"
	"time"

	"birdwatch/decode/nmea"
)

var now = time.Date(2026, 12, 21, 12, 0, 0, 0, time.UTC)

func TestOnlyAWrongClockIsBlamed(t *testing.T) {
	const weeks1024 = 7168
	for name, c := range map[string]struct {
		fix  nmea.Fix
		want error
	}{
		"right":            {fix: nmea.Fix{HasPosition: true, Time: now.Add(-time.Second)}},
		"one rollover":     {fix: nmea.Fix{HasPosition: true, Time: now.AddDate(0, 0, -weeks1024).Add(time.Second)}},
		"two rollovers":    {fix: nmea.Fix{HasPosition: true, Time: now.AddDate(0, 0, -2*weeks1024)}},
		"1980":             {fix: nmea.Fix{HasPosition: true, Time: time.Date(1980, 1, 6, 0, 0, 9, 0, time.UTC)}},
		"a date, no fix":   {fix: nmea.Fix{Time: now.AddDate(-7, 0, 0)}},
		"slow clock":       {fix: nmea.Fix{HasPosition: true, Time: now.Add(time.Minute)}, want: ErrClock},
		"fast clock":       {fix: nmea.Fix{HasPosition: true, Time: now.AddDate(-1, 0, 0)}, want: ErrClock},
		"both are wrong":   {fix: nmea.Fix{HasPosition: true, Time: now.AddDate(0, 0, 1-weeks1024)}, want: ErrClock},
		"clock rolls over": {fix: nmea.Fix{HasPosition: true, Time: now.AddDate(0, 0, weeks1024)}, want: ErrClock},
	} {
		w := NewWatch(now)
		w.Hear(c.fix, now)
		if !errors.Is(w.Clock(), c.want) {
			t.Errorf("%s: %v", name, w.Clock())
		}
	}
}

func TestSilenceAndNoFixAreToldApart(t *testing.T) {
	w := NewWatch(now)
	at := now
	run := func(seconds int, fix *nmea.Fix, want error) {
		t.Helper()
		for range seconds {
			at = at.Add(time.Second)
			if fix != nil {
				w.Hear(*fix, at)
				w.Hear(nmea.Fix{}, at) // a sentence of another type
			}
		}
		if got := w.Receiver(at); !errors.Is(got, want) {
			t.Errorf("after %v: %v, want %v", at.Sub(now), got, want)
		}
	}
	run(5, nil, nil)
	run(10, nil, ErrSilent)
	run(3, &nmea.Fix{}, ErrNoFix)
	run(1, &nmea.Fix{HasPosition: true}, nil)
	run(5, &nmea.Fix{}, nil)
	run(10, &nmea.Fix{}, ErrNoFix)
}
