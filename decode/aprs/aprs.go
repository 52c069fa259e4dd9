// Package aprs puts APRS packets into words: positions (plain, compressed, Mic-E
// and raw NMEA), objects, items, messages, status, telemetry and third-party
// packets, by the APRS Protocol Reference 1.0.1.
package aprs

import (
	"fmt"
	"regexp"
	"strings"

	"birdwatch/decode/ax25"
	"birdwatch/decode/text"
)

const (
	stampLength = 7
	// nameLength is that of an object's name and of an addressee.
	nameLength = 9
	// mostRelays bounds third-party packets inside each other.
	mostRelays = 3
)

var (
	itemForm       = regexp.MustCompile(`^([^!_]{3,9})([!_])`)
	thirdPartyForm = regexp.MustCompile(`^([\w-]{1,9})>(\w{1,9})[\w,*-]*:`)
)

// Describe returns a packet in words, or "" if it is not APRS that we read.
func Describe(f ax25.Frame) string {
	if f.Type != ax25.UI || f.PID != ax25.NoLayer3 {
		return ""
	}
	return strings.TrimSpace(text.Clean(describe(f.To.Call, string(f.Info), 0)))
}

func describe(to, info string, relays int) string {
	if len(info) < 2 {
		return ""
	}
	body := info[1:]
	switch info[0] {
	case '!', '=':
		return position(body)
	case '/', '@':
		return position(body[min(len(body), stampLength):])
	case '`', '\'', 0x1C, 0x1D:
		return micE(to, body)
	case '$':
		return rawNMEA(info)
	case ';':
		return object(body)
	case ')':
		return item(body)
	case ':':
		return message(body)
	case '>':
		return "status: " + body
	case '}':
		return thirdParty(body, relays)
	}
	if readings, found := strings.CutPrefix(info, "T#"); found {
		return "telemetry, uncalibrated: " + strings.ReplaceAll(readings, ",", " ")
	}
	return ""
}

func message(body string) string {
	if len(body) <= nameLength || body[nameLength] != ':' {
		return ""
	}
	words, _, _ := strings.Cut(body[nameLength+1:], "{")
	return fmt.Sprintf("message to %s: %s", strings.TrimSpace(body[:nameLength]), words)
}

func object(body string) string {
	const positionAt = nameLength + 1 + stampLength
	if len(body) < positionAt || body[nameLength] != '*' && body[nameLength] != '_' {
		return ""
	}
	return named("object", body[:nameLength], body[nameLength], body[positionAt:])
}

func item(body string) string {
	m := itemForm.FindStringSubmatch(body)
	if m == nil {
		return ""
	}
	return named("item", m[1], m[2][0], body[len(m[0]):])
}

// named describes an object or an item. An underscore for its state takes it off the map.
func named(kind, name string, state byte, rest string) string {
	where := position(rest)
	if where == "" {
		return ""
	}
	name = strings.TrimSpace(name)
	if state == '_' {
		name += " (killed)"
	}
	return fmt.Sprintf("%s %s: %s", kind, name, where)
}

// thirdParty describes a packet that a gateway carries for another station, header and all.
func thirdParty(body string, relays int) string {
	m := thirdPartyForm.FindStringSubmatch(body)
	if m == nil || relays == mostRelays {
		return ""
	}
	info := body[len(m[0]):]
	words := describe(m[2], info, relays+1)
	if words == "" {
		words = info
	}
	return fmt.Sprintf("relays %s: %s", m[1], words)
}
