package station

import (
	"strings"
	"testing"
	"time"

	"birdwatch/assets/testenv"
	"birdwatch/radio/orbits"
	"birdwatch/radio/view"
	"birdwatch/tracking/elements"
	"birdwatch/tracking/pass"
)

// warnings returns what a station warns of, a line each.
func warnings(s *Station) string {
	var all string
	for _, n := range s.Snapshot().Notices {
		if n.Level >= view.LevelWarn {
			all += n.Text + "\n"
		}
	}
	return all
}

func lowOrbit(norad int, name string, epoch time.Time) elements.Set {
	return elements.Set{Name: name, NORAD: norad, Epoch: epoch, InclinationDeg: 98, MeanMotionRevsDay: 14}
}

func TestAnUnknownSatelliteIsTakenUpWhenItsElementsCome(t *testing.T) {
	bubble(t, func(t *testing.T) {
		o := options(t, "place = 'JO32'\nsatellites = ['AO-7', 'iss']")
		s, stop := start(t, o)
		defer stop()
		if !strings.Contains(warnings(s), `no satellite "AO-7"`) || s.Snapshot().Sat.ID != "iss" {
			t.Errorf("following %q with %q", s.Snapshot().Sat.ID, warnings(s))
		}
		testenv.Must(orbits.Store(o.Home.ElementsDir(), []elements.Set{lowOrbit(7530, "AO-07", time.Now())}))
		await(t, s, "both", func(shot *view.Snapshot) bool { return len(shot.Sky.Forecasts) == 2 })
		if warnings(s) != "" {
			t.Error(warnings(s))
		}
	})
}

func TestARunningStationMovesOnToElementsThatWereAhead(t *testing.T) {
	bubble(t, func(t *testing.T) {
		o := options(t, "place = 'JO32'\nsatellites = ['7']")
		began := time.Now()
		change := began.Add(20 * time.Second)
		o.Orbits = orbits.Of([]elements.Set{
			lowOrbit(7, "", began), lowOrbit(7, "", change), lowOrbit(7, "", began.AddDate(0, 0, 6)),
		})
		s, stop := start(t, o)
		defer stop()
		for _, want := range []time.Time{began, change} {
			if got := s.Snapshot().Sky.Forecasts[0].ElementsEpoch; !got.Equal(want) || warnings(s) != "" {
				t.Errorf("the epoch is %v, with %q", got, warnings(s))
			}
			time.Sleep(21 * time.Second)
		}
	})
}

func TestQO100IsSteeredForWhereItIsKept(t *testing.T) {
	bubble(t, func(t *testing.T) {
		time.Sleep(700 * 24 * time.Hour)
		for _, simulated := range []bool{false, true} {
			o := options(t, "place = '52.81,6.40'")
			o.Sat = testenv.Must(o.Catalog.Find("qo-100"))
			o.Simulated = simulated
			s, stop := start(t, o)
			stop()
			target := s.follower.Target().Aim
			later := testenv.Must(pass.NewTracker(target.Elements, target.Place).Look(target.Now.Add(6 * time.Hour)))
			testenv.Near(t, "azimuth", s.Snapshot().Position.AzimuthDeg, 156.0, 0.05)
			testenv.Near(t, "the rotator's azimuth", later.AzimuthDeg, 156.0, 0.05)
			if warnings(s) != "" || !target.AlwaysUp {
				t.Errorf("%+v with %q", target, warnings(s))
			}
		}
	})
}
