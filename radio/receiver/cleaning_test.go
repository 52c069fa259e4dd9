package receiver

import (
	"bytes"
	"encoding/hex"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"birdwatch/assets/testenv"
	"birdwatch/decode/ax25"
	"birdwatch/decode/hdlc"
	"birdwatch/decode/telemetry"
	"birdwatch/radio/dsp"
	"birdwatch/radio/modem"
	"birdwatch/radio/modem/modes"
	"birdwatch/radio/sim"
)

const voiceRateHz = 12000

var shack = sim.Interference{
	Birdie: sim.Nuisance{Hz: 1350, LevelDB: 15},
	Hum:    sim.Nuisance{Hz: 50, LevelDB: 6},
	Clicks: sim.Nuisance{Hz: 10, LevelDB: 25},
}

func interfere(samples []float32, i sim.Interference, rateHz int) []float32 {
	rough := slices.Clone(samples)
	sim.NewInterferer(i, dsp.MeanPower(samples), 0, rateHz, 1).Add(rough)
	return rough
}

// packets returns some numbered frames, sent one after another in a mode at an Eb/N0 of 13 dB.
func packets(mode telemetry.Mode, rateHz, count int) (samples []float32) {
	rng := rand.New(rand.NewPCG(1, 2))
	for i := range count {
		text := []byte{byte(i)}
		for range 60 {
			text = append(text, byte(rng.Uint32()))
		}
		packet := ax25.Beacon(ax25.Address{Call: "N0CALL"}, ax25.Address{Call: "TEST"}, text)
		samples = append(samples, signal(mode, modem.Waveform{RateHz: rateHz}, 0.02, 0, packet)...)
	}
	bitsPerS := testenv.Must(modes.Find(mode)).BitsPerS
	return withNoise(samples, dsp.NoiseSigma(dsp.MeanPower(samples), 13, bitsPerS, rateHz))
}

func TestRealQO100SurvivesAShack(t *testing.T) {
	t.Parallel()
	samples, rate := recording(t, "phase3/qo100_beacon_8k.wav")
	want := strings.Fields(strings.ToLower(string(testenv.ReadData(t, "phase3/qo100_beacon_8k.hex"))))
	rough := interfere(samples, shack, rate)
	r, frames := hear(telemetry.ModeP3, modem.Options{RateHz: rate}, rough)
	isWanted := func(text string, f telemetry.Frame) bool { return strings.HasPrefix(text, hex.EncodeToString(f.Bytes)) }
	if !slices.EqualFunc(want, frames, isWanted) || r.Status().Counts.Failed > 0 {
		t.Errorf("%d frames of %d, counted as %+v", len(frames), len(want), r.Status().Counts)
	}
	removed := strings.Join(r.Status().Removed.Describe(), ", ")
	if !strings.HasPrefix(removed, "birdie 1350 Hz +1") || !strings.Contains(removed, "50 Hz hum") ||
		!strings.HasSuffix(removed, "clicks/s") {
		t.Errorf("removing %s", removed)
	}
	r, frames = hear(telemetry.ModeP3, modem.Options{RateHz: rate, NoClean: true}, rough[:40*rate])
	if len(frames) > 0 || r.Status().Removed != nil {
		t.Errorf("with cleaning off: %d frames, and removing %v", len(frames), r.Status().Removed)
	}
}

func TestNoRealFrameIsLostToCleaning(t *testing.T) {
	t.Parallel()
	var corpus []struct {
		File string
		Mode telemetry.Mode
	}
	testenv.ReadJSON(t, "packet/corpus.json", &corpus)
	for _, entry := range corpus {
		samples, rate := recording(t, "packet/"+entry.File)
		_, plain := hear(entry.Mode, modem.Options{RateHz: rate, NoClean: true}, samples)
		_, cleaned := hear(entry.Mode, modem.Options{RateHz: rate}, samples)
		for _, want := range plain {
			if !slices.ContainsFunc(cleaned, func(f telemetry.Frame) bool { return bytes.Equal(f.Bytes, want.Bytes) }) {
				t.Errorf("%s: the frame at %v is lost", entry.File, want.Signal.Offset)
			}
		}
	}
}

// A birdie takes a while to find. The frames under it come late, once each and with their true times.
func TestFramesUnderANewBirdieAreHeardAgain(t *testing.T) {
	t.Parallel()
	const count = 45
	for name, fromS := range map[string]int{"from the start": 0, "switched on": 14} {
		samples := packets(telemetry.ModeBPSK1200, voiceRateHz, count)
		_, want := hear(telemetry.ModeBPSK1200, modem.Options{RateHz: voiceRateHz}, samples)
		later := samples[fromS*voiceRateHz:]
		copy(later, interfere(later, sim.Interference{Birdie: shack.Birdie}, voiceRateHz))
		r, whole := hear(telemetry.ModeBPSK1200, modem.Options{RateHz: voiceRateHz}, samples)

		got := new(Sorter).Flush(whole)
		lost := slices.DeleteFunc(want, func(w telemetry.Frame) bool {
			return slices.ContainsFunc(got, func(g telemetry.Frame) bool {
				return bytes.Equal(g.Bytes, w.Bytes) && (g.Signal.Offset-w.Signal.Offset).Abs() < 5*time.Millisecond
			})
		})
		counts := r.Status().Counts
		// The frame in which it is switched on may go.
		if len(lost) > 1 || len(got)+len(lost) != count || counts.Good+counts.Repaired+counts.Failed > count {
			t.Errorf("%s: %d frames, %d lost, counted as %+v", name, len(got), len(lost), counts)
		}

		r = testenv.Must(New([]telemetry.Mode{telemetry.ModeBPSK1200}, modem.Options{RateHz: voiceRateHz}))
		var inPieces []telemetry.Frame
		for piece := range slices.Chunk(samples, 997) {
			inPieces = append(inPieces, r.Process(piece)...)
		}
		if !reflect.DeepEqual(new(Sorter).Flush(append(inPieces, r.Flush()...)), got) {
			t.Errorf("%s: small chunks gave other frames", name)
		}
	}
}

func TestAShortRecordingIsCleanedToo(t *testing.T) {
	for _, mode := range []telemetry.Mode{telemetry.ModeAFSK1200, telemetry.ModeHADES200, telemetry.ModeCW} {
		quiet := make([]float32, voiceRateHz/4)
		samples := withNoise(slices.Concat(quiet, transmission(mode, modem.Waveform{RateHz: voiceRateHz}), quiet), 0.03)
		_, want := hear(mode, modem.Options{RateHz: voiceRateHz}, samples)
		rough := interfere(samples, sim.Interference{Birdie: sim.Nuisance{Hz: 1700, LevelDB: 25}}, voiceRateHz)
		_, got := hear(mode, modem.Options{RateHz: voiceRateHz}, rough)
		if len(want) != 1 || len(got) != 1 || !bytes.Equal(got[0].Bytes, want[0].Bytes) {
			t.Errorf("%s gave %d frames", mode, len(got))
		}
	}
}

// idleThenFrame returns 1200 baud BPSK that sends flags for a long time before its frame.
func idleThenFrame(seconds int) (samples []float32) {
	const perSymbol = voiceRateHz / 1200
	for _, level := range hdlc.Levels([][]byte{frame}, seconds*1200/8, 20, false) {
		for range perSymbol {
			carrier := real(dsp.Phasor(1500 * float64(len(samples)) / voiceRateHz))
			samples = append(samples, 0.3*carrier*(2*float32(level)-1))
		}
	}
	return samples
}

func TestASignalsOwnLinesAreLeftAlone(t *testing.T) {
	w := modem.Waveform{RateHz: voiceRateHz}
	flat := bytes.Repeat([]byte(" "), 512)
	power := append([]byte{0x13}, make([]byte, 28)...)
	for name, c := range map[string]struct {
		mode    telemetry.Mode
		samples []float32
		frames  int
	}{
		"flags for half a minute": {mode: telemetry.ModeBPSK1200, samples: idleThenFrame(30), frames: 1},
		"blocks of one byte":      {mode: telemetry.ModeP3, samples: signal(telemetry.ModeP3, w, 0.3, 0, flat, flat, flat), frames: 3},
		"slow FSK without a pause": {
			mode: telemetry.ModeHADES50, frames: 6,
			samples: signal(telemetry.ModeHADES50, w, 0.3, 0, slices.Repeat([][]byte{power}, 6)...),
		},
		"FSK whose tones are true lines": {
			mode: telemetry.ModeHADES800, frames: 45,
			samples: signal(telemetry.ModeHADES800, w, 0.3, 0, slices.Repeat([][]byte{power}, 45)...),
		},
		"Morse of zeros": {
			mode: telemetry.ModeCW, frames: 1,
			samples: signal(telemetry.ModeCW, w, 0.3, 0, []byte("N0CALL 0000000000 0000000000")),
		},
		"a picture": {mode: telemetry.ModeRobot36, samples: signal(telemetry.ModeRobot36, w, 0.3, 0, greyScale()), frames: 1},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := testenv.Must(New([]telemetry.Mode{c.mode}, modem.Options{RateHz: voiceRateHz}))
			var frames []telemetry.Frame
			for second := range slices.Chunk(withNoise(c.samples, 0.05), voiceRateHz) {
				frames = append(frames, r.Process(second)...)
				if removed := r.Status().Removed; removed != nil {
					t.Fatalf("at %v it removes %v", r.Elapsed(), removed.Describe())
				}
			}
			frames = append(frames, r.Flush()...)
			if len(frames) != c.frames {
				t.Errorf("%d frames of %d", len(frames), c.frames)
			}
		})
	}
}

func BenchmarkCleaning(b *testing.B) {
	clean := slices.Repeat(withNoise(transmission(telemetry.ModeP3, modem.Waveform{RateHz: rateHz}), 0.3), 10)
	for _, c := range []struct {
		name    string
		samples []float32
		noClean bool
	}{
		{name: "off", samples: clean, noClean: true},
		{name: "on", samples: clean},
		{name: "birdie", samples: interfere(clean, sim.Interference{Birdie: shack.Birdie}, rateHz)},
		{name: "all three", samples: interfere(clean, shack, rateHz)},
	} {
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				hear(telemetry.ModeP3, modem.Options{RateHz: rateHz, NoClean: c.noClean}, c.samples)
			}
			audioS := float64(b.N*len(c.samples)) / rateHz
			b.ReportMetric(1000*b.Elapsed().Seconds()/audioS, "ms/s")
		})
	}
}
