package receiver

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"slices"
	"testing"

	"birdwatch/assets/testenv"
	"birdwatch/decode/ax25"
	"birdwatch/decode/telemetry"
	"birdwatch/radio/dsp"
	"birdwatch/radio/modem"
	"birdwatch/radio/modem/modes"
)

const rateHz = 48000

var frame = ax25.Beacon(ax25.Address{Call: "N0CALL"}, ax25.Address{Call: "TEST"}, bytes.Repeat([]byte("telemetry "), 8))

func signal(mode telemetry.Mode, w modem.Waveform, gain float32, sigma float64, frames ...[]byte) []float32 {
	w.RateHz = cmp.Or(w.RateHz, rateHz)
	samples := testenv.Must(testenv.Must(modes.Find(mode)).Modulate(frames, w))
	for i := range samples {
		samples[i] *= gain
	}
	dsp.NewNoise(1).Add(samples, sigma)
	return samples
}

func TestAutoNamesEachModeOnceATransmission(t *testing.T) {
	r := testenv.Must(New(nil, modem.Options{RateHz: rateHz}))
	var sorter Sorter
	var got []telemetry.Mode
	samples := slices.Concat(signal(telemetry.ModeBPSK1200, modem.Waveform{}, 0.001, 0, frame, frame), signal(telemetry.ModeFSK9600, modem.Waveform{}, 0.001, 0, frame), signal(telemetry.ModeAFSK1200, modem.Waveform{}, 0.001, 0, frame))
	for i := range samples {
		samples[i] += 0.3 // very quiet, on a large offset
	}
	for _, f := range append(sorter.Add(r.Process(samples), r.Elapsed()), sorter.Flush(r.Flush())...) {
		got = append(got, f.Mode)
	}
	if fmt.Sprint(got) != "[bpsk1200 bpsk1200 fsk9600 afsk1200]" {
		t.Error(got)
	}
}

func TestLockAndUpOrDownAsOnTheJAS1Modem(t *testing.T) {
	for carrierHz, want := range map[float64]string{1450: "DOWN", 1520: "", 1680: "", 1750: "UP"} {
		r := testenv.Must(New([]telemetry.Mode{telemetry.ModeBPSK1200}, modem.Options{RateHz: 8000}))
		r.Process(signal(telemetry.ModeBPSK1200, modem.Waveform{RateHz: 8000, CarrierHz: carrierHz}, 0.3, 0.03, frame, frame))
		if s := r.Status(); !s.Modem.Locked || s.Tune != want || math.Abs(s.Modem.CarrierHz-carrierHz) > 10 {
			t.Errorf("at %g Hz: locked %v at %g, %q", carrierHz, s.Modem.Locked, s.Modem.CarrierHz, s.Tune)
		}
	}
}
