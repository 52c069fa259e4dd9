package trial

import (
	"bufio"
	"bytes"
	"image"
	"image/png"
	"slices"
	"testing"

	"birdwatch/assets/testenv"
	"birdwatch/decode/ax25"
	"birdwatch/decode/telemetry"
	"birdwatch/radio/audio"
	"birdwatch/radio/modem"
	"birdwatch/radio/modem/modes"
)

// Signal returns a mode's signal for some frames.
func Signal(mode telemetry.Mode, frames ...[]byte) []float32 {
	row, err := modes.Find(mode)
	if err != nil {
		panic(err)
	}
	samples, err := row.Modulate(frames, modem.Waveform{RateHz: RateHz})
	if err != nil {
		panic(err)
	}
	return samples
}

// Others returns the nuisances, and bursts of each mode that fits in a voice channel but for those named.
func Others(seconds float64, except ...telemetry.Mode) map[string][]float32 {
	packet := Bytes(ax25.Beacon(ax25.Address{Call: "N0CALL"}, ax25.Address{Call: "TEST"}, nil), 60, 1)
	frames := map[telemetry.Mode][]byte{
		telemetry.ModeP3:       Bytes(nil, 512, 1),
		telemetry.ModeFUNcube:  Bytes(nil, 256, 1),
		telemetry.ModeHADES50:  Bytes([]byte{0x17}, 24, 1),
		telemetry.ModeHADES200: Bytes([]byte{0x1C}, 29, 1),
		telemetry.ModeHADES800: Bytes([]byte{0x13}, 29, 1),
		telemetry.ModeBPSK1200: packet,
		telemetry.ModeAFSK1200: packet,
		telemetry.ModeCW:       []byte("VVV DE N0CALL 599"),
		telemetry.ModeRobot36:  picture(),
	}
	all := Nuisances(seconds)
	for mode, frame := range frames {
		if slices.Contains(except, mode) {
			continue
		}
		burst := append(Signal(mode, frame), Silence(0.5)...)
		bursts := slices.Repeat(burst, Samples(seconds)/len(burst)+1)
		all[string(mode)] = Noisy(bursts[:Samples(seconds)], 0.05, 4)
	}
	return all
}

func picture() []byte {
	grey := image.NewGray(image.Rect(0, 0, 16, 12))
	grey.Pix = Bytes(nil, len(grey.Pix), 1)
	var out bytes.Buffer
	_ = png.Encode(&out, grey) // a buffer cannot fail
	return out.Bytes()
}

// Recording returns one of the reference recordings, which must have been made at [RateHz].
func Recording(tb testing.TB, name string) (samples []float32) {
	tb.Helper()
	file := bufio.NewReader(bytes.NewReader(testenv.ReadData(tb, name)))
	r := testenv.Must(audio.Open(tb.Context(), file, 0))
	if r.RateHz != RateHz {
		tb.Fatalf("%s has %d samples a second", name, r.RateHz)
	}
	for {
		more, err := r.Read()
		if err != nil {
			return samples
		}
		samples = append(samples, more...)
	}
}
