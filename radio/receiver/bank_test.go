package receiver

import (
	"slices"
	"testing"

	"birdwatch/assets/testenv"
	"birdwatch/decode/telemetry"
	"birdwatch/radio/modem"
)

type brokenDemodulator struct{ modem.Demodulator }

func (brokenDemodulator) Process([]float32) []telemetry.Frame { panic("index out of range") }

func withABrokenLane() *Receiver {
	both := []telemetry.Mode{telemetry.ModeBPSK1200, telemetry.ModeAFSK1200}
	r := testenv.Must(New(both, modem.Options{RateHz: rateHz}))
	for _, l := range r.bank.lanes {
		if l.Mode == telemetry.ModeAFSK1200 {
			l.demodulator = brokenDemodulator{Demodulator: l.demodulator}
		}
	}
	return r
}

func TestADemodulatorThatPanicsIsStartedAfreshAndCostsTheOthersNothing(t *testing.T) {
	samples := slices.Concat(
		signal(telemetry.ModeBPSK1200, modem.Waveform{}, 0.3, 0.01, frame),
		make([]float32, rateHz),
		signal(telemetry.ModeAFSK1200, modem.Waveform{}, 0.3, 0.01, frame))
	for _, size := range []int{1000, len(samples)} { // on one core, and shared
		r := withABrokenLane()
		var crashes []error
		r.SurvivePanics(func(cause error) { crashes = append(crashes, cause) })
		var frames []telemetry.Frame
		for chunk := range slices.Chunk(samples, size) {
			frames = append(frames, r.Process(chunk)...)
		}
		frames = append(frames, r.Flush()...)
		if len(frames) != 2 || len(crashes) != 1 {
			t.Fatalf("%d frames and the crashes %v", len(frames), crashes)
		}
		testenv.Refuses(t, crashes[0], "afsk1200", "index out of range")
	}
}

func TestAPanicThatNobodyHasAskedToSurviveReachesTheCaller(t *testing.T) {
	defer func() {
		if cause := recover(); cause != "index out of range" {
			t.Errorf("recovered %v", cause)
		}
	}()
	withABrokenLane().Process(make([]float32, rateHz))
}
