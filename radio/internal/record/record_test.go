package record

import (
	"encoding/binary"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"birdwatch/assets/testenv"
	"birdwatch/radio/input"
	"birdwatch/radio/internal/fulldisk"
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

// takes returns the start and the length of each recording, in seconds, and checks that its header is true.
func takes(t *testing.T, dir string) string {
	t.Helper()
	var all []string
	for _, entry := range testenv.Must(os.ReadDir(dir)) {
		content := testenv.Must(os.ReadFile(filepath.Join(dir, entry.Name())))
		if len(content) <= headerBytes {
			t.Fatalf("%s has only %d bytes", entry.Name(), len(content))
		}
		dataBytes := len(content) - headerBytes
		if claimed := int(binary.LittleEndian.Uint32(content[headerBytes-4:])); claimed != dataBytes {
			t.Errorf("%s claims %d bytes of samples and has %d", entry.Name(), claimed, dataBytes)
		}
		startS := input.StartOf(entry.Name()).Unix() - 1e9
		all = append(all, fmt.Sprintf("%d+%g", startS, float64(dataBytes)/sampleBytes/rateHz))
	}
	return strings.Join(all, " ")
}

func TestRecordingGoesOnAfterAFullDisk(t *testing.T) {
	fulldisk.Run(t, func(disk fulldisk.Disk) {
		dir := t.TempDir()
		r := New(dir, 1<<30)
		disk.Fill(headerBytes + 3*rateHz*sampleBytes + 1) // with room for half a sample
		play(t, r, 0, 5)
		testenv.Refuses(t, r.Write("iss", second(5), rateHz), "not being recorded")
		disk.Fill(100)
		for n := 6; n < 14; n++ {
			testenv.Refuses(t, r.Write("iss", second(n), rateHz), "not being recorded")
		}
		disk.Free()
		play(t, r, 14, 20)
		finish(t, r)
		if got := takes(t, dir); got != "0+3 14+6" {
			t.Errorf("the recordings are %s", got)
		}
	})
}

func TestAGapBeginsANewFileAndABacklogDoesNot(t *testing.T) {
	for want, stamps := range map[string][]int{
		"0+2 30+3": {0, 1, 30, 31, 32},
		"0+9":      {0, 1, 6, 6, 6, 6, 6, 7, 8},
		"0+2 30+1": {0, 1, 30},
	} {
		dir := t.TempDir()
		r := New(dir, 1<<30)
		for _, n := range stamps {
			play(t, r, n, n+1)
		}
		finish(t, r)
		if got := takes(t, dir); got != want {
			t.Errorf("audio that came at %v is recorded as %s, and not %s", stamps, got, want)
		}
	}
}
