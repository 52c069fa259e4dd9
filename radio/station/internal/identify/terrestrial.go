package identify

import (
	"bytes"
	"maps"
	"regexp"
	"slices"
	"time"

	"birdwatch/decode/aprs"
	"birdwatch/decode/ax25"
	"birdwatch/decode/catalog"
)

const (
	// neighbourMemory is longer than the gap between a local station's beacons, and short
	// enough that a satellite heard by a wrong clock is not disowned for long.
	neighbourMemory = 2 * time.Hour
	maxNeighbours   = 1024
)

var (
	// programForm is the destination by which APRS programs name themselves.
	programForm = regexp.MustCompile(`^AP[A-Z0-9]{2,4}$`)
	// aliasForm is a path that asks somebody to repeat a packet, which no satellite's own beacon has need of.
	aliasForm = regexp.MustCompile(`^(WIDE\d?|TRACE\d?|RELAY|TCPIP|NOGATE|RFONLY|ARISS|APRSAT)$`)
)

// sentByPeople reports whether a packet that names no satellite has a form that a satellite's own would not have.
func sentByPeople(f ax25.Frame, sat *catalog.Satellite, ownCall string) bool {
	asksForRelay := slices.ContainsFunc(f.Via, func(hop ax25.Hop) bool { return aliasForm.MatchString(hop.Call) })
	forMailbox := sat.Mailbox != "" && f.To.String() == sat.Mailbox
	switch {
	case f.From.Call == ownCall, asksForRelay, forMailbox:
		return true
	case f.Type == ax25.I: // which a few satellites use for their telemetry
		return len(f.Via) > 0 || f.To.Call == ownCall || isText(f.Info)
	case f.Type != ax25.UI: // part of somebody's connection
		return true
	case programForm.MatchString(f.To.Call):
		return true
	}
	return aprs.Describe(f) != "" && !isStatusOrTelemetry(f.Info)
}

// isStatusOrTelemetry picks out the two forms of APRS that satellites also use for their own beacons.
func isStatusOrTelemetry(info []byte) bool { return info[0] == '>' || info[0] == 'T' }

func isText(info []byte) bool {
	isControl := func(r rune) bool { return r < ' ' && r != '\r' && r != '\n' && r != '\t' }
	return !bytes.ContainsFunc(info, isControl)
}

// neighbour is an address that was heard while a satellite was down, and so is not that satellite's.
type neighbour struct {
	sat  string
	from ax25.Address
}

// neighbours holds when each was last heard so.
type neighbours map[neighbour]time.Time

func (all neighbours) add(n neighbour, now time.Time) {
	if len(all) >= maxNeighbours {
		maps.DeleteFunc(all, func(old neighbour, _ time.Time) bool { return !all.has(old, now) })
	}
	if len(all) < maxNeighbours {
		all[n] = now
	}
}

func (all neighbours) has(n neighbour, now time.Time) bool {
	heard, known := all[n]
	return known && now.Sub(heard).Abs() <= neighbourMemory
}
