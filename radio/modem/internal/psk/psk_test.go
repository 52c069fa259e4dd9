package psk_test

import (
	"slices"
	"testing"

	"birdwatch/assets/testenv"
	"birdwatch/decode/ax25"
	"birdwatch/decode/telemetry"
	"birdwatch/radio/dsp"
	"birdwatch/radio/modem/internal/trial"
	"birdwatch/radio/modem/modes"
)

// The receiver is tried as the packet modem sets it up. Package phase3 tries its other two designs.
var bpsk1200 = testenv.Must(modes.Find(telemetry.ModeBPSK1200))

func packets(n uint64) []float32 {
	var frames [][]byte
	for seed := range n {
		head := ax25.Beacon(ax25.Address{Call: "N0CALL"}, ax25.Address{Call: "TEST"}, nil)
		frames = append(frames, trial.Bytes(head, 80, seed))
	}
	return trial.Signal(bpsk1200.Mode, frames...)
}

func TestTuningStepsCostNoPacket(t *testing.T) {
	signal := packets(12)
	sigma := dsp.NoiseSigma(dsp.MeanPower(signal), 10.5, 1200, trial.RateHz)
	for _, stepHz := range []float64{150, -150, 60} {
		stepped := trial.Shifted(signal, trial.Sawtooth(stepHz, 0.5))
		if got := trial.Hear(bpsk1200.New, trial.Noisy(stepped, sigma, 1)); len(got.Frames) != 12 {
			t.Errorf("steps of %g Hz left %d packets of 12", stepHz, len(got.Frames))
		}
	}
}

func TestTheLockLastsAsLongAsTheData(t *testing.T) {
	signal := packets(4)
	lengthS := float64(len(signal)) / trial.RateHz
	sigma := dsp.NoiseSigma(dsp.MeanPower(signal), 7, 1200, trial.RateHz)
	sequels := map[string][]float32{"noise": trial.Silence(3), "a carrier": trial.Nuisances(3)["a carrier"]}
	for name, after := range sequels {
		got := trial.Hear(bpsk1200.New, trial.Noisy(slices.Concat(signal, after), sigma, 1))
		testenv.Near(t, "before "+name+", the lock's length", got.LockedS, lengthS, 0.7)
		testenv.Near(t, "before "+name+", the lock's end", got.LockedUntilS, lengthS+0.8, 0.7)
	}
}

func TestOtherSoundsGiveNoLock(t *testing.T) {
	for name, samples := range trial.Others(5, telemetry.ModeBPSK1200, telemetry.ModeFUNcube) {
		if got := trial.Hear(bpsk1200.New, samples); got.LockedS > 0 {
			t.Errorf("locked to %s for %.1f s", name, got.LockedS)
		}
	}
}
