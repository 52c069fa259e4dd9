package export

import (
	"fmt"
	"io"
	"strings"
	"time"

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

// Calendar writes passes as an iCalendar file (RFC 5545).
func Calendar(w io.Writer, passes []Pass, now time.Time) error {
	const longestLine = 74
	stamp := func(t time.Time) string { return t.UTC().Format("20060102T150405Z") }
	escape := strings.NewReplacer(`\`, `\\`, ",", `\,`, ";", `\;`).Replace
	lines := []string{"BEGIN:VCALENDAR", "VERSION:2.0", "PRODID:-//birdwatch//passes//EN"}
	for _, p := range passes {
		if p.AlwaysUp == nil {
			// The identifier outlasts the few seconds by which new elements move a pass.
			lines = append(lines, "BEGIN:VEVENT", fmt.Sprintf("UID:%s-%s@birdwatch", escape(p.Sat), stamp(p.TCA.Round(30*time.Minute))),
				"DTSTAMP:"+stamp(now), "DTSTART:"+stamp(p.AOS), "DTEND:"+stamp(p.LOS), fmt.Sprintf("SUMMARY:%s %.0f°", escape(p.Name), p.MaxElevationDeg),
				fmt.Sprintf("DESCRIPTION:Rises at azimuth %.0f° and sets at %.0f°", p.AOSAzimuthDeg, p.LOSAzimuthDeg), "END:VEVENT")
		}
	}
	var out strings.Builder
	for _, line := range append(lines, "END:VCALENDAR") {
		start := out.Len()
		for _, r := range line {
			if out.Len()-start+len(string(r)) > longestLine {
				out.WriteString("\r\n ")
				start = out.Len() - 1
			}
			out.WriteRune(r)
		}
		out.WriteString("\r\n")
	}
	_, err := io.WriteString(w, out.String())
	return err
}
