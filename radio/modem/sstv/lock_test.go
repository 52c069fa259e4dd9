package sstv_test

import (
	"slices"
	"testing"

	"birdwatch/assets/testenv"
	"birdwatch/decode/telemetry"
	"birdwatch/radio/modem"
	"birdwatch/radio/modem/hadesfsk"
	"birdwatch/radio/modem/internal/trial"
	"birdwatch/radio/modem/sstv"
)

func TestOtherSoundsGiveNoPicture(t *testing.T) {
	sounds := trial.Others(5, telemetry.ModeRobot36)
	var packets [][]byte
	for seed := range uint64(30) {
		packets = append(packets, trial.Bytes([]byte{0x17}, 24, seed))
	}
	onSync := modem.Waveform{RateHz: trial.RateHz, CarrierHz: 1700, ShiftHz: 1000}
	sounds["FSK with a tone at the pitch of the pulses"] = testenv.Must(hadesfsk.Baud200.Modulate(packets, onSync))
	sounds["a real Morse beacon"] = trial.Recording(t, "cw/co58_xi-v.wav")[:trial.Samples(60)]
	for name, samples := range sounds {
		if got := trial.Hear(sstv.New, samples); !got.Unmoved() {
			t.Errorf("took %s for a picture: %+v", name, got.Final.Counts)
		}
	}
}

func TestAPictureThatStopsPutsTheLockOut(t *testing.T) {
	cut := slices.Concat(trial.Others(3)[string(telemetry.ModeRobot36)], trial.Silence(4))
	got := trial.Hear(sstv.New, trial.Noisy(cut, 0.05, 1))
	testenv.Near(t, "the end of the lock", got.LockedUntilS, 4.5, 0.6)
	if got.Final.Counts != (modem.Counts{Syncs: 1, Failed: 1}) || len(got.Final.Failures) != 1 {
		t.Errorf("%+v at %v", got.Final.Counts, got.Final.Failures)
	}
}
