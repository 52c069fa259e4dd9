// Package modes is the one table of sound-card modes. A new modem needs a row
// in it and nothing else: the receiver, the simulator, the command line and
// the sensitivity ladder all read the table.
package modes

import (
	"fmt"
	"slices"
	"strings"

	"birdwatch/decode/telemetry"
	"birdwatch/radio/modem"
)

// Receiver is the kind of radio that turns a mode's signal into the audio that its modem takes.
type Receiver string

// The kinds of receiver. A transmitter of the same kind sends the mode.
const (
	ReceiverSSB Receiver = "SSB"
	ReceiverFM  Receiver = "FM"
)

// Row describes one mode.
type Row struct {
	Mode telemetry.Mode
	// About is one line for lists and help.
	About string
	// BitsPerS is the bit rate on the air, and 0 for Morse and pictures.
	BitsPerS float64
	// MinRateHz is the least sample rate that carries the mode.
	MinRateHz int
	// InAuto is set for the checksummed downlink modes, which auto runs.
	InAuto bool
	// LowHz and HighHz bound the search for the audio carrier or tones. They
	// are 0 for the FM modes, which need no tuning.
	LowHz, HighHz float64
	// AudioHz is the least audio bandwidth that an FM mode needs, and 0 for the others.
	AudioHz float64

	// Receiver is the kind of radio that the mode needs.
	Receiver Receiver
	// CentreHz is the audio frequency at which the carrier, or the middle of
	// two tones, is best heard. It is 0 for the FM modes.
	CentreHz float64
	// PassbandHz is the width of the narrowest receiver filter that passes the signal whole.
	PassbandHz int

	New      func(modem.Options) (modem.Demodulator, error)
	Modulate modem.Modulator
}

// All returns every row.
func All() []Row { return slices.Clone(table) }

// Find returns the row of a mode. Auto has none; see [Expand].
func Find(mode telemetry.Mode) (Row, error) {
	for _, row := range table {
		if row.Mode == mode {
			return row, nil
		}
	}
	return Row{}, unknown(string(mode), names())
}

// Parse returns the mode, or auto, that a user's word names, ignoring case.
func Parse(name string) (telemetry.Mode, error) {
	word, known := strings.ToLower(strings.TrimSpace(name)), append(names(), string(telemetry.ModeAuto))
	if !slices.Contains(known, word) {
		return "", unknown(name, known)
	}
	return telemetry.Mode(word), nil
}

// Expand returns the rows of the given modes, each once, with auto replaced by
// the modes that it runs. No modes at all mean auto.
func Expand(wanted []telemetry.Mode) ([]Row, error) {
	auto := len(wanted) == 0
	for _, mode := range wanted {
		if mode == telemetry.ModeAuto {
			auto = true
		} else if _, err := Find(mode); err != nil {
			return nil, err
		}
	}
	return slices.DeleteFunc(All(), func(row Row) bool {
		return (!auto || !row.InAuto) && !slices.Contains(wanted, row.Mode)
	}), nil
}

func names() []string {
	list := make([]string, len(table))
	for i, row := range table {
		list[i] = string(row.Mode)
	}
	return list
}

func unknown(name string, known []string) error {
	return fmt.Errorf("there is no mode %q: choose from %s", name, strings.Join(known, ", "))
}
