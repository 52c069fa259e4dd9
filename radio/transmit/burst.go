package transmit

import (
	"birdwatch/decode/catalog"
	"birdwatch/decode/telemetry"
	"birdwatch/radio/modem"
	"birdwatch/radio/modem/modes"
)

// Burst is one transmission.
type Burst struct {
	Mode   telemetry.Mode
	Frames [][]byte
	// Confirmed says that the operator has agreed to it.
	Confirmed bool
	// Inverted swaps the tones of a chess move, for a transmitter on the lower sideband.
	Inverted bool
	// Ready, which may be nil, is asked just before keying, and its error refuses the burst.
	// The burst has its turn by then, so [Guard.WhileIdle] runs nothing until the burst is over.
	Ready func() error
}

// CarrierHz returns the audio frequency of a mode's carrier, or of the middle of its tones. It is 0 for an FM mode.
func (s Settings) CarrierHz(mode telemetry.Mode) float64 {
	if catalog.FramingOf(mode) == catalog.FramingHADES {
		return (s.OneHz + s.ZeroHz) / 2
	}
	row, _ := modes.Find(mode) // a mode that has no row has no carrier
	return row.CentreHz
}

// Audio returns a burst as it is sent to a sound card, without lead-in or tail.
func (s Settings) Audio(b Burst, rateHz int) ([]float32, error) {
	row, err := modes.Find(b.Mode)
	if err != nil {
		return nil, err
	}
	w := modem.Waveform{RateHz: rateHz, Scrambled: s.Scrambled}
	if catalog.FramingOf(b.Mode) == catalog.FramingHADES {
		w.CarrierHz = s.CarrierHz(b.Mode)
		w.ShiftHz = s.ZeroHz - s.OneHz
	}
	if b.Inverted {
		w.ShiftHz = -w.ShiftHz
	}
	samples, err := row.Modulate(b.Frames, w)
	for i := range samples {
		samples[i] *= float32(s.Level)
	}
	return samples, err
}
