package export

import (
	"slices"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"birdwatch/tracking/pass"
)

var calendarTime = time.Date(2026, 12, 21, 12, 0, 0, 0, time.UTC)

// calendarLines returns a calendar's lines with their folds undone.
func calendarLines(t *testing.T, passes []Pass) []string {
	t.Helper()
	var out strings.Builder
	if err := Calendar(&out, passes, calendarTime); err != nil {
		t.Fatal(err)
	}
	for line := range strings.SplitSeq(out.String(), "\r\n") {
		if len(line) > 75 || !utf8.ValidString(line) {
			t.Errorf("badly folded: %q", line)
		}
	}
	return strings.Split(strings.ReplaceAll(out.String(), "\r\n ", ""), "\r\n")
}

func TestACalendarWithNoPassStillHasAComponent(t *testing.T) {
	want := []string{
		"BEGIN:VTIMEZONE", "TZID:UTC", "BEGIN:STANDARD", "DTSTART:19700101T000000",
		"TZOFFSETFROM:+0000", "TZOFFSETTO:+0000", "END:STANDARD", "END:VTIMEZONE", "END:VCALENDAR", "",
	}
	alwaysUp := Pass{Sat: "qo-100", AlwaysUp: &pass.Look{}}
	for _, passes := range [][]Pass{nil, {alwaysUp}} {
		const headLines = 3
		if got := calendarLines(t, passes)[headLines:]; !slices.Equal(got, want) {
			t.Errorf("%d satellites gave %q", len(passes), got)
		}
	}
}

func TestAnEventIsEscapedAndFolded(t *testing.T) {
	long := strings.Repeat("é", 100)
	p := Pass{Sat: "mine", Name: `A,B;C\` + long}
	p.AOS = calendarTime.Add(time.Hour)
	p.TCA = p.AOS.Add(5 * time.Minute)
	p.LOS = p.AOS.Add(10 * time.Minute)
	p.MaxElevationDeg = 45
	lines := calendarLines(t, []Pass{p})
	for _, want := range []string{
		"UID:mine-20261221T130000Z@birdwatch", "DTSTAMP:20261221T120000Z",
		"DTSTART:20261221T130000Z", "DTEND:20261221T131000Z", `SUMMARY:A\,B\;C\\` + long + " 45°",
	} {
		if !slices.Contains(lines, want) {
			t.Errorf("no %q in %q", want, lines)
		}
	}
}
