package orbits

import (
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"sync/atomic"
	"testing"
	"time"

	"birdwatch/assets"
	"birdwatch/assets/testenv"
	"birdwatch/decode/catalog"
	"birdwatch/tracking/elements"
)

var now = time.Date(2026, 12, 21, 12, 0, 0, 0, time.UTC)

func fresh(norad int, name string) elements.Set {
	return elements.Set{Name: name, NORAD: norad, Epoch: now, InclinationDeg: 50, MeanMotionRevsDay: 15}
}

func TestUpdateIsPoliteAndNeverLosesElements(t *testing.T) {
	var asked atomic.Int32
	answers := []func(http.ResponseWriter){
		func(w http.ResponseWriter) {
			fmt.Fprint(w, elements.Format([]elements.Set{fresh(25544, "ISS"), fresh(123456, "NEW (XO-1)")}))
		},
		func(w http.ResponseWriter) { w.WriteHeader(http.StatusForbidden) },
		func(w http.ResponseWriter) { fmt.Fprint(w, "<html>Please log in</html>") },
	}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { answers[asked.Add(1)-1](w) }))
	defer server.Close()
	dir := t.TempDir()
	for i, phrase := range []string{"", "403", "no use"} {
		at := now.Add(time.Duration(i) * FetchInterval)
		if got, err := Update(t.Context(), dir, Settings{Source: server.URL}, at); phrase != "" {
			testenv.Refuses(t, err, phrase, "stay")
		} else if err != nil || got.Newer != 2 {
			t.Fatal(got, err)
		}
		if _, err := Update(t.Context(), dir, Settings{Source: server.URL}, at.Add(FetchInterval-time.Minute)); !errors.Is(err, ErrTooSoon) || int(asked.Load()) != i+1 {
			t.Errorf("asked again: %v", err)
		}
		book := testenv.Must(Open(dir))
		for _, name := range []string{"xo-1", "123456", "iss"} {
			if set, verdict := book.For(testenv.Must(book.Resolve(testenv.Must(catalog.New()), name)), now); verdict != "" || !set.Epoch.Equal(now) {
				t.Errorf("%s: %v %q", name, set, verdict)
			}
		}
	}
}

func TestOlderElementsDoNotReplaceNewer(t *testing.T) {
	dir, old := t.TempDir(), fresh(25544, "ISS")
	old.Epoch = now.AddDate(-1, 0, 0)
	if newer, err := Store(dir, []elements.Set{old}); newer != 0 || err != nil {
		t.Error(newer, err)
	}
}

func TestAFallenSatelliteSaysSoUnlessGivenElementsOfTheTime(t *testing.T) {
	c, builtIn := testenv.Must(catalog.New()), testenv.Must(Open(""))
	uresat := testenv.Must(c.Find("uresat-1"))
	given := Of([]elements.Set{fresh(uresat.NORAD, "")})
	for i, c := range []struct {
		book *Book
		at   time.Time
		want string
	}{{builtIn, now, "re-entered 2025-02-13"}, {builtIn, now.AddDate(-2, -6, 0), ""}, {given, now, ""}, {given, now.AddDate(1, 0, 0), "re-entered 2025-02-13"}} {
		if _, got := c.book.For(uresat, c.at); got != c.want {
			t.Errorf("case %d: %q", i, got)
		}
	}
	if _, problems := elements.Parse(assets.Elements); len(problems) > 0 || len(builtIn.All()) < 9 {
		t.Errorf("the built-in elements: %v", problems)
	}
}

func TestAClockInThePastIsNoticed(t *testing.T) {
	book := Of([]elements.Set{fresh(1, "")})
	if book.ClockWarning(now, now) != "" || book.ClockWarning(now.AddDate(0, 0, -14), time.Time{}) == "" || book.ClockWarning(now, now.Add(3*time.Hour)) == "" {
		t.Error("the wrong clocks were warned of")
	}
}
