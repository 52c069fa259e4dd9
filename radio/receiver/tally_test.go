package receiver

import (
	"slices"
	"testing"
	"time"

	"birdwatch/assets/testenv"
	"birdwatch/decode/telemetry"
	"birdwatch/radio/modem"
	"birdwatch/radio/modem/modes"
)

func TestATransmissionCountsOnceByItsBestResult(t *testing.T) {
	failureAt := func(second int) failure {
		from := time.Duration(second) * time.Second
		return failure{Span: modem.Span{From: from, To: from + time.Second}, mode: telemetry.ModeCC1100}
	}
	frameAt := func(second int) telemetry.Frame {
		signal := telemetry.Signal{Offset: time.Duration(second) * time.Second, Duration: time.Second}
		return telemetry.Frame{Check: telemetry.CheckOK, Signal: &signal}
	}
	var counted tally
	counted.fail(failureAt(1)) // and then heard well
	counted.pass(frameAt(1))
	counted.pass(frameAt(2)) // and then lost by a slower modem
	counted.fail(failureAt(2))
	counted.fail(failureAt(3)) // by two modems
	counted.fail(failureAt(3))
	counted.fail(failureAt(9))
	counted.settle(5 * time.Second)
	counted.fail(failureAt(3))
	if got, want := counted.counts(), (modem.Counts{Syncs: 4, Good: 2, Failed: 1}); got != want {
		t.Errorf("counted %+v, want %+v", got, want)
	}
}

func TestAutoCountsCleanFramesOfEveryModeAsGoodAlone(t *testing.T) {
	t.Parallel()
	var samples []float32
	sent := 0
	for _, row := range testenv.Must(modes.Expand(nil)) {
		if testing.Short() && row.BitsPerS < 4800 {
			continue
		}
		samples = slices.Concat(samples, make([]float32, rateHz/2), transmission(row.Mode, modem.Waveform{RateHz: rateHz}))
		sent++
	}
	r := testenv.Must(New(nil, modem.Options{RateHz: rateHz}))
	r.Process(withNoise(slices.Concat(samples, make([]float32, 7*rateHz)), 0.02))
	status := r.Status()
	if want := (modem.Counts{Syncs: sent, Good: sent}); status.Counts != want || status.Modem.Locked {
		t.Errorf("counted %+v, want %+v; %s is locked: %v", status.Counts, want, status.Modem.Mode, status.Modem.Locked)
	}
}

func TestAWeakFrameCountsAsOneFailure(t *testing.T) {
	const sent = 6
	long := slices.Concat(frame, frame, frame)
	var samples []float32
	for range sent {
		samples = slices.Concat(samples, make([]float32, rateHz/2), signal(telemetry.ModeBPSK1200, modem.Waveform{}, 0.1, 0, long))
	}
	r, _ := hear(telemetry.ModeAuto, modem.Options{RateHz: rateHz}, withNoise(samples, 0.135))
	counts := r.Status().Counts
	if counts.Failed < sent/2 || counts.Good+counts.Repaired+counts.Failed > sent {
		t.Errorf("%d weak frames were counted as %+v", sent, counts)
	}
}
