package orbits

import (
	"errors"
	"os"
	"path/filepath"
	"testing"
	"time"

	"birdwatch/assets/testenv"
	"birdwatch/decode/catalog"
	"birdwatch/tracking/elements"
)

func TestTheStoreIsBoundedAndForgetsNoName(t *testing.T) {
	var past, future []elements.Set
	for i := range 3 * mostEach {
		apart := time.Duration(i) * time.Hour
		past = append(past, dated(7530, "AO-07", -apart))
		future = append(future, dated(7530, "", apart+time.Hour))
	}
	book := stored(t, []elements.Set{dated(7530, "OSCAR 7 (AO-7)", -20*day)}, past, future)
	kept := book.objects[7530][0].sets
	if len(kept) != mostEach || !kept[0].Epoch.Equal(now) {
		t.Errorf("%d sets from %v", len(kept), kept[0].Epoch)
	}
	for _, name := range []string{"AO-7", "oscar 7", "AO-07", "OSCAR 07", "07530"} {
		if sat := find(book, name); sat.ID != "7530" || sat.Name != "AO-07" {
			t.Errorf("%s is %s, %s", name, sat.ID, sat.Name)
		}
	}
}

func TestANewForecastReplacesTheOld(t *testing.T) {
	book := stored(t, []elements.Set{dated(1, "", 0), dated(1, "", 3*day)},
		[]elements.Set{dated(1, "", day), dated(1, "", 4*day)})
	if set, _ := book.For(find(book, "1"), now.Add(3*day)); !set.Epoch.Equal(now.Add(day)) {
		t.Errorf("the epoch is %v", set.Epoch)
	}
}

func TestClashesAreReportedWithTheChoices(t *testing.T) {
	beta := fresh(99999, "BETA")
	beta.RAANDeg = 100
	book := stored(t, []elements.Set{
		fresh(61003, "OBJECT C"), fresh(69003, "OBJECT C"), fresh(99999, "ALPHA"), beta,
		fresh(11, "TEVEL2-1"), fresh(12, "TEVEL-21"), fresh(70001, "HADES-L"),
	})
	c := testenv.Must(catalog.New())
	for name, choices := range map[string]string{
		"object c": "61003 (OBJECT C) or 69003 (OBJECT C)",
		"99999":    "99999-alpha (ALPHA) or 99999-beta (BETA)",
		"tevel21":  "11 (TEVEL2-1) or 12 (TEVEL-21)",
	} {
		_, err := book.Resolve(c, name)
		testenv.Refuses(t, err, choices)
	}
	for name, want := range map[string]string{"99999-alpha": "ALPHA", "beta": "BETA", "tevel-21": "TEVEL-21"} {
		if set, verdict := book.For(find(book, name), now); set.Name != want {
			t.Errorf("%s gave %+v %q", name, set, verdict)
		}
	}
	if _, verdict := book.For(&catalog.Satellite{ID: "mine", NORAD: 99999}, now); verdict == "" {
		t.Error("one holder of a shared number was chosen in silence")
	}
	if len(book.SharedNumbers()) != 1 {
		t.Errorf("shared numbers: %v", book.SharedNumbers())
	}
	testenv.Refuses(t, errors.New(book.Namesakes(c, find(book, "hades-l"))), "98206", "70001")
}

func readWithEpoch(t *testing.T, epoch string) ([]elements.Set, []elements.Problem, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "saved.csv")
	content := "NORAD_CAT_ID;EPOCH;MEAN_MOTION;ECCENTRICITY;INCLINATION;RA_OF_ASC_NODE;" +
		"ARG_OF_PERICENTER;MEAN_ANOMALY\n7,0;" + epoch + ";15,2;1,2E-03;51;0;0;0\n"
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return ReadFile(path)
}

func TestEpochsFromASpreadsheet(t *testing.T) {
	want := time.Date(2020, 10, 13, 18, 30, 45, 0, time.UTC)
	for _, epoch := range []string{
		"2020/10/13 18:30:45", "13 Oct 2020 18:30:45", "13.10.2020 18:30:45,000", "10/13/2020 6:30:45 PM",
		"44117,7713541667",
	} {
		sets, problems, err := readWithEpoch(t, epoch)
		if err != nil || len(problems) > 0 || sets[0].NORAD != 7 || sets[0].Epoch.Sub(want).Abs() > time.Millisecond {
			t.Errorf("%s gave %+v, %v, %v", epoch, sets, problems, err)
		}
	}
	for _, epoch := range []string{"2020-10-13 18:30", "13/10/2020 18:30", "44117,771"} {
		sets, problems, _ := readWithEpoch(t, epoch)
		if len(sets) != 1 || len(problems) != 1 || !errors.Is(problems[0].Err, elements.ErrRoughEpoch) {
			t.Errorf("%s gave %+v, %v", epoch, sets, problems)
		}
	}
	for epoch, cause := range map[string]string{
		"03/04/2020 18:30:45": "two ways",
		"13 Oct 2020":         "lost its time of day",
		"44117":               "lost its time of day",
		"30:45,0":             "lost its date",
	} {
		_, _, err := readWithEpoch(t, epoch)
		testenv.Refuses(t, err, "line 2", cause)
	}
}
