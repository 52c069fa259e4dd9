package phase3_test

import (
	"bytes"
	"slices"
	"testing"

	"birdwatch/assets/testenv"
	"birdwatch/decode/p3"
	"birdwatch/decode/telemetry"
	"birdwatch/radio/dsp"
	"birdwatch/radio/modem"
	"birdwatch/radio/modem/internal/trial"
	"birdwatch/radio/modem/phase3"
)

// kind is a frame, with the noise that puts it 4 dB over its threshold.
type kind struct {
	phase3.Modem
	name             string
	size             int
	bitsPerS, ebN0DB float64
}

var kinds = []kind{
	{Modem: phase3.Beacon, name: "uncoded", size: 512, bitsPerS: 400, ebN0DB: 12},
	{Modem: phase3.Beacon, name: "FEC", size: 256, bitsPerS: 400 * 2048 / 5200.0, ebN0DB: 8},
	{Modem: phase3.FUNcube, name: "FUNcube", size: 256, bitsPerS: 1200 * 2048 / 5200.0, ebN0DB: 8},
}

func (k kind) frame() []byte { return trial.Bytes(nil, k.size, 1) }

func (k kind) sigma(signal []float32) float64 {
	return dsp.NoiseSigma(dsp.MeanPower(signal), k.ebN0DB, k.bitsPerS, trial.RateHz)
}

func TestTuningStepsCostNoFrame(t *testing.T) {
	const syncS = 1.04 // the middle of an uncoded block's sync word
	tunings := map[string]func(float64) float64{
		"100 Hz every 2 s":        trial.Sawtooth(100, 2),
		"60 Hz twice a second":    trial.Sawtooth(-60, 0.5),
		"a step in the sync word": trial.Sawtooth(-100, syncS),
	}
	for _, k := range kinds {
		signal := trial.Signal(k.Mode, k.frame())
		for name, tuning := range tunings {
			got := trial.Hear(k.New, trial.Noisy(trial.Shifted(signal, tuning), k.sigma(signal), 1))
			once := len(got.Frames) == 1 && got.Final.Counts.Syncs == 1
			if !once || !bytes.Equal(got.Frames[0].Bytes, k.frame()) {
				t.Errorf("%s, %s: %+v", k.name, name, got.Final.Counts)
			}
		}
	}
}

func TestADamagedFrameFailsOnceAndSaysWhen(t *testing.T) {
	for _, k := range kinds {
		signal := trial.Signal(k.Mode, k.frame())
		// The second half is another frame's, which has the same sync vector.
		other := trial.Signal(k.Mode, trial.Bytes(nil, k.size, 2))
		copy(signal[len(signal)/2:], other[len(signal)/2:])
		got := trial.Hear(k.New, trial.Noisy(signal, k.sigma(signal), 1))
		if got.Final.Counts != (modem.Counts{Syncs: 1, Failed: 1}) || got.CountFell || len(got.Final.Failures) != 1 {
			t.Errorf("%s: %+v at %v", k.name, got.Final.Counts, got.Final.Failures)
			continue
		}
		failure := got.Final.Failures[0]
		middleS := (failure.From + failure.To).Seconds() / 2
		testenv.Near(t, k.name+"'s middle", middleS, float64(len(signal))/trial.RateHz/2, 0.1)
	}
}

func TestASyncWordInsideABlockIsNoFailure(t *testing.T) {
	block := trial.Bytes(nil, 512, 1)
	copy(block[300:], p3.SyncBytes())
	got := trial.Hear(phase3.Beacon.New, trial.Noisy(trial.Signal(telemetry.ModeP3, block, block), 0.1, 1))
	if got.Final.Counts != (modem.Counts{Syncs: 2, Good: 2}) || got.CountFell {
		t.Errorf("%+v, fell %v", got.Final.Counts, got.CountFell)
	}
}

func TestABlockThatStopsPutsTheLockOutAndFailsOnce(t *testing.T) {
	k := kinds[0]
	cut := trial.Signal(k.Mode, k.frame())[:trial.Samples(8)]
	got := trial.Hear(k.New, trial.Noisy(slices.Concat(cut, trial.Silence(7)), k.sigma(cut), 1))
	testenv.Near(t, "the end of the lock", got.LockedUntilS, 9, 0.6)
	if got.Final.Counts != (modem.Counts{Syncs: 1, Failed: 1}) || got.Last.HasEbN0 || got.Last.Receiving != "" {
		t.Errorf("%+v, receiving %q", got.Final.Counts, got.Last.Receiving)
	}
}

func TestOtherSoundsGiveNoLockAndNoCount(t *testing.T) {
	for name, samples := range trial.Others(8) {
		for _, m := range []phase3.Modem{phase3.Beacon, phase3.FUNcube} {
			got := trial.Hear(m.New, samples)
			if m.Mode == telemetry.ModeFUNcube && name == string(telemetry.ModeBPSK1200) {
				got.LockedS = 0 // it is the same modulation
			}
			if name != string(m.Mode) && !got.Unmoved() {
				t.Errorf("%s took %s for its own: %+v, locked for %.1f s", m.Mode, name, got.Final.Counts, got.LockedS)
			}
		}
	}
}

func TestAStepThatTurnsThePhaseOverIsRepaired(t *testing.T) {
	k := kinds[0]
	const stepS = 7
	signal := trial.Shifted(trial.Signal(k.Mode, k.frame()), trial.Sawtooth(100, stepS))
	for i := trial.Samples(stepS); i < len(signal); i++ {
		signal[i] = -signal[i]
	}
	got := trial.Hear(k.New, trial.Noisy(signal, k.sigma(signal), 1))
	if got.Final.Counts != (modem.Counts{Syncs: 1, Repaired: 1}) || !bytes.Equal(got.Frames[0].Bytes, k.frame()) {
		t.Errorf("%+v", got.Final.Counts)
	}
}
