package follow

import (
	"testing"
	"time"

	"birdwatch/assets/testenv"
	"birdwatch/decode/nmea"
	"birdwatch/radio/gps"
	"birdwatch/radio/station/internal/parttest"
	"birdwatch/radio/view"
)

// bench is a follower whose clock can be set.
type bench struct {
	*Follower
	t      *testing.T
	alerts *parttest.Alerts
	offset time.Duration
}

func newBench(t *testing.T, names ...string) *bench {
	b := &bench{t: t, alerts: parttest.NewAlerts(t)}
	b.Follower, _ = New(Options{
		Catalog: parttest.Catalog,
		Orbits:  parttest.Orbits,
		Place:   &parttest.Place,
		Names:   names,
		Now:     func() time.Time { return time.Now().Add(b.offset) },
		Alerts:  b.alerts.Board,
		Live:    true,
	})
	return b
}

func (b *bench) setClock(to time.Time) { b.offset = time.Until(to) }

func (b *bench) want(id string, why Reason) {
	b.t.Helper()
	if got := b.Step(); got.Sat == nil || got.Sat.ID != id || got.Why != why {
		b.t.Errorf("the target is %+v for reason %d, want %s for %d", got.Aim.Sat, got.Why, id, why)
	}
}

func TestFollowingByPriorityOnAClockThatSteps(t *testing.T) {
	parttest.Bubble(t, func(t *testing.T) {
		b := newBench(t, "iss", "qo-100")
		next := parttest.NextPass("iss")
		for _, c := range []struct {
			at     time.Time
			want   string
			inPass bool
		}{
			{at: next.AOS.Add(-10 * time.Minute), want: "qo-100"},
			{at: next.AOS.Add(-time.Minute), want: "iss"},
			{at: next.LOS.Add(time.Minute), want: "qo-100"},
			{at: next.TCA, want: "iss", inPass: true},
		} {
			b.setClock(c.at)
			b.want(c.want, Priority)
			if got := b.Target(); got.InPass() != c.inPass || got.Up() != (c.inPass || c.want == "qo-100") {
				t.Errorf("%v after AOS: in a pass %v, up %v", c.at.Sub(next.AOS), got.InPass(), got.Up())
			}
		}
		parttest.Says(t, b.alerts.Standing())
		b.setClock(next.AOS.AddDate(0, 0, -14))
		b.Step()
		parttest.Says(t, b.alerts.Standing(), "set the clock")
	})
}

func TestAHoldOutweighsPriorityAndAPinAndThenGivesThemBack(t *testing.T) {
	parttest.Bubble(t, func(t *testing.T) {
		b := newBench(t, "iss", "qo-100")
		hold := b.Hold(nil)
		b.setClock(parttest.NextPass("iss").TCA)
		b.want("qo-100", Calling)
		hold.Release()
		b.want("iss", Priority)

		b.Pin(parttest.Sat("ao-73"))
		hold = b.Hold(parttest.Sat("fo-12"))
		b.want("fo-12", Calling)
		hold.Release()
		b.want("ao-73", Pinned)
		b.Pin(nil)
		b.want("iss", Priority)
	})
}

func TestOnlyTheChoiceOfAnotherSatelliteBreaksAHold(t *testing.T) {
	parttest.Bubble(t, func(t *testing.T) {
		b := newBench(t, "iss")
		hold := b.Hold(parttest.Sat("fo-12"))
		b.Pin(parttest.Sat("fo-12"))
		b.Pin(nil)
		b.Heard(parttest.Sat("ao-73"))
		if hold.Broken() {
			t.Error("it was broken")
		}
		b.Pin(parttest.Sat("ao-73"))
		b.Hold(parttest.Sat("iss"))
		hold.Release() // too late to matter
		if !hold.Broken() {
			t.Error("it was not broken")
		}
		b.want("iss", Calling)
	})
}

func TestAStationThatFollowsNothingShowsWhatItHearsAndExpectsNothing(t *testing.T) {
	parttest.Bubble(t, func(t *testing.T) {
		b := newBench(t)
		if got := b.Step(); got.Sat != nil || b.Follows() {
			t.Errorf("it began on %+v", got)
		}
		b.Heard(parttest.Sat("iss"))
		b.want("iss", Heard)
		b.Hold(parttest.Sat("fo-12"))
		b.want("fo-12", Heard)
		if b.Target().Expected() != nil {
			t.Error("it no longer listens for everything")
		}
	})
}

func TestAnySatelliteCanBeSightedWithoutTurningToIt(t *testing.T) {
	parttest.Bubble(t, func(t *testing.T) {
		b := newBench(t, "qo-100")
		next := parttest.NextPass("iss")
		iss := parttest.Sat("iss")
		testenv.Near(t, "the elevation", b.Sight(iss, next.TCA).Look.ElevationDeg, next.MaxElevationDeg, 0.01)
		if b.Sight(iss, next.TCA).Stale || !b.Sight(iss, next.TCA.AddDate(0, 2, 0)).Stale {
			t.Error("the age of the elements is misjudged")
		}
		if gone := b.Sight(parttest.Sat("uresat-1"), time.Now()); gone.Tracked || gone.UplinkHz != 145_975_000 {
			t.Errorf("%+v", gone)
		}
		b.want("qo-100", Priority)
	})
}

func TestThePathOfAPassAndAViewThatChangesOnlyWithTheSky(t *testing.T) {
	parttest.Bubble(t, func(t *testing.T) {
		b := newBench(t, "iss", "no-such")
		parttest.Says(t, b.alerts.Standing(), `no satellite "no-such"`)
		before := b.View()
		b.Step()
		if b.View() != before {
			t.Error("the view was made anew")
		}
		first := before.Forecasts[0].Passes[0]
		path := testenv.Must(b.Path(view.ShowPass{Sat: "iss", AOS: first.AOS, LOS: first.LOS}))
		testenv.Near(t, "the top", path.Positions[pathPoints/2].ElevationDeg, first.MaxElevationDeg, 0.5)
		_, err := b.Path(view.ShowPass{Sat: "ao-73"})
		testenv.Refuses(t, err, "not being tracked")
	})
}

func TestAGPSWithoutAFixIsToldOfAndTheClockIsNot(t *testing.T) {
	parttest.Bubble(t, func(t *testing.T) {
		b := newBench(t)
		receiver := b.NewGPS(gps.Settings{})
		for range 4 {
			receiver.take(testenv.Must(nmea.Parse(nmea.Sentence("GPZDA,000012.00,06,01,1980,00,00"))))
			time.Sleep(time.Second)
		}
		if got := b.alerts.Standing(); got != gps.ErrNoFix.Error()+"\n" {
			t.Errorf("before a fix: %q", got)
		}
		rolledOver := time.Now().UTC().AddDate(0, 0, -7*1024)
		rmc := "GPRMC," + rolledOver.Format("150405") + ",A,4807.038,N,01131.000,E,0,0," + rolledOver.Format("020106")
		receiver.take(testenv.Must(nmea.Parse(nmea.Sentence(rmc))))
		b.Step()
		parttest.Says(t, b.alerts.Standing())
		parttest.Says(t, b.View().Place, "JN58sc")
	})
}
