package alerts_test

import (
	"errors"
	"strings"
	"testing"
	"time"

	"birdwatch/radio/station/internal/alerts"
	"birdwatch/radio/station/internal/parttest"
	"birdwatch/radio/view"
)

func TestAFaultIsLoggedOnceWhenItComesAndOnceWhenItGoes(t *testing.T) {
	parttest.Bubble(t, func(t *testing.T) {
		board := parttest.NewAlerts(t)
		board.Raise("gps", view.LevelWarn, "no fix")
		board.Report("disk", view.LevelAlarm, errors.New("full"))
		board.Report("disk", view.LevelAlarm, errors.New("still\x1b full"))
		if got := board.Standing(); !strings.HasPrefix(got, "still") || strings.Contains(got, "\x1b") || !board.Has("gps") {
			t.Errorf("standing: %q", got)
		}
		board.Report("disk", view.LevelAlarm, nil)
		if got := board.Standing(); got != "no fix\n" || board.Has("disk") {
			t.Errorf("after mending: %q", got)
		}
		time.Sleep(3 * time.Second)
		const want = "2026-08-17T00:00:00Z warning: no fix\n2026-08-17T00:00:00Z ALARM: full\n" +
			"2026-08-17T00:00:03Z disk: well again\n"
		if got := board.Logged(); got != want {
			t.Error(got)
		}
	})
}

func TestAFaultThatFlapsDoesNotFillTheLog(t *testing.T) {
	// A slower flap is told of a few times, until the patience has outgrown it.
	for period, most := range map[time.Duration]int{time.Second: 1, 5 * time.Second: 3, time.Minute: 7} {
		parttest.Bubble(t, func(t *testing.T) {
			board := parttest.NewAlerts(t)
			for range 1000 {
				board.Raise("port", view.LevelAlarm, "lost")
				board.Raise("port", view.LevelAlarm, "")
				time.Sleep(period)
			}
			if got := board.Logged(); strings.Count(got, "\n") > most {
				t.Errorf("every %v:\n%s", period, got)
			}
			time.Sleep(time.Hour)
			if got := board.Logged(); !strings.HasSuffix(got, "well again\n") {
				t.Errorf("in the end:\n%s", got)
			}
		})
	}
}

func TestAReaderThatHasStoppedHoldsNothingUpAndIsToldWhatItMissed(t *testing.T) {
	parttest.Bubble(t, func(t *testing.T) {
		lines := make(chan string)
		log := alerts.NewLog(time.Now, func(line string) { lines <- line }, " [SIMULATED]")
		for i := range 5000 {
			log.Logf("frame %d", i)
		}
		go log.Run()
		began := time.Now()
		log.Close()
		if waited := time.Since(began); waited > time.Second {
			t.Errorf("closing took %v", waited)
		}
		for range 5000 - log.Dropped() {
			parttest.Says(t, <-lines, "frame", "[SIMULATED]")
		}
		parttest.Says(t, <-lines, "904 lines are missing")
	})
}
