// Package parttest holds what the tests of the station's parts have in common.
package parttest

import (
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"birdwatch/assets/testenv"
	"birdwatch/decode/catalog"
	"birdwatch/radio/orbits"
	"birdwatch/radio/station/internal/alerts"
	"birdwatch/tracking/pass"
	"birdwatch/tracking/place"
)

// The built-in satellites and elements, and a place from which the ISS and QO-100 are seen.
var (
	Catalog = testenv.Must(catalog.New())
	Orbits  = testenv.Must(orbits.Open(""))
	Place   = place.Place{LatDeg: 52.5, LonDeg: 7}
)

// Sat returns a built-in satellite.
func Sat(id string) *catalog.Satellite { return testenv.Must(Catalog.Find(id)) }

// Bubble runs a test on a fake clock, set to a day for which the built-in elements are fresh.
func Bubble(t *testing.T, test func(t *testing.T)) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) {
		time.Sleep(time.Until(time.Date(2026, 8, 17, 0, 0, 0, 0, time.UTC)))
		test(t)
	})
}

// NextPass returns the first pass that begins more than half an hour from now.
func NextPass(id string) pass.Pass {
	set, _ := Orbits.For(Sat(id), time.Now())
	from := time.Now().Add(30 * time.Minute)
	passes, _ := pass.NewTracker(set, Place).Passes(from, from.Add(48*time.Hour), 0)
	if passes[0].AOS.After(from) {
		return passes[0]
	}
	return passes[1]
}

// Alerts is a board whose log can be read. It is made in a bubble.
type Alerts struct {
	*alerts.Board

	mu  sync.Mutex
	log strings.Builder
}

// NewAlerts returns a board that lasts as long as the test.
func NewAlerts(t *testing.T) *Alerts {
	a := &Alerts{}
	a.Board = alerts.NewBoard(alerts.NewLog(time.Now, a.write, ""))
	go a.Run()
	t.Cleanup(a.Close)
	return a
}

func (a *Alerts) write(line string) {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.log.WriteString(line + "\n")
}

// Logged returns the log so far.
func (a *Alerts) Logged() string {
	a.Step()
	synctest.Wait()
	a.mu.Lock()
	defer a.mu.Unlock()
	return a.log.String()
}

// Standing returns the faults that stand, a line each.
func (a *Alerts) Standing() (lines string) {
	for _, notice := range a.Step() {
		lines += notice.Text + "\n"
	}
	return lines
}

// Says fails a test unless a text has every phrase, or is empty if there are none.
func Says(t *testing.T, text string, phrases ...string) {
	t.Helper()
	if len(phrases) == 0 && text != "" {
		t.Errorf("want nothing, got %q", text)
	}
	for _, phrase := range phrases {
		if !strings.Contains(text, phrase) {
			t.Errorf("no %q in %q", phrase, text)
		}
	}
}
