package pass

import (
	"math"
	"slices"
	"testing"
	"time"

	"birdwatch/assets/testenv"
	"birdwatch/tracking/elements"
	"birdwatch/tracking/place"
)

var (
	trieste  = place.Place{LatDeg: 45.642961, LonDeg: 13.875042, HeightM: 401}
	atmoCube = elements.Set{Epoch: time.Date(2005, 12, 5, 0, 0, 0, 0, time.UTC), InclinationDeg: 98.2, RAANDeg: 74, MeanMotionRevsDay: 15.21931}
)

type skyfieldCase struct {
	NORAD    int
	At       string
	Start    time.Time
	Hours    int
	MinEl    float64 `json:"min_el_deg"`
	FreqHz   int64   `json:"freq_hz"`
	AlwaysUp bool    `json:"always_up"`
	Passes   []struct {
		AOS, LOS time.Time
		MaxEl    float64 `json:"max_el_deg"`
	}
	Looks []struct {
		Time    time.Time
		Az      float64 `json:"az_deg"`
		El      float64 `json:"el_deg"`
		Doppler float64 `json:"doppler_hz"`
	}
}

func TestAgainstSkyfield(t *testing.T) {
	var cases []skyfieldCase
	testenv.ReadJSON(t, "orbits/passes.json", &cases)
	sets, _ := elements.Parse(string(testenv.ReadData(t, "orbits/elements.tle")))
	for _, c := range cases {
		tracker := NewTracker(sets[slices.IndexFunc(sets, func(s elements.Set) bool { return s.NORAD == c.NORAD })], testenv.Must(place.Parse(c.At)))
		got, verdict := tracker.Passes(c.Start, c.Start.Add(time.Duration(c.Hours)*time.Hour), c.MinEl)
		if (verdict == AlwaysUp) != c.AlwaysUp || len(got) > len(c.Passes)+2 {
			t.Errorf("%d: %d passes, %q", c.NORAD, len(got), verdict)
		}
		for _, want := range c.Passes {
			slack := max(time.Second, want.LOS.Sub(want.AOS)/5000)
			if !slices.ContainsFunc(got, func(p Pass) bool {
				return p.AOS.Sub(want.AOS).Abs() < slack && p.LOS.Sub(want.LOS).Abs() < slack && math.Abs(p.MaxElevationDeg-want.MaxEl) < 0.05
			}) {
				t.Errorf("%d: no pass like %+v", c.NORAD, want)
			}
		}
		for _, want := range c.Looks {
			look := testenv.Must(tracker.Look(want.Time))
			testenv.Near(t, "azimuth", look.AzimuthDeg, want.Az, 0.05)
			testenv.Near(t, "elevation", look.ElevationDeg, want.El, 0.05)
			testenv.Near(t, "Doppler", look.DopplerHz(c.FreqHz), want.Doppler, 5)
		}
	}
}

func TestEverySearchEnds(t *testing.T) {
	circular := testenv.Must(elements.FromLines("1 70003U 18835A   18336.80285382  .00000000  00000-0  00000-0 0    05", "2 70003  97.8442  45.4226 0000000 100.4497 180.6751 14.96286186    03"))
	falling := testenv.Must(elements.FromLines("1 55897U 22151AAV 25058.12407234  .09435527  24934+0  44853-1 0  9999", "2 55897  98.5849 110.9278 0014449 269.2407  90.7207 15.92146194 26688"))
	equatorial := atmoCube
	equatorial.InclinationDeg = 0
	for want, set := range map[Verdict]elements.Set{"": circular, Decayed: falling, NeverRises: equatorial} {
		from := set.Epoch.AddDate(0, 0, 21)
		if passes, verdict := NewTracker(set, trieste).Passes(from, from.AddDate(0, 0, 1), 0); verdict != want || (len(passes) > 0) != (want == "") {
			t.Errorf("%d passes and %q, want %q", len(passes), verdict, want)
		}
	}
}

func TestAPassShorterThanAStepIsFound(t *testing.T) {
	tracker := NewTracker(atmoCube, trieste)
	all, _ := tracker.Passes(atmoCube.Epoch, atmoCube.Epoch.AddDate(0, 0, 2), 0)
	for _, p := range all {
		if got, _ := tracker.Passes(p.AOS, p.LOS, p.MaxElevationDeg-0.002); len(got) != 1 || got[0].Duration() > 20*time.Second {
			t.Errorf("the top of the pass at %v gave %v", p.TCA, got)
		}
	}
}

// The reference figures are Skyfield's for the thesis's scenario.
func TestAccessStatisticsOfTheThesis(t *testing.T) {
	passes, _ := NewTracker(atmoCube, trieste).Passes(atmoCube.Epoch, time.Date(2006, 5, 16, 0, 0, 0, 0, time.UTC), 20)
	a := Summarise(passes)
	for name, pair := range map[string][2]float64{
		"count": {float64(a.Count), 388}, "longest pass": {a.Pass.Longest.Seconds(), 296}, "mean pass": {a.Pass.Mean.Seconds(), 230.3},
		"longest wait": {a.Wait.Longest.Minutes(), 777}, "shortest wait": {a.Wait.Shortest.Minutes(), 91}, "mean wait": {a.Wait.Mean.Minutes(), 595.5},
	} {
		testenv.Near(t, name, pair[0], pair[1], 0.03*pair[1])
	}
}

func TestEclipseAtTheEquinox(t *testing.T) {
	set := elements.Set{Epoch: time.Date(2026, 3, 20, 12, 0, 0, 0, time.UTC), MeanMotionRevsDay: 15.21931}
	tracker, dark := NewTracker(set, trieste), 0.0
	for i := range 360 {
		if !testenv.Must(tracker.Look(set.Epoch.Add(set.Period() * time.Duration(i) / 360))).Sunlit {
			dark++
		}
	}
	testenv.Near(t, "degrees in shadow", dark, 2*math.Asin(6378.0/6878)/degree, 2)
}

func BenchmarkAWeekOf100Satellites(b *testing.B) {
	for b.Loop() {
		for i := range 100 {
			set := atmoCube
			set.RAANDeg, set.InclinationDeg, set.MeanMotionRevsDay = 3.6*float64(i), 50+float64(i)/2, 13+float64(i)/40
			if passes, _ := NewTracker(set, trieste).Passes(set.Epoch, set.Epoch.AddDate(0, 0, 7), 0); len(passes) == 0 {
				b.Fatal("no passes")
			}
		}
	}
}
