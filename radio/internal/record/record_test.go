package record

import (
	"os"
	"path/filepath"
	"testing"
	"time"

	"birdwatch/assets/testenv"
	"birdwatch/radio/input"
)

const rateHz = 8000

// second returns the audio of one second, counted from a fixed moment.
func second(n int) input.Chunk {
	return input.Chunk{Samples: make([]float32, rateHz), Time: time.Unix(1e9+int64(n), 0)}
}

// play records the seconds from one up to another.
func play(t *testing.T, r *Recorder, from, to int) {
	t.Helper()
	for n := from; n < to; n++ {
		if err := r.Write("iss", second(n), rateHz); err != nil {
			t.Fatalf("second %d: %v", n, err)
		}
	}
}

func finish(t *testing.T, r *Recorder) {
	t.Helper()
	if err := r.Close(); err != nil {
		t.Fatal(err)
	}
}

func TestTheOldestRecordingsMakeRoom(t *testing.T) {
	const quotaBytes = 1 << 20
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "mine.wav"), nil, 0o600); err != nil {
		t.Fatal(err)
	}
	r := New(dir, quotaBytes)
	for pass := range 8 {
		play(t, r, 100*pass, 100*pass+25)
		finish(t, r)
	}
	var total int64
	entries := testenv.Must(os.ReadDir(dir))
	for _, entry := range entries {
		total += testenv.Must(entry.Info()).Size()
	}
	if total > quotaBytes || len(entries) != 3 || input.StartOf(entries[1].Name()).Unix() != 1e9+700 {
		t.Errorf("%d bytes in %v", total, entries)
	}
}
