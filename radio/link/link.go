// Package link puts a satellite's file and the station's settings together into a link budget.
package link

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"birdwatch/decode/catalog"
	"birdwatch/decode/telemetry"
	"birdwatch/decode/tomlfile"
	"birdwatch/radio/modem/modes"
	"birdwatch/tracking/budget"
)

// Settings is the [link] table: the station's side.
type Settings struct {
	PowerW               float64 `toml:"power_w"`
	LineLossDB           float64 `toml:"line_loss_db"`
	GainDBi              float64 `toml:"gain_dbi"`
	BeamwidthDeg         float64 `toml:"beamwidth_deg"`
	PointingErrorDeg     float64 `toml:"pointing_error_deg"`
	AntennaTemperatureK  float64 `toml:"antenna_temperature_k"`
	NoiseFigureDB        float64 `toml:"noise_figure_db"`
	ImplementationLossDB float64 `toml:"implementation_loss_db"`
}

// DefaultSettings are the station of the AtmoCube thesis.
func DefaultSettings() Settings { return Settings{40, 2.7, 15, 15, 1.5, 3500, 9, 2} }

// Validate returns a [*tomlfile.KeyError] for a value that is not allowed.
func (s Settings) Validate() error {
	return cmp.Or(
		tomlfile.Within("power_w", s.PowerW, 0.001, 10_000), tomlfile.Within("line_loss_db", s.LineLossDB, 0, 50),
		tomlfile.Within("gain_dbi", s.GainDBi, -30, 80), tomlfile.Within("beamwidth_deg", s.BeamwidthDeg, 0.1, 360),
		tomlfile.Within("pointing_error_deg", s.PointingErrorDeg, 0, 90), tomlfile.Within("antenna_temperature_k", s.AntennaTemperatureK, 1, 100_000),
		tomlfile.Within("noise_figure_db", s.NoiseFigureDB, 0, 40), tomlfile.Within("implementation_loss_db", s.ImplementationLossDB, 0, 20))
}

func (s Settings) terminal() budget.Terminal {
	return budget.Terminal{
		PowerW: s.PowerW, TransmitLineLossDB: s.LineLossDB, ReceiveLineLossDB: s.LineLossDB, GainDBi: s.GainDBi, BeamwidthDeg: s.BeamwidthDeg,
		PointingErrorDeg: s.PointingErrorDeg, AntennaTemperatureK: s.AntennaTemperatureK, NoiseFigureDB: s.NoiseFigureDB,
	}
}

// figures reads a satellite's side, and keeps the keys of those that its file lacks.
type figures struct{ missing []string }

func (f *figures) need(key string, value *float64) float64 {
	if value == nil {
		f.missing = append(f.missing, key)
	}
	return optional(value)
}

func optional(value *float64) float64 {
	if value == nil {
		return 0
	}
	return *value
}

// Downlink returns the channel from a satellite, or an error that names the figures which its file lacks.
func Downlink(sat *catalog.Satellite, s Settings) (budget.Channel, error) {
	var f figures
	bird := antenna(sat.Link, &f)
	bird.PowerW, bird.TransmitLineLossDB = f.need("power_w", sat.Link.PowerW), f.need("transmit_line_loss_db", sat.Link.TransmitLineLossDB)
	mode := append(slices.Clone(sat.Modes), "")[0]
	return f.channel(sat, s, "downlink", mode, budget.Channel{From: bird, To: s.terminal(), FreqHz: sat.DownlinkHz})
}

// Uplink is [Downlink] for the other direction.
func Uplink(sat *catalog.Satellite, s Settings) (budget.Channel, error) {
	var f figures
	bird := antenna(sat.Link, &f)
	bird.ReceiveLineLossDB = f.need("receive_line_loss_db", sat.Link.ReceiveLineLossDB)
	bird.AntennaTemperatureK, bird.NoiseFigureDB = f.need("antenna_temperature_k", sat.Link.AntennaTemperatureK), f.need("noise_figure_db", sat.Link.NoiseFigureDB)
	return f.channel(sat, s, "uplink", sat.UplinkMode, budget.Channel{From: s.terminal(), To: bird, FreqHz: sat.UplinkHz})
}

func antenna(l catalog.Link, f *figures) budget.Terminal {
	return budget.Terminal{GainDBi: f.need("gain_dbi", l.GainDBi), BeamwidthDeg: optional(l.BeamwidthDeg), PointingErrorDeg: optional(l.PointingErrorDeg)}
}

func (f *figures) channel(sat *catalog.Satellite, s Settings, direction string, mode telemetry.Mode, c budget.Channel) (budget.Channel, error) {
	row, _ := modes.Find(mode) // no mode has no bit rate
	if c.FreqHz == 0 {
		f.missing = append(f.missing, direction+"_hz")
	}
	if row.BitsPerS == 0 {
		f.missing = append(f.missing, "a mode with a bit rate")
	}
	if len(f.missing) > 0 {
		return c, fmt.Errorf("no %s budget for %s: its file lacks %s", direction, sat.Name, strings.Join(f.missing, ", "))
	}
	c.BitsPerS, c.PacketBits, c.ImplementationLossDB, c.Modulation = row.BitsPerS, budget.PayloadBits+budget.OverheadBits, s.ImplementationLossDB, budget.FSK
	if slices.Contains([]telemetry.Mode{telemetry.ModeP3, telemetry.ModeFUNcube, telemetry.ModeBPSK1200, telemetry.ModeBPSK9600}, mode) {
		c.Modulation = budget.BPSK
	}
	c.RequiredEbN0DB = cmp.Or(optional(sat.Link.RequiredEbN0DB), c.Modulation.RequiredEbN0DB())
	return c, nil
}
