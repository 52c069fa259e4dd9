package framelog

import (
	"errors"
	"regexp"
	"strings"
	"time"

	"birdwatch/decode/text"
)

// The reasons why a frame that was stamped has no time.
const (
	ambiguousTime = "date that could be read two ways, so its frame is kept without a time: " +
		"write the year first, like 2024-05-30 12:00:00"
	unreadableTime = "stamp whose time is not written like 2024-05-30 12:00:00, so its frame is kept without one"
	zonedTime      = "time in a zone given only by name, so its frame is kept without one: " +
		"write it in UTC, or with an offset like +02:00"
)

const (
	monthPattern = `(?i:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-zA-Z]*`
	datePattern  = `\d{1,4}[-/.]\d\d?[-/.]\d{1,4}` +
		`|\d{1,4}[-/. ]+` + monthPattern + `[-/., ]+\d{1,4}` +
		`|` + monthPattern + `[. ]+\d\d?,? +\d{4}`
	clockPattern = `\d\d?:\d\d(?::\d\d(?:\.\d+)?)?(?: ?(?i:[ap]m)\b)?`
	zonePattern  = `(?: ?(?i:z|utc?|gmt)\b)?(?: ?[-+]\d\d(?::?\d\d)?\b)?`
)

var (
	// timeForm finds a date with its time of day, and then the name of a zone that is not UTC.
	timeForm = regexp.MustCompile(`\b((?:` + datePattern + `)(?:[Tt_]|,? +)` + clockPattern + zonePattern + `)` +
		`( [A-Z]{1,3}[A-Z]T\b| MES?Z\b| MSK\b)?`)
	// runTogetherForm is how APRS archives stamp a line, in UTC.
	runTogetherForm = regexp.MustCompile(`^(?:19|20)\d{12}\b`)
)

// stamp is a frame's time, or why what was written gives none. It is zero where nothing was written.
type stamp struct {
	time    time.Time
	problem string
	// impossible is set for a date that no calendar has.
	impossible bool
}

func (s stamp) isWritten() bool { return s != stamp{} }

// parseStamp reads text that stands where a time belongs.
func parseStamp(written string) stamp {
	t, err := text.ParseTime(written)
	switch {
	case errors.Is(err, text.ErrAmbiguousDate):
		return stamp{problem: ambiguousTime}
	case errors.Is(err, text.ErrImpossibleDate):
		return stamp{problem: unreadableTime, impossible: true}
	case err != nil, !strings.Contains(written, ":"): // a day alone does not say when
		return stamp{problem: unreadableTime}
	}
	return stamp{time: t}
}

// findStamp returns the first date and time in the start of a line, and the text on each side of it.
func findStamp(line string) (s stamp, before, after string) {
	const searchBytes = 100
	head := line[:min(len(line), searchBytes)]
	if digits := runTogetherForm.FindString(head); digits != "" {
		if t, err := time.Parse("20060102150405", digits); err == nil {
			return stamp{time: t}, "", line[len(digits):]
		}
	}
	at := timeForm.FindStringSubmatchIndex(head)
	if at == nil {
		return stamp{}, line, ""
	}
	s = parseStamp(line[at[2]:at[3]])
	if namedZone := at[4] >= 0; namedZone && s.problem == "" {
		s = stamp{problem: zonedTime}
	}
	return s, line[:at[0]], line[at[1]:]
}
