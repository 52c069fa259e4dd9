package hadesfsk_test

import (
	"bytes"
	"slices"
	"testing"

	"birdwatch/assets/testenv"
	"birdwatch/radio/dsp"
	"birdwatch/radio/modem"
	"birdwatch/radio/modem/hadesfsk"
	"birdwatch/radio/modem/internal/trial"
)

var speeds = []hadesfsk.Modem{hadesfsk.Baud50, hadesfsk.Baud200, hadesfsk.Baud800}

func packet(seed uint64) []byte { return trial.Bytes([]byte{0x17}, 24, seed) }

// usual adds noise 4 dB under that at which half of the packets arrive unrepaired.
func usual(m hadesfsk.Modem, samples []float32) []float32 {
	return trial.Noisy(samples, dsp.NoiseSigma(0.5, 14, float64(m.Baud), trial.RateHz), 1)
}

func TestTuningStepsCostNoPacket(t *testing.T) {
	const syncS = 72.0 / 50 // the middle of the slowest speed's sync word
	tunings := map[string]func(float64) float64{
		"100 Hz a second":         trial.Sawtooth(100, 1),
		"150 Hz twice a second":   trial.Sawtooth(-150, 0.5),
		"50 Hz every 3 s":         trial.Sawtooth(50, 3),
		"a step in the sync word": trial.Sawtooth(-150, syncS),
	}
	for _, m := range speeds {
		for name, tuning := range tunings {
			signal := trial.Shifted(trial.Signal(m.Mode, packet(1)), tuning)
			got := trial.Hear(m.New, usual(m, signal))
			once := len(got.Frames) == 1 && got.Final.Counts.Syncs == 1
			if !once || !bytes.Equal(got.Frames[0].Bytes, packet(1)) {
				t.Errorf("%s, %s: %+v", m.Mode, name, got.Final.Counts)
			}
		}
	}
}

func TestADamagedPacketFailsOnceAndSaysWhen(t *testing.T) {
	m := hadesfsk.Baud200
	damaged := trial.Signal(m.Mode, packet(1))
	clear(damaged[trial.Samples(1.2):trial.Samples(1.28)])
	signal := slices.Concat(trial.Silence(1), damaged, trial.Signal(m.Mode, packet(2)), trial.Silence(1))
	got := trial.Hear(m.New, trial.Noisy(signal, 0.3, 1))
	if got.Last.Counts != (modem.Counts{Syncs: 2, Good: 1, Failed: 1}) || got.CountFell || len(got.Last.Failures) != 1 {
		t.Fatalf("%+v, fell %v, at %v", got.Last.Counts, got.CountFell, got.Last.Failures)
	}
	testenv.Near(t, "its start", got.Last.Failures[0].From.Seconds(), 1.56, 0.05)
	testenv.Near(t, "its end", got.Last.Failures[0].To.Seconds(), 2.76, 0.05)
}

func TestAPacketThatStopsPutsTheLockOutAndFailsOnce(t *testing.T) {
	m := hadesfsk.Baud50
	cut := trial.Signal(m.Mode, trial.Bytes([]byte{0x67}, 133, 1))[:trial.Samples(3)]
	for name, samples := range map[string][]float32{
		"into noise":   usual(m, slices.Concat(cut, trial.Silence(3))),
		"into silence": slices.Concat(usual(m, cut), trial.Silence(3)),
		"at the end":   usual(m, cut),
	} {
		got := trial.Hear(m.New, samples)
		testenv.Near(t, name+", the end of the lock", got.LockedUntilS, 3.2, 0.5)
		s := got.Final
		if s.Counts != (modem.Counts{Syncs: 1, Failed: 1}) || s.HasEbN0 || s.Eye != nil || s.Receiving != "" {
			t.Errorf("%s: %+v", name, s)
		}
	}
}

func TestOtherSoundsGiveNoLockAndNoCount(t *testing.T) {
	for name, samples := range trial.Others(4) {
		for _, m := range speeds {
			if name == string(m.Mode) {
				continue
			}
			if got := trial.Hear(m.New, samples); !got.Unmoved() {
				t.Errorf("%s took %s for its own: %+v", m.Mode, name, got.Final.Counts)
			}
		}
	}
}

// Noise makes a perfect sync word now and then, and what follows must show it up.
func TestASyncWordWithOnlyNoiseBehindItIsNothing(t *testing.T) {
	m := hadesfsk.Baud800
	const syncEndS = (32 + 2) * 8 / 800.0
	bare := slices.Concat(trial.Signal(m.Mode, packet(1))[:trial.Samples(syncEndS)], trial.Silence(0.2))
	if got := trial.Hear(m.New, usual(m, slices.Repeat(bare, 30))); !got.Unmoved() {
		t.Errorf("%+v, locked for %.1f s", got.Final.Counts, got.LockedS)
	}
}
