package text

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// The causes that [ParseTime] gives.
var (
	ErrNoDate         = errors.New("not a date; write it like 2024-05-30 12:00:00")
	ErrImpossibleDate = errors.New("an impossible date; write it like 2024-05-30 12:00:00")
	ErrAmbiguousDate  = errors.New("a date that could be read two ways; write the year first, like 2024-05-30")
)

// firstSpaceYear ends the two-digit years of this century: no satellite is older.
const firstSpaceYear = 1957

const (
	weekdayPattern = `(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*[.,]? )?`
	partPattern    = `(\d{1,4}|[a-z]{3,9})`
	gapPattern     = `(?:[-/]|[.,]? |\.)`
	clockPattern   = `(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?(?: ?([ap])m)?`
	zonePattern    = `(?: ?(?:z|utc?|gmt))?(?: ?([-+]\d\d):?(\d\d)?)?`
)

var timeForm = regexp.MustCompile(`^` + weekdayPattern +
	partPattern + gapPattern + partPattern + gapPattern + `(\d{1,4})` +
	`(?:(?:[t_]|,? )` + clockPattern + zonePattern + `)?$`)

// ParseTime reads a date, with or without a time of day, as programs and
// spreadsheets write it: 2020-10-13T04:52:48.5Z, 2020/10/13, 13 Oct 2020,
// 13-Oct-20, Oct 13, 2020, 10/13/2020 4:52 PM, 13.10.2020. The time is UTC unless
// it carries an offset. The order of day and month is never guessed: 03/04/2026
// gives [ErrAmbiguousDate]. Every error reads `"TEXT" is CAUSE; REMEDY`.
func ParseTime(s string) (time.Time, error) {
	s = strings.Join(strings.Fields(s), " ")
	t, err := parseTime(strings.ToLower(s))
	if err != nil {
		return time.Time{}, fmt.Errorf("%.40q is %w", s, err)
	}
	return t, nil
}

func parseTime(s string) (time.Time, error) {
	m := timeForm.FindStringSubmatch(s)
	if m == nil {
		return time.Time{}, ErrNoDate
	}
	day, err := onlyReading(m[1], m[2], m[3])
	if err != nil {
		return time.Time{}, err
	}
	clock := writtenClock{hour: m[4], minute: m[5], second: m[6], fraction: m[7], half: m[8]}
	sinceMidnight, ok := clock.sinceMidnight()
	if !ok {
		return time.Time{}, ErrImpossibleDate
	}
	offset := time.Duration(number(m[9])) * time.Hour
	offsetMinutes := time.Duration(number(m[10])) * time.Minute
	if strings.HasPrefix(m[9], "-") {
		offsetMinutes = -offsetMinutes
	}
	return day.Add(sinceMidnight - offset - offsetMinutes), nil
}

// onlyReading returns the one day that three parts can mean.
func onlyReading(first, second, third string) (time.Time, error) {
	orders := []writtenDate{
		{day: first, month: second, year: third},
		{month: first, day: second, year: third},
	}
	// With a month's name and a short year, spreadsheets put the day first.
	if len(first) == 4 || isNumber(second) {
		orders = append(orders, writtenDate{year: first, month: second, day: third})
	}
	var days []time.Time
	shaped := false
	for _, order := range orders {
		if !order.isShaped() {
			continue
		}
		shaped = true
		day, exists := order.midnight()
		if exists && !slices.ContainsFunc(days, day.Equal) {
			days = append(days, day)
		}
	}
	switch {
	case !shaped:
		return time.Time{}, ErrNoDate
	case len(days) == 0:
		return time.Time{}, ErrImpossibleDate
	case len(days) > 1:
		return time.Time{}, ErrAmbiguousDate
	}
	return days[0], nil
}

// writtenDate is one way to take the parts of a date.
type writtenDate struct{ year, month, day string }

func (d writtenDate) isShaped() bool {
	yearFits := isNumber(d.year) && (len(d.year) == 2 || len(d.year) == 4)
	monthFits := isNumber(d.month) && len(d.month) <= 2 || namedMonth(d.month) != 0
	dayFits := isNumber(d.day) && len(d.day) <= 2
	return yearFits && monthFits && dayFits
}

func (d writtenDate) midnight() (t time.Time, exists bool) {
	year := number(d.year)
	if len(d.year) == 2 {
		year += 1900
		if year < firstSpaceYear {
			year += 100
		}
	}
	month := namedMonth(d.month)
	if month == 0 {
		month = time.Month(number(d.month))
	}
	t = time.Date(year, month, number(d.day), 0, 0, 0, 0, time.UTC)
	return t, t.Month() == month && t.Day() == number(d.day)
}

// namedMonth returns 0 for a word that does not begin a month's English name.
func namedMonth(word string) time.Month {
	for month := time.January; month <= time.December; month++ {
		if strings.HasPrefix(strings.ToLower(month.String()), word) {
			return month
		}
	}
	return 0
}

// writtenClock is a time of day. Its half is "a", "p" or empty.
type writtenClock struct{ hour, minute, second, fraction, half string }

func (c writtenClock) sinceMidnight() (d time.Duration, ok bool) {
	const nanosecondDigits = 9
	hour := number(c.hour)
	if hour > 23 || number(c.minute) > 59 || number(c.second) > 60 || c.half != "" && hour > 12 {
		return 0, false
	}
	switch c.half {
	case "a":
		hour %= 12
	case "p":
		hour = hour%12 + 12
	}
	padded := c.fraction + strings.Repeat("0", nanosecondDigits)
	d = time.Duration(hour) * time.Hour
	d += time.Duration(number(c.minute)) * time.Minute
	d += time.Duration(number(c.second)) * time.Second
	d += time.Duration(number(padded[:nanosecondDigits]))
	return d, true
}

func isNumber(part string) bool { return part[0] >= '0' && part[0] <= '9' }

// number reads digits that a pattern has matched; a part that was left out is 0.
func number(digits string) int {
	n, _ := strconv.Atoi(digits)
	return n
}
