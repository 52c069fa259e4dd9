package tnc

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"birdwatch/decode/tomlfile"
)

// Settings is the [tnc] table. A parameter that is nil is left as the TNC has it.
type Settings struct {
	// Preset names the commands that put a known TNC into KISS. Start lists more, and Exit those for leaving.
	Preset string   `toml:"preset"`
	Start  []string `toml:"start"`
	Exit   []string `toml:"exit"`
	// RTS and DTR raise those lines, for a TNC that needs them.
	RTS bool `toml:"rts"`
	DTR bool `toml:"dtr"`

	TXDelayMS   *int  `toml:"txdelay_ms"`
	Persistence *int  `toml:"persistence"`
	SlotTimeMS  *int  `toml:"slot_time_ms"`
	FullDuplex  *bool `toml:"full_duplex"`
	// RawHADES says that the modem takes a clear HADES packet and sends it as 50 bit/s FSK.
	RawHADES bool `toml:"raw_hades"`
}

// presets holds each TNC's commands. An empty one is a further pause.
var presets = map[string][]string{
	"tnc2":       {"AWLEN 8", "PARITY 0", "RESTART", "", "KISS ON", "RESTART", ""},
	"pk232mbx":   {"KISS $01"},
	"pk232":      {"AWLEN 8", "PARITY 0", "RESTART", "", "CONMODE TRANS", "TRACE OFF", "HID OFF", "BEACON EVERY 0", "PACKET", "RAWHDLC ON", "HPOLL OFF", "PPERSIST ON", "KISS ON", "HOST ON"},
	"kantronics": {"INTFACE KISS", "RESET", "", "", "", "", ""},
	"tm-d710":    {"TC 1", "", "TN 2,0", "", "", "", "", "", "", "", "HBAUD 1200", "KISS ON", "RESTART", ""},
	"th-d75":     {"TN 2,0", ""},
	"wa8ded":     {"\x1b@K"},
}

// Validate returns a [*tomlfile.KeyError] for a value that is not allowed.
func (s Settings) Validate() error {
	if _, known := presets[s.Preset]; !known && s.Preset != "" {
		return &tomlfile.KeyError{Key: "preset", Problem: "must be one of " + strings.Join(slices.Sorted(maps.Keys(presets)), ", ")}
	}
	for _, p := range []struct {
		key   string
		value *int
		most  int
	}{{"txdelay_ms", s.TXDelayMS, 2550}, {"persistence", s.Persistence, 255}, {"slot_time_ms", s.SlotTimeMS, 2550}} {
		if p.value != nil && (*p.value < 0 || *p.value > p.most) {
			return &tomlfile.KeyError{Key: p.key, Problem: fmt.Sprintf("must be from 0 to %d", p.most)}
		}
	}
	return nil
}
