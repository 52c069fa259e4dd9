// Package config reads config.toml and the user's satellite files.
package config

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"regexp"
	"strings"

	"birdwatch/decode/telemetry"
	"birdwatch/decode/tomlfile"
	"birdwatch/radio/audio"
	"birdwatch/radio/forward"
	"birdwatch/radio/gps"
	"birdwatch/radio/input"
	"birdwatch/radio/link"
	"birdwatch/radio/mailbox"
	"birdwatch/radio/modem/modes"
	"birdwatch/radio/orbits"
	"birdwatch/radio/steer"
	"birdwatch/radio/tnc"
	"birdwatch/radio/transmit"
	"birdwatch/tracking/place"
)

// The bounds on the lists whose every element costs a search or a receiver.
const (
	maxSatellites = 1000
	maxInputs     = 100
)

// Config is config.toml. The manual explains each key.
type Config struct {
	Call  string `toml:"call"`
	Place string `toml:"place"`
	// Satellites are followed in this order of priority.
	Satellites      []string       `toml:"satellites"`
	Inputs          []string       `toml:"inputs"`
	Mode            telemetry.Mode `toml:"mode"`
	RawRateHz       int            `toml:"raw_rate_hz"`
	Repair          bool           `toml:"repair"`
	Clean           bool           `toml:"clean"`
	TrustUnchecked  bool           `toml:"trust_unchecked"`
	MinElevationDeg float64        `toml:"min_elevation_deg"`
	// MonitorDevice is the speaker, and empty for the default output.
	MonitorDevice string `toml:"monitor_device"`

	Display    Display               `toml:"display"`
	Recording  Recording             `toml:"recording"`
	TNC        tnc.Settings          `toml:"tnc"`
	Transmit   transmit.Settings     `toml:"transmit"`
	Mailbox    mailbox.Settings      `toml:"mailbox"`
	Elements   orbits.Settings       `toml:"elements"`
	Link       link.Settings         `toml:"link"`
	Radio      steer.RadioSettings   `toml:"radio"`
	Rotator    steer.RotatorSettings `toml:"rotator"`
	GPS        gps.Settings          `toml:"gps"`
	KISSServer forward.KISSSettings  `toml:"kiss_server"`
	SiDS       forward.SiDSSettings  `toml:"sids"`

	source *tomlfile.File
}

// Display is the [display] table.
type Display struct {
	ASCII      bool   `toml:"ascii"`
	Colour     string `toml:"colour"`
	Background string `toml:"background"`
	LocalTime  bool   `toml:"local_time"`
	Bell       bool   `toml:"bell"`
}

// Validate returns a [*tomlfile.KeyError] for a value that is not allowed.
func (d Display) Validate() error {
	return cmp.Or(tomlfile.OneOf("colour", d.Colour, "auto", "none", "16", "256", "true"), tomlfile.OneOf("background", d.Background, "auto", "dark", "light"))
}

// Recording is the [recording] table.
type Recording struct {
	// QuotaMB is the room for the audio of passes; 0 records none.
	QuotaMB int64 `toml:"quota_mb"`
}

// Default returns the configuration of a user who has none.
func Default() Config {
	return Config{
		RawRateHz: audio.CardRateHz,
		Repair:    true,
		Clean:     true,
		Display:   Display{Colour: "auto", Background: "auto"},
		Transmit:  transmit.DefaultSettings(),
		Mailbox:   mailbox.DefaultSettings(),
		Elements:  orbits.DefaultSettings(),
		Link:      link.DefaultSettings(),
		Radio:     steer.DefaultRadioSettings(),
		Rotator:   steer.DefaultRotatorSettings(),
	}
}

func readSmall(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	content, err := io.ReadAll(io.LimitReader(file, tomlfile.MaxBytes+1))
	return content, errors.Join(err, file.Close())
}

// Load reads a file. One that is not there gives the defaults.
func Load(path string) (Config, error) {
	content, err := readSmall(path)
	if errors.Is(err, fs.ErrNotExist) {
		return Default(), nil
	} else if err != nil {
		return Config{}, err
	}
	return Parse(path, content)
}

// Parse reads a configuration. Its errors name the file, the line and the remedy.
func Parse(name string, content []byte) (c Config, err error) {
	c = Default()
	if c.source, err = tomlfile.Decode(name, content, &c); err != nil {
		return c, err
	}
	c.Call, c.Mode = strings.ToUpper(strings.TrimSpace(c.Call)), telemetry.Mode(strings.ToLower(string(c.Mode)))
	return c, c.source.Locate(c.validate())
}

// LocateKey gives an error that was found later the file and the line of its key.
func (c Config) LocateKey(key string, err error) error {
	if c.source == nil {
		return err
	}
	return c.source.Locate(tomlfile.Under(key, err))
}

var callForm = regexp.MustCompile(`(?i)^([A-Z0-9]+/)?[A-Z0-9]*[0-9][A-Z0-9]*(/[A-Z0-9]+)?(-(\d|1[0-5]))?$`)

// CheckCall refuses what cannot be a callsign.
func CheckCall(call string) error {
	if !callForm.MatchString(call) || len(call) < 3 || len(call) > 16 {
		return fmt.Errorf("%q is not a callsign: write it as N0CALL, with an SSID such as -1 if wanted", call)
	}
	return nil
}

func (c Config) validate() error {
	if len(c.Satellites) > maxSatellites {
		return tomlfile.Problemf("satellites", "is over the limit of %d: list only those to follow", maxSatellites)
	}
	if len(c.Inputs) > maxInputs {
		return tomlfile.Problemf("inputs", "is over the limit of %d: list only those in use", maxInputs)
	}
	var call, at, mode error
	if c.Call != "" {
		call = CheckCall(c.Call)
	}
	if c.Place != "" {
		_, at = place.Parse(c.Place)
	}
	if c.Mode != "" {
		_, mode = modes.Parse(string(c.Mode))
	}
	for _, spec := range c.Inputs {
		if _, err := input.Parse(spec, input.Options{}); err != nil {
			return tomlfile.Under("inputs", err)
		}
	}
	if c.SiDS.URL != "" && (c.Call == "" || c.Place == "" && c.GPS.Port == "") {
		return tomlfile.Problemf("sids.url", "needs call and place to be set, since every upload names them")
	}
	return cmp.Or(
		tomlfile.Under("call", call), tomlfile.Under("place", at), tomlfile.Under("mode", mode),
		tomlfile.Within("raw_rate_hz", c.RawRateHz, audio.MinRateHz, audio.MaxRateHz), tomlfile.Within("min_elevation_deg", c.MinElevationDeg, -5, 85),
		tomlfile.Within("recording.quota_mb", c.Recording.QuotaMB, 0, 10_000_000),
		tomlfile.Under("display", c.Display.Validate()), tomlfile.Under("tnc", c.TNC.Validate()), tomlfile.Under("transmit", c.Transmit.Validate()),
		tomlfile.Under("mailbox", c.Mailbox.Validate()), tomlfile.Under("elements", c.Elements.Validate()), tomlfile.Under("link", c.Link.Validate()),
		tomlfile.Under("radio", c.Radio.Validate()), tomlfile.Under("rotator", c.Rotator.Validate()), tomlfile.Under("gps", c.GPS.Validate()),
		tomlfile.Under("kiss_server", c.KISSServer.Validate()), tomlfile.Under("sids", c.SiDS.Validate()))
}
