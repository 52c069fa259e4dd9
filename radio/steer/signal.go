package steer

import (
	"slices"

	"birdwatch/decode/telemetry"
	"birdwatch/radio/modem/modes"
)

// middleHz is the middle of an ordinary sideband filter.
const middleHz = 1500

// Signal is what a radio must be set for, to hear or send a mode. The zero value is a signal of unknown kind.
type Signal struct {
	Receiver modes.Receiver
	// AudioHz is the pitch at which the satellite's frequency is to fall on a sideband radio.
	AudioHz    float64
	PassbandHz int
	// Morse is set when a radio's CW mode serves as well as a sideband.
	Morse bool
}

// SignalOf returns the one setting of a radio that serves a satellite's modes best. It is that of
// the first mode that carries frames, or else of the first, with a filter for the others that it can hear too.
func SignalOf(wanted ...telemetry.Mode) Signal {
	var rows []modes.Row
	for _, mode := range wanted {
		if row, err := modes.Find(mode); err == nil { // auto says nothing of the signal
			rows = append(rows, row)
		}
	}
	if len(rows) == 0 {
		return Signal{}
	}
	carriesFrames := func(row modes.Row) bool { return row.BitsPerS > 0 }
	main := rows[max(0, slices.IndexFunc(rows, carriesFrames))]
	signal := Signal{Receiver: main.Receiver, AudioHz: main.CentreHz, Morse: main.Mode == telemetry.ModeCW}
	for _, row := range rows {
		if row.Receiver == main.Receiver && row.LowHz <= main.CentreHz && main.CentreHz <= row.HighHz {
			signal.PassbandHz = max(signal.PassbandHz, row.PassbandHz)
		}
	}
	if signal.Morse {
		// A narrow sideband filter sits around the middle of the voice band, and would miss a Morse pitch.
		signal.PassbandHz += 2 * int(middleHz-signal.AudioHz)
	}
	return signal
}
