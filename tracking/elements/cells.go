package elements

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// ErrRoughEpoch is the cause of a [Problem] whose set is kept, although its epoch has been rounded.
var ErrRoughEpoch = errors.New("has lost its seconds, so passes may be a minute out")

const epochRemedy = "use the file as it was downloaded, or keep EPOCH as text in the spreadsheet"

// TimeReader reads a date, with or without a time of day.
type TimeReader func(text string) (time.Time, error)

var (
	clockForm    = regexp.MustCompile(`\d:\d\d(:\d\d)?`)
	clockAlone   = regexp.MustCompile(`^[\d:]+:[\d.,]+$`)
	groupedWhole = regexp.MustCompile(`^[1-9]\d{0,2}([.,' \x{a0}\x{202f}’]\d{3})+$`)
)

// parseEpoch may return a time together with [ErrRoughEpoch].
func parseEpoch(text string, readTime TimeReader) (time.Time, error) {
	for _, layout := range []string{time.RFC3339, "2006-01-02T15:04:05", time.DateTime, "2006-002T15:04:05"} {
		if t, err := time.Parse(layout, strings.ToUpper(text)); err == nil {
			return t.UTC(), nil
		}
	}
	days, err := parseFigure(text)
	switch {
	case err == nil && days >= 0 && days < 100_000:
		return epochOfDays(text, days)
	case clockAlone.MatchString(text):
		return time.Time{}, fmt.Errorf("the epoch %q has lost its date: %s", text, epochRemedy)
	case readTime == nil:
		return time.Time{}, fmt.Errorf("the epoch %q is not a time like 2026-12-21T18:30:00", text)
	}
	t, err := readTime(text)
	clock := clockForm.FindStringSubmatch(text)
	switch {
	case err != nil:
		return time.Time{}, fmt.Errorf("the epoch %w", err)
	case clock == nil:
		return time.Time{}, lostTimeOfDay(text)
	case clock[1] == "":
		return t, roughEpoch(text)
	}
	return t, nil
}

func lostTimeOfDay(text string) error {
	return fmt.Errorf("the epoch %q has lost its time of day, so passes would be hours out: %s", text, epochRemedy)
}

// roughEpoch is [ErrRoughEpoch] for one text. It is worded only when shown, since a whole catalogue may have it.
type roughEpoch string

func (e roughEpoch) Error() string {
	return fmt.Sprintf("the epoch %q %v: %s", string(e), ErrRoughEpoch, epochRemedy)
}

func (roughEpoch) Unwrap() error { return ErrRoughEpoch }

// epochOfDays reads a year and day run together, as in a two-line set, or a spreadsheet's count of days.
// The counts for 2000 to 2056 would otherwise mean years from 2036 on.
func epochOfDays(text string, days float64) (time.Time, error) {
	const year2000, year2056 = 36_526, 57_000
	if days < year2000 || days >= year2056 {
		year := int(days / 1000)
		return dayOfYear(year, days-float64(1000*year)), nil
	}
	sinceYear2000 := time.Duration((days - year2000) * float64(24*time.Hour))
	t := time.Date(2000, 1, 1, 0, 0, 0, 0, time.UTC).Add(sinceYear2000.Round(time.Microsecond))
	_, fraction, _ := strings.Cut(strings.ReplaceAll(text, ",", "."), ".")
	switch {
	case len(fraction) < 3:
		return time.Time{}, lostTimeOfDay(text)
	case len(fraction) < 5:
		return t, roughEpoch(text)
	}
	return t, nil
}

var figureMarks = strings.NewReplacer(",", ".", "−", "-")

// parseFigure reads a number that may have a decimal comma.
func parseFigure(text string) (float64, error) {
	return strconv.ParseFloat(figureMarks.Replace(text), 64)
}

// numberInCell reads a catalogue number that a spreadsheet may have written as 25544.0, 2.5544E+04 or 25,544.
func numberInCell(text string) (int, error) {
	number, notPlain := catalogueNumber(text)
	if notPlain == nil {
		return number, nil
	}
	v, err := parseFigure(text)
	whole := err == nil && v == math.Trunc(v) && v >= 0 && v < 1e9
	grouped := groupedWhole.MatchString(text)
	switch {
	case whole && grouped:
		return 0, fmt.Errorf("the catalogue number %q could be read two ways: write its digits alone", text)
	case whole:
		return int(v), nil
	case grouped:
		digits := strings.FieldsFunc(text, func(r rune) bool { return r < '0' || r > '9' })
		return catalogueNumber(strings.Join(digits, ""))
	}
	return 0, notPlain
}
