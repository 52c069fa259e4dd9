package transmit

import (
	"birdwatch/decode/tomlfile"
	"birdwatch/radio/hamlib"
)

// The ways to a transmitter.
const (
	ViaAudio = "audio"
	ViaKISS  = "kiss"
)

// The ways to key one.
const (
	PTTVOX     = "vox"
	PTTRTS     = "rts"
	PTTDTR     = "dtr"
	PTTRigctld = "rigctld"
)

// Settings is the [transmit] table. While Via is empty nothing can be sent.
type Settings struct {
	Via string `toml:"via"`
	// Device is the sound output, and empty for the default one. Level is of full scale.
	Device   string  `toml:"device"`
	Level    float64 `toml:"level"`
	LeadInMS int     `toml:"lead_in_ms"`
	TailMS   int     `toml:"tail_ms"`

	PTT string `toml:"ptt"`
	// PTTPort is a serial port, or rigctld's HOST:PORT. PTTInvert keys with the line low.
	PTTPort     string  `toml:"ptt_port"`
	PTTInvert   bool    `toml:"ptt_invert"`
	MaxKeyDownS float64 `toml:"max_key_down_s"`
	// PTTData has rigctld key the radio's data input, and not its microphone.
	PTTData bool `toml:"ptt_data"`

	// OneHz and ZeroHz are the tones of a chess move, which the operator never published.
	OneHz  float64 `toml:"one_hz"`
	ZeroHz float64 `toml:"zero_hz"`
	// Scrambled adds the G3RUH scrambler to BPSK.
	Scrambled bool `toml:"scrambled"`
}

// DefaultSettings allow no transmission.
func DefaultSettings() Settings {
	return Settings{
		Level:       0.5,
		LeadInMS:    150,
		TailMS:      50,
		PTT:         PTTVOX,
		MaxKeyDownS: 30,
		OneHz:       1000,
		ZeroHz:      2000,
	}
}

// Validate returns a [*tomlfile.KeyError] for a value that is not allowed.
func (s Settings) Validate() error {
	if err := s.validatePTT(); err != nil {
		return err
	}
	if s.OneHz == s.ZeroHz {
		return tomlfile.Problemf("zero_hz", "must differ from one_hz")
	}
	problems := []error{
		tomlfile.OneOf("via", s.Via, ViaAudio, ViaKISS, ""),
		tomlfile.Within("level", s.Level, 0.001, 1),
		tomlfile.Within("lead_in_ms", s.LeadInMS, 0, 5000),
		tomlfile.Within("tail_ms", s.TailMS, 0, 5000),
		tomlfile.Within("max_key_down_s", s.MaxKeyDownS, 0.1, 180),
		tomlfile.Within("one_hz", s.OneHz, 200, 3500),
		tomlfile.Within("zero_hz", s.ZeroHz, 200, 3500),
	}
	for _, problem := range problems {
		if problem != nil {
			return problem
		}
	}
	return nil
}

func (s Settings) validatePTT() error {
	if err := tomlfile.OneOf("ptt", s.PTT, PTTRTS, PTTDTR, PTTRigctld, PTTVOX); err != nil {
		return err
	}
	switch {
	case s.PTT != PTTVOX && s.PTTPort == "":
		return tomlfile.Problemf("ptt", `needs a ptt_port: a serial port, or for rigctld "localhost:4532"`)
	case s.PTT == PTTRigctld && hamlib.CheckAddress(s.PTTPort) != nil:
		return tomlfile.Under("ptt_port", hamlib.CheckAddress(s.PTTPort))
	case s.PTTData && s.PTT != PTTRigctld:
		return tomlfile.Problemf("ptt_data", `needs ptt = "rigctld"`)
	}
	return nil
}

// NeedsUnkeying reports whether the transmitter stays on until it is told otherwise.
func (s Settings) NeedsUnkeying() bool { return s.Via == ViaAudio && s.PTT != PTTVOX }

// KeyedBySound reports whether any audio played to a device might key the transmitter.
// The default output goes by more than one name, so it could be any device.
func (s Settings) KeyedBySound(device string) bool {
	isDefault := func(name string) bool { return name == "" || name == "default" }
	return s.Via == ViaAudio && s.PTT == PTTVOX && (device == s.Device || isDefault(device) || isDefault(s.Device))
}
