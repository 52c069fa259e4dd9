package tomlfile

import (
	"errors"
	"strings"
	"testing"

	"birdwatch/decode/text"
)

type station struct {
	Callsign string   `toml:"callsign"`
	Inputs   []string `toml:"inputs"`
	Rig      struct {
		Port     uint16  `toml:"port"`
		LeadInMs float64 `toml:"lead_in_ms"`
		Enabled  bool    `toml:"enabled"`
	} `toml:"rig"`
	Frames []struct {
		Kind   string `toml:"kind"`
		Fields []struct {
			Offset int `toml:"offset"`
		} `toml:"field"`
	} `toml:"frame"`
}

func TestMistakesNameLineAndRemedy(t *testing.T) {
	for content, want := range map[string]string{
		"\ncalsign = 'N0CALL'":          `c.toml:2: calsign: unknown key; did you mean "callsign"?`,
		"[rig]\nlead_in = 3":            `c.toml:2: rig.lead_in: unknown key; did you mean "lead_in_ms"?`,
		"[rig]\nzebra = 3":              "the keys here are enabled, lead_in_ms, port",
		"[rig]\ncallsign = 'N0CALL'":    "move it above the first [table]",
		"enabled = true":                "move it under [rig]",
		"[rig]\r\rport = '4532'":        "c.toml:3: rig.port: must be a whole number",
		"[rig]\nport = 99999":           "c.toml:2: integer value 99999",
		"[rig]\nenabled = 1":            "must be true or false",
		"inputs = 'audio'":              "must be a list in [brackets]",
		"inputs = [\n'a',\n3]":          "c.toml:3: inputs[1]: must be text",
		"[frame]\nkind = 'a'\nkinb = 1": "[[double brackets]]",
		"callsign = N0CALL":             `text in "quotes"`,
		"callsign = “N0CALL”":           "straight quotes",
		`callsign = "C:\data"`:          "single quotes",
		"callsign='a'\ncallsign='b'":    "c.toml:2: ",
		"[[frame]]\n[[frame]]\nfield = [\n{offset = 1},\n{ofset = 2}]": "c.toml:5: frame[1].field[1].ofset: unknown key",
		strings.Repeat("#", MaxBytes+1):                                "limit of 1 MB",
		"inputs = " + strings.Repeat("[", MaxBytes-10):                 "c.toml:1: ",
	} {
		if _, err := Decode("c.toml", []byte(content), &station{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40q: got %.200v, want %q", content, err, want)
		}
	}
}

func TestLocate(t *testing.T) {
	s := station{Callsign: "N0CALL"}
	f, err := Decode("c.toml", []byte("\xef\xbb\xbf[rig]\r\nport = 1\n[[frame]]\n[[frame]]\n[[frame.field]]\noffset = 3"), &s)
	if err != nil || s.Callsign != "N0CALL" || s.Frames[1].Fields[0].Offset != 3 {
		t.Fatal(s, err)
	}
	for want, err := range map[string]error{
		"c.toml:2: rig.port: bad":                 Under("rig", &KeyError{"port", "bad"}),
		"c.toml:1: rig.enabled: bad":              &KeyError{"rig.enabled", "bad"},
		"c.toml:6: frame[1].field[0].offset: bad": &KeyError{"frame[1].field[0].offset", "bad"},
		"c.toml:4: frame[1]: bad":                 Under("frame[1]", errors.New("bad")),
		"c.toml: callsign: bad":                   &KeyError{"callsign", "bad"},
	} {
		if got := f.Locate(err).Error(); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
	if err := f.Locate(Under("rig", nil)); err != nil {
		t.Errorf("nil became %v", err)
	}
}

func FuzzDecode(f *testing.F) {
	f.Add("[rig]\nport = 1\n[[frame]]\nfield = [{offset = 1}, {\"\\u001b\" = 2}]")
	f.Fuzz(func(t *testing.T, content string) {
		_, err := Decode("c.toml", []byte(content), &station{})
		var located *Error
		if err != nil && (!errors.As(err, &located) || text.Clean(err.Error()) != err.Error()) {
			t.Fatalf("unfit error %q", err)
		}
	})
}
