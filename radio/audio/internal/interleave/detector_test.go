package interleave_test

import (
	"bufio"
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"birdwatch/assets/testenv"
	"birdwatch/decode/ax25"
	"birdwatch/decode/catalog"
	"birdwatch/decode/hades"
	"birdwatch/decode/p3"
	"birdwatch/decode/telemetry"
	"birdwatch/radio/audio"
	"birdwatch/radio/audio/internal/interleave"
	"birdwatch/radio/dsp"
	"birdwatch/radio/modem"
	"birdwatch/radio/modem/modes"
)

// firstVerdict returns after how many samples a stream first showed a number of channels, or -1.
func firstVerdict(samples []float32, rateHz, channels int) int {
	detector := interleave.NewDetector(rateHz)
	seen := 0
	for piece := range slices.Chunk(samples, 501) {
		seen += len(piece)
		if detector.Write(piece) == channels {
			return seen
		}
	}
	return -1
}

func wantNoStereo(t *testing.T, name string, samples []float32, rateHz int) {
	t.Helper()
	if at := firstVerdict(samples, rateHz, 2); at >= 0 {
		t.Errorf("%s was taken for stereo at sample %d", name, at)
	}
}

func noisy(samples []float32, sigma float64, seed uint64) []float32 {
	out := slices.Clone(samples)
	dsp.NewNoise(seed).Add(out, sigma)
	return out
}

func scaled(samples []float32, gain float32) []float32 {
	out := make([]float32, len(samples))
	for i, v := range samples {
		out[i] = gain * v
	}
	return out
}

func byTurns(left, right []float32) (out []float32) {
	for i := range left {
		out = append(out, left[i], right[i])
	}
	return out
}

// wirings are the ways in which one signal reaches two channels.
func wirings(signal []float32) map[string][]float32 {
	silence := make([]float32, len(signal))
	level := math.Sqrt(dsp.MeanPower(signal))
	return map[string][]float32{
		"identical":       byTurns(signal, signal),
		"joined part way": byTurns(signal, signal)[1:],
		"left only":       byTurns(signal, silence),
		"right only":      byTurns(silence, signal),
		"another level":   byTurns(signal, scaled(signal, 0.7)),
		"inverted":        byTurns(signal, scaled(signal, -1)),
		"own noise":       byTurns(noisy(signal, level/10, 1), noisy(signal, level/10, 2)),
		"noise beside":    byTurns(noisy(silence, level/3, 3), signal),
	}
}

// burstOf returns at most three seconds of a mode, or nil if it cannot be sent so.
func burstOf(row modes.Row, w modem.Waveform) []float32 {
	frame := ax25.Beacon(ax25.Address{Call: "N0CALL"}, ax25.Address{Call: "TEST"}, p3.Page("K TEST")[:200])
	count := int(row.BitsPerS/3000) + 1
	switch {
	case row.Mode == telemetry.ModeFUNcube:
		frame = p3.Page("K TEST")[:256]
	case catalog.FramingOf(row.Mode) == catalog.FramingP3:
		frame = p3.Page("K TEST")
	case catalog.FramingOf(row.Mode) == catalog.FramingHADES:
		frame = hades.Board{Call: "N0CALL", Placement: "8/8/8/3k4/8/8/8/4K3"}.Packet()
	case row.BitsPerS == 0:
		frame = []byte("CQ DE")
	}
	burst, _ := row.Modulate(slices.Repeat([][]byte{frame}, count), w) // pictures are among the recordings
	return burst[:min(len(burst), 3*w.RateHz)]
}

func TestNoModeIsTakenForStereo(t *testing.T) {
	for _, row := range modes.All() {
		for _, rateHz := range []int{row.MinRateHz, 8000, 19200, 48000} {
			carriersHz := []float64{0}
			if quarterHz := float64(rateHz) / 4; quarterHz < row.HighHz {
				carriersHz = append(carriersHz, quarterHz)
			}
			for _, carrierHz := range carriersHz {
				burst := burstOf(row, modem.Waveform{RateHz: rateHz, CarrierHz: carrierHz})
				name := fmt.Sprintf("%s at %v Hz, %d a second", row.Mode, carrierHz, rateHz)
				wantNoStereo(t, name, burst, rateHz)
				wantNoStereo(t, name+" in noise", noisy(burst, 0.2, 1), rateHz)
			}
		}
	}
}

func TestEveryModeShowsItsStereoWithinASecond(t *testing.T) {
	const rateHz = 48000
	for _, row := range modes.All() {
		burst := burstOf(row, modem.Waveform{RateHz: rateHz, CarrierHz: 0.6*row.LowHz + 0.4*row.HighHz})
		if len(burst) == 0 {
			continue
		}
		for wiring, samples := range wirings(burst[:min(len(burst), rateHz)]) {
			if firstVerdict(samples, rateHz, 2) < 0 || firstVerdict(samples, rateHz, 1) >= 0 {
				t.Errorf("%s, %s, was not taken for stereo", row.Mode, wiring)
			}
		}
	}
}

func readRecording(t *testing.T, path string) (samples []float32, rateHz int) {
	t.Helper()
	content := bufio.NewReader(bytes.NewReader(testenv.Must(os.ReadFile(path))))
	r := testenv.Must(audio.Open(t.Context(), content, 0))
	for {
		more, err := r.Read()
		if err != nil {
			return samples, r.RateHz
		}
		samples = append(samples, more...)
	}
}

func TestRealRecordings(t *testing.T) {
	paths := testenv.Must(filepath.Glob(filepath.Join(testenv.Data(t, "SOURCES.md"), "..", "*", "*.wav")))
	if testing.Short() {
		paths = paths[:3]
	}
	for _, path := range paths {
		samples, rateHz := readRecording(t, path)
		wantNoStereo(t, path, samples, rateHz)
		start := slices.Repeat(samples[:min(len(samples), 50_000)], 2) // some are very short
		if firstVerdict(byTurns(start, start), rateHz, 2) < 0 {
			t.Errorf("%s in both channels was not taken for stereo", path)
		}
	}
}

func TestNoiseAndSilence(t *testing.T) {
	silence := make([]float32, interleave.LookBackSamples)
	noise := noisy(silence, 0.1, 1)
	for name, samples := range map[string][]float32{"silence": silence, "white noise": noise} {
		wantNoStereo(t, name, samples, 48000)
		if firstVerdict(samples, 48000, 1) >= 0 {
			t.Errorf("%s, which stereo can begin with, was taken for mono", name)
		}
	}
	for wiring, samples := range wirings(noise[:48000]) {
		if firstVerdict(samples, 48000, 2) < 0 {
			t.Errorf("white noise, %s, was not taken for stereo", wiring)
		}
	}
}

func TestMonoThatKeepsStepWithTheSampleClock(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, period := range []int{4, 6, 10, 20, 40, 960} {
		steps := make([]float32, 300_000)
		clicks := make([]float32, len(steps))
		tone := make([]float32, len(steps))
		level := float32(0)
		for i := range steps {
			if i%period == 0 {
				level = float32(random.IntN(2)) - 0.5
				clicks[i] = 1
			}
			steps[i] = level
			tone[i] = float32(math.Sin(2 * math.Pi * float64(i) / float64(period)))
		}
		for name, samples := range map[string][]float32{"steps": steps, "clicks": clicks, "a tone": tone} {
			name = fmt.Sprintf("%s every %d samples", name, period)
			wantNoStereo(t, name, samples, 48000)
			wantNoStereo(t, name+" in noise", noisy(samples, 0.1, 1), 48000)
		}
	}
}

func BenchmarkDetector(b *testing.B) {
	second := noisy(make([]float32, 48000), 0.1, 1)
	detector := interleave.NewDetector(48000)
	for b.Loop() {
		detector.Write(second)
	}
}
