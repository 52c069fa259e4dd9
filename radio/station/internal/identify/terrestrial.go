package identify

import (
	"regexp"
	"slices"

	"birdwatch/decode/aprs"
	"birdwatch/decode/ax25"
	"birdwatch/decode/catalog"
	"birdwatch/decode/telemetry"
)

var (
	// programForm is the destination by which APRS programs name themselves.
	programForm = regexp.MustCompile(`^AP[A-Z0-9]{2,4}$`)
	// aliasForm is a path that asks somebody to repeat a packet, which no satellite's own beacon has need of.
	aliasForm = regexp.MustCompile(`^(WIDE\d?|TRACE\d?|RELAY|TCPIP|NOGATE|RFONLY|ARISS|APRSAT)$`)
)

// terrestrial judges a frame that names no satellite, and would be one's only because that is being listened for.
// Absent says that the satellite is below the horizon, and that the frame fits no layout of its.
func (id *Identifier) terrestrial(r telemetry.Report, absent bool) bool {
	f, err := ax25.Parse(r.Frame.Bytes)
	if err != nil || r.Kind != catalog.KindAX25 && r.Kind != "aprs" {
		return false
	}
	asksForRelay := slices.ContainsFunc(f.Via, func(hop ax25.Hop) bool { return aliasForm.MatchString(hop.Call) })
	switch {
	case absent, f.From.Call == id.Call, asksForRelay:
		return true
	case f.Type != ax25.UI: // part of somebody's connection
		return f.Type != ax25.I || len(f.Via) > 0 || f.To.Call == id.Call
	}
	return programForm.MatchString(f.To.Call) || aprs.Describe(f) != "" && !isStatusOrTelemetry(f.Info)
}

// isStatusOrTelemetry picks out the two forms of APRS that satellites also use for their own beacons.
func isStatusOrTelemetry(info []byte) bool { return info[0] == '>' || info[0] == 'T' }
