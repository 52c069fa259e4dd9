// Package hadesfsk is the wide-shift FSK of URESAT-1 and the HADES family, as a
// sideband receiver hears it: two tones anywhere in the audio, either way up.
package hadesfsk

import (
	"cmp"
	"errors"

	"birdwatch/decode/fec"
	"birdwatch/decode/hades"
	"birdwatch/decode/telemetry"
	"birdwatch/radio/modem"
	"birdwatch/radio/modem/internal/stream"
)

// The audio that is searched, and the middle of the two tones that is usual.
const (
	MinRateHz = 6000
	LowHz     = 250
	CentreHz  = 1500
	HighHz    = 3400
)

// Modem is one speed.
type Modem struct {
	Mode telemetry.Mode
	Baud int
	// shiftHz and training are what the modulator sends.
	shiftHz             float64
	training, perSymbol int
}

// The speeds.
var (
	Baud50  = Modem{telemetry.ModeHADES50, 50, 1000, 8, 128}
	Baud200 = Modem{telemetry.ModeHADES200, 200, 1125, 16, 32}
	Baud800 = Modem{telemetry.ModeHADES800, 800, 1600, 32, 16}
)

// Modulate is a [modem.Modulator]. The lower tone is a 1, unless the shift is negative.
func (m Modem) Modulate(frames [][]byte, w modem.Waveform) ([]float32, error) {
	if err := stream.CheckRate(m.Mode, w.RateHz, MinRateHz); err != nil {
		return nil, err
	}
	var air []byte
	for _, frame := range frames {
		if len(frame) == 0 {
			return nil, errors.New("a HADES packet needs at least its type byte")
		}
		air = append(air, hades.Burst(frame, m.training)...)
	}
	// A byte more keeps a transmitter's fall from cutting the last bit.
	bits := fec.Unpack(append(air, hades.Training))
	centre, shift := cmp.Or(w.CarrierHz, CentreHz), cmp.Or(w.ShiftHz, m.shiftHz)
	return stream.Tones(w, float64(len(bits))/float64(m.Baud), func(t float64) float64 {
		return centre + shift*(0.5-float64(bits[int(t*float64(m.Baud))]))
	}), nil
}
