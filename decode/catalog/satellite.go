// Package catalog knows the satellites: what each is called, where it
// transmits, and how its frames become named values.
package catalog

import (
	"time"

	"birdwatch/decode/layout"
	"birdwatch/decode/telemetry"
)

// Satellite is one entry of the catalogue, as its file gives it.
type Satellite struct {
	// ID is the lower-case name that commands take, such as "ao-40". It is the file's name.
	ID      string   `toml:"-"`
	Name    string   `toml:"name"`
	Aliases []string `toml:"aliases"`
	// NORAD is 0 for a satellite that has no catalogue number.
	NORAD  int    `toml:"norad"`
	Status Status `toml:"status"`
	// Since is the day or month on which the status began, such as "2025-02-13", or empty.
	Since string `toml:"since"`
	// About is one line on what the satellite is and sends.
	About string `toml:"about"`
	// DownlinkHz and UplinkHz are 0 when unknown.
	DownlinkHz int64 `toml:"downlink_hz"`
	UplinkHz   int64 `toml:"uplink_hz"`
	// Modes are the downlink's, the main one first.
	Modes      []telemetry.Mode `toml:"modes"`
	UplinkMode telemetry.Mode   `toml:"uplink_mode"`
	// Mailbox is the callsign of the mailbox on board, if there is one.
	Mailbox string `toml:"mailbox"`
	// Chess is set for a satellite that plays.
	Chess bool `toml:"chess"`

	// Framing is what wraps the fields. Callsigns, Address and Header then say
	// which AX.25 frames, HADES packets and Phase 3 blocks are this satellite's.
	Framing   Framing  `toml:"framing"`
	Callsigns []string `toml:"callsigns"`
	Address   int      `toml:"address"`
	Header    string   `toml:"header"`
	// Payload says how an AX.25 information field is written: "bytes", "hex" or "jas1".
	Payload string `toml:"payload"`

	// Orbit is set when the file gives plain Keplerian elements.
	Orbit *Orbit `toml:"orbit"`
	// LongitudeDeg, east being positive, is set for a satellite that is kept geostationary.
	LongitudeDeg *float64 `toml:"longitude_deg"`
	// Link holds the satellite's side of a link budget, as far as it is published.
	Link Link `toml:"link"`
	// MeasurementBits is the size of one stored measurement, for a data budget, or 0.
	MeasurementBits int64 `toml:"measurement_bits"`

	// Layout holds the kinds of frame.
	Layout layout.Layout `toml:"-"`
}

// Framing names what wraps a satellite's fields.
type Framing string

// The framings.
const (
	FramingAX25  Framing = "ax25"
	FramingHADES Framing = "hades"
	FramingP3    Framing = "p3"
	// FramingPlain has fields from the first byte, as in FUNcube and CC1100 frames.
	FramingPlain Framing = "plain"
)

// State returns the status with its date, such as "re-entered 2025-02-13".
func (s *Satellite) State() string {
	switch {
	case s.Since == "":
		return string(s.Status)
	case s.Status == StatusReentered:
		return string(s.Status) + " " + s.Since
	}
	return string(s.Status) + " since " + s.Since
}

// Channels returns every channel of the layout once, in the order of the file.
func (s *Satellite) Channels() (channels []*telemetry.Channel) {
	seen := map[string]bool{}
	for _, frame := range s.Layout {
		for _, c := range frame.Channels() {
			if !seen[c.ID] {
				channels, seen[c.ID] = append(channels, c), true
			}
		}
	}
	return channels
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
