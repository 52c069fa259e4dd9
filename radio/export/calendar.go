package export

import (
	"fmt"
	"io"
	"strings"
	"time"
	"unicode/utf8"

	"birdwatch/tracking/pass"
)

// Pass is a pass of a named satellite.
type Pass struct {
	Sat, Name string
	// Epoch is that of the elements.
	Epoch time.Time
	pass.Pass
	// AlwaysUp is set, in place of the pass, for a satellite that never sets.
	AlwaysUp *pass.Look
}

// utcZone stands in a calendar that has no event, since the format requires one component at least.
var utcZone = []string{
	"BEGIN:VTIMEZONE",
	"TZID:UTC",
	"BEGIN:STANDARD",
	"DTSTART:19700101T000000",
	"TZOFFSETFROM:+0000",
	"TZOFFSETTO:+0000",
	"END:STANDARD",
	"END:VTIMEZONE",
}

var calendarEscapes = strings.NewReplacer(`\`, `\\`, ",", `\,`, ";", `\;`)

// Calendar writes passes as an iCalendar file (RFC 5545). A satellite that is always up has no event.
func Calendar(w io.Writer, passes []Pass, now time.Time) error {
	var components []string
	for _, p := range passes {
		if p.AlwaysUp == nil {
			components = append(components, calendarEvent(p, now)...)
		}
	}
	if len(components) == 0 {
		components = utcZone
	}
	lines := []string{"BEGIN:VCALENDAR", "VERSION:2.0", "PRODID:-//birdwatch//passes//EN"}
	lines = append(lines, components...)
	lines = append(lines, "END:VCALENDAR")
	var out strings.Builder
	for _, line := range lines {
		writeFolded(&out, line)
	}
	_, err := io.WriteString(w, out.String())
	return err
}

func calendarEvent(p Pass, now time.Time) []string {
	// The identifier outlasts the few seconds by which new elements move a pass.
	roughTime := p.TCA.Round(30 * time.Minute)
	return []string{
		"BEGIN:VEVENT",
		fmt.Sprintf("UID:%s-%s@birdwatch", calendarEscapes.Replace(p.Sat), calendarStamp(roughTime)),
		"DTSTAMP:" + calendarStamp(now),
		"DTSTART:" + calendarStamp(p.AOS),
		"DTEND:" + calendarStamp(p.LOS),
		fmt.Sprintf("SUMMARY:%s %.0f°", calendarEscapes.Replace(p.Name), p.MaxElevationDeg),
		fmt.Sprintf("DESCRIPTION:Rises at azimuth %.0f° and sets at %.0f°", p.AOSAzimuthDeg, p.LOSAzimuthDeg),
		"END:VEVENT",
	}
}

func calendarStamp(t time.Time) string { return t.UTC().Format("20060102T150405Z") }

// writeFolded breaks a long line between characters, and begins each further part with a space.
func writeFolded(out *strings.Builder, line string) {
	const longestBytes = 74
	lineBytes := 0
	for _, r := range line {
		if lineBytes+utf8.RuneLen(r) > longestBytes {
			out.WriteString("\r\n ")
			lineBytes = len(" ")
		}
		out.WriteRune(r)
		lineBytes += utf8.RuneLen(r)
	}
	out.WriteString("\r\n")
}
