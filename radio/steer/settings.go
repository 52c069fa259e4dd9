package steer

import (
	"cmp"

	"birdwatch/decode/tomlfile"
	"birdwatch/radio/hamlib"
)

// The words that settings take.
const (
	off     = "off"
	split   = "split"
	manual  = "manual"
	usualTX = "VFOB"
	noVFO   = "none"
)

// RadioSettings is the [radio] table. While Address is empty there is no radio.
type RadioSettings struct {
	Address string `toml:"address"`
	// Uplink is "off" for a radio that sends where it listens, "split" for its other VFO, the
	// HOST:PORT of a second rigctld, or "manual" for a transmitter that the operator tunes.
	Uplink string `toml:"uplink"`
	// The converters' oscillators are taken off the frequencies on the air.
	DownlinkConverterHz int64 `toml:"downlink_converter_hz"`
	UplinkConverterHz   int64 `toml:"uplink_converter_hz"`
	StepHz              int64 `toml:"step_hz"`
	// AFC is "off" or "on". "usb" and "lsb" are on too, and name the sideband of a radio that does not tell.
	AFC string `toml:"afc"`
	// TransmitVFO is the VFO that split is turned on with, or "none" to leave that to the operator. Empty is VFOB.
	TransmitVFO string `toml:"transmit_vfo"`
	// KeepMode leaves the radio's mode and filter to the operator.
	KeepMode bool `toml:"keep_mode"`
	// IgnoreDial takes no turn of the dial for a correction.
	IgnoreDial bool `toml:"ignore_dial"`
	// HandTuned has a station leave the radio as it is, and only [Shack.Inspect] it before a burst. It is no key.
	HandTuned bool `toml:"-"`
}

// DefaultRadioSettings tune the downlink alone.
func DefaultRadioSettings() RadioSettings {
	return RadioSettings{Uplink: off, StepHz: 10, AFC: off, TransmitVFO: usualTX}
}

// Validate returns a [*tomlfile.KeyError] for a value that is not allowed.
func (s RadioSettings) Validate() error {
	isAddress := s.Uplink != "" && hamlib.CheckAddress(s.Uplink) == nil
	if s.Uplink != off && s.Uplink != split && s.Uplink != manual && !isAddress {
		return tomlfile.Problemf("uplink",
			`must be "off", "split", "manual", or a second rigctld such as "localhost:4534"`)
	}
	if err := hamlib.CheckAddress(s.Address); err != nil {
		return tomlfile.Under("address", err)
	}
	if err := tomlfile.Within("step_hz", s.StepHz, 1, 25_000); err != nil {
		return err
	}
	if err := tomlfile.OneOf("afc", s.AFC, off, "on", "usb", "lsb"); err != nil {
		return err
	}
	return tomlfile.OneOf("transmit_vfo", cmp.Or(s.TransmitVFO, usualTX), "VFOA", "VFOB", "Main", "Sub", noVFO)
}

// SteersUplink reports whether a transmitter is tuned as well as the receiver.
func (s RadioSettings) SteersUplink() bool { return s.Uplink != off && s.Uplink != manual }

// SendsElsewhere reports whether the transmitter is another radio, of which nothing is known.
func (s RadioSettings) SendsElsewhere() bool { return s.Uplink == manual }

// statedSideband returns the one that the AFC setting names, if it names one.
func (s RadioSettings) statedSideband() sideband {
	switch s.AFC {
	case "usb":
		return upper
	case "lsb":
		return lower
	}
	return noSideband
}

// dialHz returns the nearest frequency that the radio is told.
func (s RadioSettings) dialHz(hz float64) int64 { return nearest(hz, max(1, s.StepHz)) }
