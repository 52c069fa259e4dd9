package psk_test

import (
	"slices"
	"testing"

	"birdwatch/assets/testenv"
	"birdwatch/decode/ax25"
	"birdwatch/decode/telemetry"
	"birdwatch/radio/dsp"
	"birdwatch/radio/modem"
	"birdwatch/radio/modem/internal/psk"
	"birdwatch/radio/modem/internal/stream"
	"birdwatch/radio/modem/internal/trial"
	"birdwatch/radio/modem/modes"
)

// Frames are tried through the packet modem, and through its other users in package phase3.
var bpsk1200 = testenv.Must(modes.Find(telemetry.ModeBPSK1200))

// bare is a receiver with no framing behind it, so that its lock is all its own.
type bare struct{ *psk.Receiver }

func (b bare) Block(samples []float32) []telemetry.Frame {
	b.Process(samples)
	return nil
}

func (b bare) Status() modem.Status { return b.Receiver.Status(modem.Status{}, 0.8) }

func newBare(o modem.Options) (modem.Demodulator, error) {
	r := psk.New(psk.Design{
		Baud: 1200, PerSymbol: 4, Pulse: stream.RootRaisedCosine(0.45), LowHz: 600, HighHz: 2800, TopHz: 3700,
		Ridge: dsp.RidgeOptions{Size: 512, Hop: 128, Lag: 4, StepCost: 1, JumpCost: 20}, Smooth: 1,
		Group: 8, Tolerance: 0.02, PhaseSpan: 64,
	}, o.RateHz)
	return stream.New(bare{Receiver: r}, o.RateHz, r.Delay()), nil
}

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
		got := trial.Hear(newBare, trial.Noisy(slices.Concat(signal, after), sigma, 1))
		testenv.Near(t, "before "+name+", the lock's length", got.LockedS, lengthS, 0.7)
		testenv.Near(t, "before "+name+", the lock's end", got.LockedUntilS, lengthS+0.8, 0.7)
	}
}

func TestOtherSoundsGiveNoLock(t *testing.T) {
	for name, samples := range trial.Others(5, telemetry.ModeBPSK1200, telemetry.ModeFUNcube) {
		if got := trial.Hear(newBare, samples); got.LockedS > 0 {
			t.Errorf("locked to %s for %.1f s", name, got.LockedS)
		}
	}
}
