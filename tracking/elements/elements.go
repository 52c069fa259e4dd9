// Package elements reads orbital elements in the forms in which they are published.
package elements

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"strings"
	"time"
)

// Set is the mean elements of one satellite, as SGP4 takes them.
type Set struct {
	Name string
	// NORAD is 0 for an orbit that has no catalogue number.
	NORAD             int
	Epoch             time.Time
	InclinationDeg    float64
	RAANDeg           float64
	Eccentricity      float64
	ArgPerigeeDeg     float64
	MeanAnomalyDeg    float64
	MeanMotionRevsDay float64
	// BStar is the drag term, in inverse Earth radii.
	BStar float64
}

// Period returns the time of one orbit.
func (s Set) Period() time.Duration {
	return time.Duration(float64(24*time.Hour) / s.MeanMotionRevsDay)
}

// Validate refuses figures that describe no orbit.
func (s Set) Validate() error {
	sum := s.InclinationDeg + s.RAANDeg + s.Eccentricity + s.ArgPerigeeDeg + s.MeanAnomalyDeg + s.MeanMotionRevsDay + s.BStar
	switch {
	case math.IsNaN(sum) || math.IsInf(sum, 0):
		return errors.New("a figure is not a number")
	case s.Epoch.Year() < 1957 || s.Epoch.Year() > 2200:
		return errors.New("the epoch must lie between 1957 and 2200")
	case s.InclinationDeg < 0 || s.InclinationDeg > 180:
		return fmt.Errorf("the inclination is %g° and must be from 0 to 180", s.InclinationDeg)
	case s.Eccentricity < 0 || s.Eccentricity >= 1:
		return fmt.Errorf("the eccentricity is %g and must be from 0 to under 1", s.Eccentricity)
	case s.MeanMotionRevsDay < 0.01 || s.MeanMotionRevsDay > 20:
		return fmt.Errorf("the mean motion is %g and must be from 0.01 to 20 revolutions a day", s.MeanMotionRevsDay)
	}
	return nil
}

// Problem is a set that could not be read, or, with [ErrRoughEpoch], one that was read but is not exact.
type Problem struct {
	Line int
	Err  error
}

func (p Problem) Error() string { return fmt.Sprintf("line %d: %v", p.Line, p.Err) }

// Parse reads two- and three-line sets, with or without prose around them, AMSAT's
// verbose bulletins, SatNOGS DB's JSON, and OMM as JSON, CSV, XML or KVN. Lines must
// end in "\n". A bad set is reported and the rest are kept. A text that is beyond
// all real use gives no sets, and one problem whose cause is [ErrOverLimit].
func Parse(text string) ([]Set, []Problem) { return ParseWith(text, nil) }

// ParseWith is [Parse] with a reader for epochs that are in no standard form, as after a spreadsheet.
func ParseWith(text string, readTime TimeReader) ([]Set, []Problem) {
	found := collector{readTime: readTime}
	if found.allowMarks(text, "\n", maxMarks, "lines") {
		found.read(text)
	}
	if found.refused() {
		return nil, []Problem{found.refusal}
	}
	return found.sets, found.problems
}

// collector gathers what a file yields.
type collector struct {
	readTime TimeReader
	sets     []Set
	problems []Problem
	// records counts the sets, good, bad and empty.
	records, badSets int
	// refusal has an error once a limit is passed.
	refusal Problem
}

func (c *collector) read(text string) {
	has := signsIn(text)
	jsonAt := -1
	if has.omm || has.satNOGS {
		jsonAt = jsonStart(text)
	}
	switch {
	case jsonAt >= 0:
		c.json(text, jsonAt)
	case has.omm && strings.HasPrefix(strings.TrimSpace(text), "<"):
		c.xml(text)
	case has.kvn:
		c.keyed(text, "=", nil)
	case has.omm || has.spacedNumber && has.spacedMotion:
		c.csv(text)
	default:
		c.twoLine(text)
		if has.amsat {
			c.keyed(text, ":", amsatKeys)
		}
	}
}

func (c *collector) refused() bool { return c.refusal.Err != nil }

func (c *collector) refuse(line int, err error) {
	if !c.refused() {
		c.refusal = Problem{Line: line, Err: err}
	}
}

func (c *collector) count(line int) {
	c.records++
	if c.records > MaxSets {
		c.refuse(line, overLimit(MaxSets, "sets"))
	}
}

// damaged reports what stopped a decoder.
func (c *collector) damaged(line int, form string, err error) {
	if errors.Is(err, ErrOverLimit) {
		c.refuse(line, err)
		return
	}
	c.add(line, Set{}, fmt.Errorf("the %s is damaged from here on: %s", form, clip(err.Error())))
}

func (c *collector) add(line int, set Set, err error) {
	c.count(line)
	if err == nil || errors.Is(err, ErrRoughEpoch) {
		err = cmp.Or(set.Validate(), err)
	}
	if err != nil {
		c.problems = append(c.problems, Problem{Line: line, Err: err})
	}
	if err == nil || errors.Is(err, ErrRoughEpoch) {
		set.Name = printable(set.Name)
		c.sets = append(c.sets, set)
		return
	}
	c.badSets++
	if c.badSets > maxBadSets {
		c.refuse(line, c.withFirstFault(overLimit(maxBadSets, "bad sets")))
	}
}

// printable keeps a name fit for a terminal: catalogue names are ASCII.
func printable(name string) string {
	return strings.Join(strings.Fields(strings.Map(func(r rune) rune {
		if r < ' ' || r > '~' {
			return ' '
		}
		return r
	}, name)), " ")
}

// dayOfYear returns the time that a two-digit year and a day counted from 1 name.
func dayOfYear(year int, day float64) time.Time {
	if year += 1900; year < 1957 {
		year += 100
	}
	return time.Date(year, 1, 1, 0, 0, 0, 0, time.UTC).Add(time.Duration((day - 1) * float64(24*time.Hour)).Round(time.Microsecond))
}
