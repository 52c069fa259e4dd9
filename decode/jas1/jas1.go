// Package jas1 reads the text in which the JAS satellites send telemetry.
//
// FO-12's form is as recalled from the literature: no received frame and no
// calibration could be found, so its channels are given as raw counts.
package jas1

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"

	"birdwatch/decode/telemetry"
	"birdwatch/decode/text"
)

// The 40 channels are decimal counts, then three hex digits each, then three bits each.
const (
	Channels     = 40
	firstHex     = 27
	firstBinary  = 30
	stampLayout  = "06/01/02 15:04:05"
	groupCounts  = "Raw channels"
	groupDigital = "Raw status"
)

var headerForm = regexp.MustCompile(`^JAS[-\w]+ +(?:([RS][AB]|M\d) +)?'?(\d\d/\d\d/\d\d +\d\d:\d\d:\d\d)\s*`)

// Decode fills in a report from the information field of an FO-12 beacon, and reports whether it is one.
func Decode(info []byte, r *telemetry.Report) bool {
	m := headerForm.FindStringSubmatch(string(info))
	if m == nil || m[1] == "" {
		return false
	}
	code, body := m[1], string(info[len(m[0]):])
	r.OnBoardTime, _ = time.Parse(stampLayout, strings.Join(strings.Fields(m[2]), " ")) // zero if it is no date
	r.Kind, r.Values = "telemetry", []telemetry.Value{
		telemetry.TextValue("frame", "Frame type", "Header", code), telemetry.TextValue("clock", "On-board time", "Header", m[2]),
	}
	switch {
	case code[0] == 'M':
		r.Kind, r.Role, r.Values = "message "+code[1:], telemetry.RoleBulletin, nil
	case code[1] == 'A':
		r.Values = append(r.Values, channels(strings.Fields(body))...)
	}
	if code[0] == 'S' {
		r.Kind, r.Role = "stored telemetry", telemetry.RoleEvent
	}
	return true
}

// channels gives nothing unless every word is sound, since a lost one would shift the rest.
func channels(words []string) (values []telemetry.Value) {
	if len(words) != Channels {
		return nil
	}
	for i, word := range words {
		base, group, class := 10, groupCounts, telemetry.ClassAnalogue
		if i >= firstHex {
			base, group, class = 16, groupDigital, telemetry.ClassDigital
		}
		if i >= firstBinary {
			base = 2
		}
		raw, err := strconv.ParseUint(word, base, 12)
		if err != nil {
			return nil
		}
		v := telemetry.RawValue(fmt.Sprintf("ch%02d", i), fmt.Sprintf("Channel %02d", i), group, class, int64(raw))
		if base == 10 {
			v.GaugeMax, v.Headline = 999, i < 8
		} else {
			v.Text = word
		}
		values = append(values, v)
	}
	return values
}

// Encode returns the information field of a real-time FO-12 beacon.
func Encode(at time.Time, counts [Channels]int) []byte {
	out := []byte("JAS-1 RA " + at.UTC().Format(stampLayout))
	for i, n := range counts {
		if out = append(out, ' '); i%10 == 0 {
			out[len(out)-1] = '\r'
		}
		switch {
		case i >= firstBinary:
			out = fmt.Appendf(out, "%03b", n&7)
		case i >= firstHex:
			out = fmt.Appendf(out, "%03X", n&0xFFF)
		default:
			out = fmt.Appendf(out, "%03d", max(0, min(999, n)))
		}
	}
	return append(out, '\r')
}

// Unhex returns the bytes that FO-29 writes as hex pairs, after a header line if there is one.
func Unhex(info []byte) (payload []byte, ok bool) {
	payload, err := text.ParseHex(strings.Join(strings.Fields(headerForm.ReplaceAllString(string(info), "")), " "))
	return payload, err == nil && len(payload) > 0
}
