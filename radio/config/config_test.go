package config

import (
	"regexp"
	"testing"

	"birdwatch/assets/testenv"
)

func TestMistakesNameFileLineAndRemedy(t *testing.T) {
	for content, phrases := range map[string][]string{
		"cal = \"N0CALL\"": {":1", "call"}, "\nplace = \"nowhere\"": {":2", "LAT,LON"}, "call = 5": {":1", "call"}, "inputs = [\"udp:x\"]": {":1", "port"}, "mode = \"psk\"": {":1", "bpsk1200"},
		"[transmit]\nvia = \"radio\"": {":2", "audio"}, "[transmit]\nvia = \"audio\"\nptt = \"rts\"": {":3", "ptt_port"}, "[rotator]\n\npark = [500, 0]": {":3", "0 to 360"},
		"[tnc]\npreset = \"pk\"": {":2", "pk232"}, "[sids]\nurl = \"https://example.org\"": {":2", "call and place"},
	} {
		_, err := Parse("config.toml", []byte(content))
		testenv.Refuses(t, err, append(phrases, "config.toml")...)
	}
}

func TestTheStarterLoadsWithItsExamplesOnOrOff(t *testing.T) {
	starter := Starter("n0call", `52°48'N, 6°24'E`, []string{`kiss:\\.\COM12@9600`}, nil)
	if c := testenv.Must(Parse("config.toml", []byte(starter))); c.Call != "N0CALL" || c.Inputs[0] != `kiss:\\.\COM12@9600` || c.Transmit.Via != "" {
		t.Errorf("got %+v", c)
	}
	if c := testenv.Must(Parse("config.toml", regexp.MustCompile(`(?m)^# (\[|\w+ = )`).ReplaceAll([]byte(starter), []byte("$1")))); c.Transmit.Via == "" || c.Radio.Address == "" {
		t.Errorf("got %+v", c)
	}
}

func FuzzParse(f *testing.F) {
	f.Add(Starter("N0CALL", "JO32", nil, nil) + "[rotator]\npark = [1]")
	f.Fuzz(func(t *testing.T, content string) {
		if _, err := Parse("config.toml", []byte(content)); err != nil {
			testenv.Refuses(t, err, "config.toml")
		}
	})
}
