// Package catalog knows the satellites: what each is called, where it
// transmits, and how its frames become named values.
package catalog

import (
	"time"

	"birdwatch/decode/telemetry"
)

// Satellite is one entry of the catalogue.
type Satellite struct {
	// ID is the lower-case name that commands take, such as "ao-40".
	ID, Name string
	Aliases  []string
	// NORAD is 0 for a satellite that has no catalogue number.
	NORAD  int
	Status Status
	// Since is the day on which the status began, and zero when unknown.
	Since time.Time
	// About is one line on what the satellite is and sends.
	About string
	// DownlinkHz and UplinkHz are 0 when unknown.
	DownlinkHz, UplinkHz int64
	// Modes are the downlink's, the main one first.
	Modes      []telemetry.Mode
	UplinkMode telemetry.Mode
	// Mailbox is the callsign of the mailbox on board, if there is one.
	Mailbox string
	// Chess is set for a satellite that plays.
	Chess bool
	// Orbit is set when the file gives plain Keplerian elements.
	Orbit *Orbit
	// Link holds the satellite's side of a link budget, as far as it is published.
	Link Link
}

// Status says whether a satellite can be heard.
type Status string

// The states that a satellite can be in.
const (
	StatusActive    Status = "active"
	StatusSilent    Status = "silent"
	StatusReentered Status = "re-entered"
	// StatusStudy is a design that was never launched.
	StatusStudy Status = "study"
)

// Orbit is a set of mean Keplerian elements.
type Orbit struct {
	Epoch             time.Time `toml:"epoch"`
	InclinationDeg    float64   `toml:"inclination_deg"`
	RAANDeg           float64   `toml:"raan_deg"`
	Eccentricity      float64   `toml:"eccentricity"`
	ArgPerigeeDeg     float64   `toml:"arg_perigee_deg"`
	MeanAnomalyDeg    float64   `toml:"mean_anomaly_deg"`
	MeanMotionRevsDay float64   `toml:"mean_motion_revs_day"`
}

// Link is the satellite's radio. A nil figure is one that nobody has published.
type Link struct {
	PowerW              *float64 `toml:"power_w"`
	TransmitLineLossDB  *float64 `toml:"transmit_line_loss_db"`
	ReceiveLineLossDB   *float64 `toml:"receive_line_loss_db"`
	GainDBi             *float64 `toml:"gain_dbi"`
	BeamwidthDeg        *float64 `toml:"beamwidth_deg"`
	PointingErrorDeg    *float64 `toml:"pointing_error_deg"`
	AntennaTemperatureK *float64 `toml:"antenna_temperature_k"`
	NoiseFigureDB       *float64 `toml:"noise_figure_db"`
	// RequiredEbN0DB overrides the figure that follows from the modulation.
	RequiredEbN0DB *float64 `toml:"required_ebn0_db"`
}
