package main

import (
	"errors"
	"strings"
	"time"
)

// timeFlag is a TIME on the command line. It is zero until it is set.
type timeFlag struct{ time.Time }

// timeLayouts are tried in order. Those without a zone mean UTC.
var timeLayouts = []string{
	time.RFC3339, "2006-01-02T15:04Z07:00", "2006-01-02T15:04:05", "2006-01-02T15:04", time.DateOnly,
}

func (f *timeFlag) Set(text string) error {
	words := strings.Fields(strings.TrimSuffix(strings.ToUpper(strings.TrimSpace(text)), "UTC"))
	for _, layout := range timeLayouts {
		if t, err := time.Parse(layout, strings.Join(words, "T")); err == nil {
			f.Time = t.UTC()
			return nil
		}
	}
	return errors.New(`write a time as 2026-12-21T18:30:00Z, or in UTC as "2026-12-21 18:30"`)
}

func (f *timeFlag) String() string {
	if f.IsZero() {
		return ""
	}
	return f.Format(time.RFC3339)
}

func (*timeFlag) Type() string { return "TIME" }

// or returns the time given, or fallback if none was.
func (f *timeFlag) or(fallback time.Time) time.Time {
	if f.IsZero() {
		return fallback
	}
	return f.Time
}
