package orbits

import (
	"testing"
	"time"

	"birdwatch/assets/testenv"
	"birdwatch/decode/catalog"
	"birdwatch/tracking/elements"
	"birdwatch/tracking/pass"
	"birdwatch/tracking/place"
)

var home = place.Place{LatDeg: 52.81, LonDeg: 6.40}

// dated returns a set whose epoch is some time from now.
func dated(norad int, name string, ahead time.Duration) elements.Set {
	set := fresh(norad, name)
	set.Epoch = now.Add(ahead)
	return set
}

func find(book *Book, name string) *catalog.Satellite {
	return testenv.Must(book.Resolve(testenv.Must(catalog.New()), name))
}

// stored returns the book after each batch has been stored in turn.
func stored(t *testing.T, batches ...[]elements.Set) *Book {
	t.Helper()
	dir := t.TempDir()
	for _, batch := range batches {
		testenv.Must(StoreAt(dir, batch, now))
	}
	return testenv.Must(Open(dir))
}

func TestTheLatestSetThatIsNotAheadHolds(t *testing.T) {
	book := stored(t, []elements.Set{dated(25544, "ISS", 6*day)}, []elements.Set{dated(25544, "ISS", 0)})
	// The built-in set is four months older, and so does not hold just before these.
	for asked, want := range map[time.Duration]time.Duration{-day: 0, 0: 0, 6*day - 1: 0, 6 * day: 6 * day} {
		if set, _ := book.For(find(book, "iss"), now.Add(asked)); !set.Epoch.Equal(now.Add(want)) {
			t.Errorf("at %v the epoch is %v", asked, set.Epoch)
		}
	}
}

func TestAPassIsListedOnceWhereverTheSetsChange(t *testing.T) {
	first := fresh(1, "")
	end := now.Add(day)
	alone, _ := pass.NewTracker(first, home).Passes(now, end, 0)
	p := alone[2]
	for _, change := range []time.Time{p.AOS.Add(-time.Minute), p.AOS.Add(time.Second), p.TCA, p.LOS.Add(time.Second)} {
		for _, lateDeg := range []float64{-4, 4} {
			days := change.Sub(now).Hours() / 24
			second := first
			second.Epoch = change
			second.RAANDeg -= 4.6 * days // the node's drift in this orbit
			second.MeanAnomalyDeg = days*(360*first.MeanMotionRevsDay+4.6) - lateDeg
			book := Of([]elements.Set{first, second})
			got, verdict := book.Course(find(book, "1"), now, end).Passes(home, 0)
			if len(got) != len(alone) || verdict != "" || got[1].Elements != first || got[3].Elements != second {
				t.Errorf("a change at %v gave %d passes for %d, and %q", change, len(got), len(alone), verdict)
			}
		}
	}
}

func TestOnlyFreshGivenElementsOutweighALongitude(t *testing.T) {
	builtIn := testenv.Must(Open(""))
	sat := find(builtIn, "qo-100")
	published := builtIn.objects[sat.NORAD][0].newest()
	given := Of([]elements.Set{published})
	if set, _ := builtIn.For(sat, published.Epoch); !pass.IsOnStation(set) || Stale(set, now) {
		t.Errorf("stored elements gave %+v", set)
	}
	for after, kept := range map[time.Duration]bool{-8 * day: true, -day: false, 6 * day: false, 8 * day: true} {
		if set, verdict := given.For(sat, published.Epoch.Add(after)); pass.IsOnStation(set) != kept || verdict != "" {
			t.Errorf("%v from given elements: %+v %q", after, set, verdict)
		}
	}
	year := given.Course(sat, published.Epoch, published.Epoch.AddDate(1, 0, 0))
	if _, verdict := year.Passes(home, 26); verdict != pass.AlwaysUp {
		t.Errorf("a year gave %q", verdict)
	}
	if Stale(published, published.Epoch.Add(10*day)) || !Stale(published, published.Epoch.Add(20*day)) {
		t.Error("geostationary elements should last two weeks")
	}
}

func TestForecastsDoNotBlameTheClock(t *testing.T) {
	fleet := func(count int, aheads ...time.Duration) (sets []elements.Set) {
		for i := range count {
			for _, ahead := range aheads {
				sets = append(sets, dated(100+i, "", ahead))
			}
		}
		return sets
	}
	for name, c := range map[string]struct {
		sets   []elements.Set
		blamed bool
	}{
		"a forecast":                {sets: fleet(1, 0, 6*day, 30*day)},
		"forecasts for five":        {sets: fleet(5, -day, 6*day)},
		"only the set to come":      {sets: fleet(1, 6*day)},
		"a launch next month":       {sets: append(fleet(20, -day), dated(99999, "", 30*day))},
		"all are days ahead":        {sets: fleet(5, 6*day), blamed: true},
		"the clock has gone back":   {sets: fleet(20, -day, 2*day, 6*day), blamed: true},
		"the only set is far ahead": {sets: fleet(1, 200*day), blamed: true},
	} {
		if got := stored(t, c.sets).ClockWarning(now, time.Time{}); (got != "") != c.blamed {
			t.Errorf("%s: %q", name, got)
		}
	}
	if stored(t).ClockWarning(time.Unix(0, 0), time.Time{}) == "" {
		t.Error("1970 went unnoticed")
	}
}
