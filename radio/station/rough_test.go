package station

import (
	"bufio"
	"bytes"
	"path/filepath"
	"testing"

	"birdwatch/assets/testenv"
	"birdwatch/radio/audio"
	"birdwatch/radio/dsp"
	"birdwatch/radio/sim"
	"birdwatch/radio/view"
)

// roughQO100 writes the real recording again, with a birdie and clicks.
func roughQO100(t *testing.T) (path string) {
	t.Helper()
	content := bufio.NewReader(bytes.NewReader(testenv.ReadData(t, "phase3/qo100_beacon_8k.wav")))
	reader := testenv.Must(audio.Open(t.Context(), content, 0))
	var samples []float32
	for more, err := reader.Read(); err == nil; more, err = reader.Read() {
		for _, x := range more {
			samples = append(samples, x/20) // room for the clicks
		}
	}
	shack := sim.Interference{Birdie: sim.Nuisance{Hz: 2600}, Clicks: sim.Nuisance{Hz: 20, LevelDB: 20}}
	sim.NewInterferer(shack, dsp.MeanPower(samples), 0, reader.RateHz, 1).Add(samples)
	path = filepath.Join(t.TempDir(), "rough.wav")
	if err := audio.WriteWAV(path, samples, reader.RateHz); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestTheConsoleShowsAllOfQO100ThroughABirdieAndClicks(t *testing.T) {
	t.Parallel()
	path := roughQO100(t)
	bubble(t, func(t *testing.T) {
		o := options(t, "")
		o.Config.Inputs = []string{path}
		o.Sat = testenv.Must(o.Catalog.Find("qo-100"))
		s, stop := start(t, o)
		defer stop()
		shot := await(t, s, "the end", func(shot *view.Snapshot) bool { return shot.Playback.Ended })
		if len(shot.Log.Entries) != 11 || len(shot.Log.Rejected) > 0 || len(shot.Signal.Removed.Lines) != 1 {
			t.Errorf("%d frames; rejected %v; removing %+v", len(shot.Log.Entries), shot.Log.Rejected, shot.Signal.Removed)
		}
	})
}
