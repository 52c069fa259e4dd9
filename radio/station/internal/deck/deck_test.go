package deck

import (
	"fmt"
	"testing"
	"time"

	"birdwatch/assets/testenv"
	"birdwatch/decode/telemetry"
	"birdwatch/radio/station/internal/parttest"
	"birdwatch/radio/station/internal/timebase"
	"birdwatch/radio/view"
)

// loaded returns a deck of frames a minute apart, and the numbers of those that are on the screen.
func loaded(t *testing.T, origin telemetry.Origin, frames int) (*Deck, *[]int) {
	var shown []int
	d := New(Options{
		Clock:  timebase.New(origin, time.Now),
		Alerts: parttest.NewAlerts(t).Board,
		Dates:  true,
		Show:   func(f telemetry.Frame, _ time.Time) { shown = append(shown, int(f.Bytes[0])) },
		Clear:  func() { shown = nil },
	})
	for i := range frames {
		d.Add(telemetry.Frame{Bytes: []byte{byte(i)}, Time: time.Unix(60*int64(i+1), 0)})
	}
	return d, &shown
}

func TestFramesAreShownOnLoadingAndThenSteppedAndPlayed(t *testing.T) {
	parttest.Bubble(t, func(t *testing.T) {
		d, shown := loaded(t, telemetry.OriginReplay, 5)
		for _, step := range []struct {
			command view.Command
			want    string
		}{
			{command: view.SetSpeed{Speed: 2}, want: "[0 1 2 3 4]"},
			{command: view.Step{Frames: -2}, want: "[0 1 2]"},
			{command: view.Step{Frames: -9}, want: "[0]"},
			{command: view.Pause{}, want: "[0 1 2]"},
			{command: view.Pause{Paused: true}, want: "[0 1 2]"},
			{command: view.Step{Frames: 9}, want: "[0 1 2 3 4]"},
			{command: view.Pause{}, want: "[0 1 2]"}, // from the beginning
		} {
			err := d.Do(step.command)
			d.Step(time.Second)
			d.ShowAgain()
			count := len(*shown)
			if err != nil || fmt.Sprint(*shown) != step.want || d.View(true).Frame != count {
				t.Errorf("after %+v it shows %v: %v", step.command, *shown, err)
			}
			if got := d.Clock.Now().Unix(); got != 60*int64(count) {
				t.Errorf("after %+v the clock reads %d", step.command, got)
			}
		}
	})
}

func TestWhatCannotBeSteppedOrPaused(t *testing.T) {
	parttest.Bubble(t, func(t *testing.T) {
		live, _ := loaded(t, telemetry.OriginLive, 0)
		testenv.Refuses(t, live.Do(view.Pause{Paused: true}), "the real one")
		recording, _ := loaded(t, telemetry.OriginReplay, 0)
		testenv.Refuses(t, recording.Do(view.Step{Frames: 1}), "only a file of frames")
		if recording.Do(view.Pause{Paused: true}) != nil || !recording.View(false).Paused {
			t.Error("a recording was not paused")
		}
	})
}

func TestAHugeFileKeepsOnlyItsEnd(t *testing.T) {
	parttest.Bubble(t, func(t *testing.T) {
		d, shown := loaded(t, telemetry.OriginReplay, 0)
		megabyte := make([]byte, 1<<20)
		for range 100 {
			d.Add(telemetry.Frame{Bytes: megabyte})
		}
		if held := d.View(true).Frames; held != 63 || len(*shown) != 100 || !d.Alerts.Has("deck") {
			t.Errorf("it holds %d, and has shown %d", held, len(*shown))
		}
	})
}
