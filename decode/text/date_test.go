package text

import (
	"errors"
	"math/rand/v2"
	"testing"
	"time"
)

func TestDatesWithOneReading(t *testing.T) {
	for written, want := range map[string]string{
		"2020-10-13T04:52:48.472320": "2020-10-13T04:52:48.47232Z",
		"2020-10-13 04:52:48+02:00":  "2020-10-13T02:52:48Z",
		"2020-10-13t04:52:48-0330":   "2020-10-13T08:22:48Z",
		"2020/3/4":                   "2020-03-04T00:00:00Z",
		" 13 Oct  2020 04:52 UTC":    "2020-10-13T04:52:00Z",
		"13-Oct-20":                  "2020-10-13T00:00:00Z",
		"2020-Oct-13":                "2020-10-13T00:00:00Z",
		"Tue, October 13, 2020":      "2020-10-13T00:00:00Z",
		"10/13/2020 12:05:01 AM":     "2020-10-13T00:05:01Z",
		"10/13/98 4:52 pm":           "1998-10-13T16:52:00Z",
		"13.10.2020 04:52:48,5":      "2020-10-13T04:52:48.5Z",
		"04/04/2026":                 "2026-04-04T00:00:00Z",
	} {
		got, err := ParseTime(written)
		if err != nil || got.Format(time.RFC3339Nano) != want {
			t.Errorf("%q gave %v, %v; want %s", written, got, err, want)
		}
	}
}

func TestDatesThatAreRefused(t *testing.T) {
	for written, want := range map[string]error{
		"03/04/2026":       ErrAmbiguousDate,
		"3.4.2026 10:00":   ErrAmbiguousDate,
		"13/10/20":         ErrAmbiguousDate,
		"2026-02-30":       ErrImpossibleDate,
		"13/13/2026":       ErrImpossibleDate,
		"2026-02-03 24:10": ErrImpossibleDate,
		"":                 ErrNoDate,
		"one two 3":        ErrNoDate,
		"52:48.5":          ErrNoDate,
	} {
		if _, err := ParseTime(written); !errors.Is(err, want) {
			t.Errorf("%q gave %v; want %v", written, err, want)
		}
	}
}

func TestADateIsReadRightOrCalledAmbiguous(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	layouts := []string{time.RFC3339, "02/01/2006 15:04:05", "1/2/06 3:04:05 PM", "2-Jan-06 15:04:05"}
	for range 2000 {
		want := time.Unix(random.Int64N(2e9), 0)
		written := want.UTC().Format(layouts[random.IntN(len(layouts))])
		got, err := ParseTime(written)
		if !got.Equal(want) && !errors.Is(err, ErrAmbiguousDate) {
			t.Fatalf("%q gave %v, %v", written, got, err)
		}
	}
}

func FuzzParseTime(f *testing.F) {
	f.Add("Tue 13-Oct-20 4:52:48.5 pm +01:00")
	f.Fuzz(func(t *testing.T, written string) {
		got, err := ParseTime(written)
		if err != nil && !got.IsZero() {
			t.Errorf("%q gave a time and an error", written)
		}
	})
}
