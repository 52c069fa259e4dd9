package audio

import (
	"bufio"
	"bytes"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"birdwatch/assets/testenv"
	"birdwatch/radio/dsp"
)

func readAll(t *testing.T, content []byte) ([]float32, error) {
	t.Helper()
	r, err := Open(t.Context(), bufio.NewReader(bytes.NewReader(content)), int64(len(content)))
	if err != nil {
		return nil, err
	}
	defer func() { _ = r.Close() }()
	for all := []float32{}; ; {
		more, err := r.Read()
		if all = append(all, more...); err != nil || len(all) > 1<<22 {
			return all, nil
		}
	}
}

func tone(t *testing.T) (path string, samples []float32) {
	t.Helper()
	for i := range 22050 {
		samples = append(samples, float32(0.5*math.Sin(float64(i)*0.3)))
	}
	path = filepath.Join(t.TempDir(), "tone.wav")
	if err := WriteWAV(path, samples, 22050); err != nil {
		t.Fatal(err)
	}
	return path, samples
}

func wantSame(t *testing.T, name string, got, want []float32, tolerance float64) {
	t.Helper()
	if !slices.EqualFunc(got, want, func(a, b float32) bool { return math.Abs(float64(a-b)) <= tolerance }) {
		t.Errorf("%s: %d samples of %d, beginning %v", name, len(got), len(want), got[:min(4, len(got))])
	}
}

func TestFilesThatSoxWrites(t *testing.T) {
	sox := testenv.Program(t, "sox", "sox")
	source, want := tone(t)
	for _, recipe := range []string{
		"-b 8 @.wav", "-b 24 @.wav", "-b 32 @.wav", "-e float -b 32 @.wav", "-e float -b 64 @.wav", "-c 2 @.wav", "@.wav remix 0 1", "@.wav remix 1 0", "@.wav remix 1 1i",
		"-b 24 @.wav remix 0 0 1 0", "@.flac", "-b 24 -c 2 @.flac", "@.ogg", "@.mp3", "-r 8000 @.mp3",
	} {
		before, after, _ := strings.Cut(recipe, "@")
		effects := strings.Fields(after)
		effects[0] = filepath.Join(t.TempDir(), "out"+effects[0])
		if out, err := exec.Command(sox, slices.Concat([]string{"-D", source}, strings.Fields(before), effects)...).CombinedOutput(); err != nil {
			t.Fatalf("%s: %s", recipe, out)
		}
		content := testenv.Must(os.ReadFile(effects[0]))
		got, err := readAll(t, content)
		if err != nil || !IsRecording(content) {
			t.Fatalf("%s: %v", recipe, err)
		}
		if strings.HasSuffix(recipe, "mp3") || strings.HasSuffix(recipe, "ogg") {
			testenv.Near(t, recipe+" power", dsp.MeanPower(got[len(got)/3:len(got)/2]), 0.125, 0.02)
		} else {
			wantSame(t, recipe, got, want, 0.005)
		}
	}
}

func TestHeadersAsRecordersLeaveThem(t *testing.T) {
	path, want := tone(t)
	file := testenv.Must(os.ReadFile(path))
	start, format, data := string(file[:12]), string(file[12:36]), string(file[44:])
	size := func(n uint32) string { return string(le.AppendUint32(nil, n)) }
	for name, content := range map[string]string{
		"odd chunk before": start + "JUNK" + size(3) + "abc\x00" + format + string(file[36:]),
		"chunk after":      string(file) + "LIST" + size(4) + "INFO",
		"never closed":     start + format + "data" + size(0) + data,
		"too short a size": start + format + "data" + size(1000) + data,
		"too long a size":  start + format + "data" + size(1<<30) + data,
		"RF64":             "RF64" + size(1<<32-1) + "WAVEds64" + size(28) + size(0) + size(0) + size(uint32(len(data))) + strings.Repeat("\x00", 16) + format + "data" + size(1<<32-1) + data + "LIST" + size(0),
	} {
		wantSame(t, name, testenv.Must(readAll(t, []byte(content))), want, 1e-4)
	}
	for phrase, content := range map[string]string{
		"ends before": start + format, "not PCM": start + format[:8] + "\x07\x00" + format[10:] + string(file[36:]), "limits": start + format[:12] + size(5) + format[16:] + string(file[36:]),
	} {
		_, err := readAll(t, []byte(content))
		testenv.Refuses(t, err, phrase)
	}
}

func TestOggWithoutAConverterSaysSo(t *testing.T) {
	t.Setenv("PATH", t.TempDir())
	_, err := readAll(t, []byte("OggS"))
	testenv.Refuses(t, err, "sox or ffmpeg")
}

func FuzzWAV(f *testing.F) {
	f.Add((&WAVWriter{rateHz: 8000}).header(4)[4:])
	f.Fuzz(func(t *testing.T, rest []byte) {
		if got, _ := readAll(t, append([]byte("RIFF"), rest...)); len(got) > 2*len(rest) {
			t.Errorf("%d samples from %d bytes", len(got), len(rest))
		}
	})
}
