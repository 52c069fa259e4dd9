// Package orbits keeps the newest elements of every satellite, and says which can be tracked.
package orbits

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"birdwatch/assets"
	"birdwatch/decode/catalog"
	"birdwatch/decode/text"
	"birdwatch/radio/files"
	"birdwatch/tracking/elements"
)

// MaxFileBytes holds the whole public catalogue, even as XML.
const MaxFileBytes = 48 << 20

// nearEpoch is how close to their epoch given elements must be to outweigh a satellite's re-entry.
const nearEpoch = 60 * 24 * time.Hour

// Book is a set of elements by catalogue number. It does not change once made.
type Book struct {
	sets map[int]elements.Set
	// given is set for a file that the operator named, which then stands alone.
	given bool
}

func storePath(dir string) string { return filepath.Join(dir, "elements.csv") }

// Open returns the built-in elements, brought up to date from those stored in a folder.
func Open(dir string) (*Book, error) {
	b := &Book{sets: map[int]elements.Set{}}
	builtIn, _ := elements.Parse(assets.Elements) // a test holds that they are sound
	b.add(builtIn)
	if dir == "" {
		return b, nil
	}
	stored, _, err := ReadFile(storePath(dir))
	if errors.Is(err, fs.ErrNotExist) {
		err = nil
	}
	b.add(stored)
	return b, err
}

// Of returns a book of the given sets alone.
func Of(sets []elements.Set) *Book {
	b := &Book{sets: map[int]elements.Set{}, given: true}
	b.add(sets)
	return b
}

// add keeps whichever set of a satellite is newer, and returns how many of these were.
func (b *Book) add(sets []elements.Set) (newer int) {
	for _, s := range sets {
		if old, known := b.sets[s.NORAD]; !known || s.Epoch.After(old.Epoch) {
			if s.Name == "" {
				s.Name = old.Name
			}
			b.sets[s.NORAD] = s
			newer++
		}
	}
	return newer
}

// All returns every set, by number.
func (b *Book) All() []elements.Set {
	return slices.SortedFunc(maps.Values(b.sets), func(x, y elements.Set) int { return x.NORAD - y.NORAD })
}

// ReadFile reads a file of elements in any form. It fails if there is not one good set.
func ReadFile(path string) ([]elements.Set, []elements.Problem, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, nil, err
	}
	sets, problems, err := read(file)
	if err = errors.Join(err, file.Close()); err != nil {
		err = fmt.Errorf("%s: %w", path, err)
	}
	return sets, problems, err
}

func read(from io.Reader) ([]elements.Set, []elements.Problem, error) {
	var content strings.Builder
	lines := text.NewLines(io.LimitReader(from, 2*MaxFileBytes))
	for lines.Scan() {
		if content.WriteString(lines.Text() + "\n"); content.Len() > MaxFileBytes {
			return nil, nil, fmt.Errorf("over the limit of %d MB: use a smaller group of satellites", MaxFileBytes>>20)
		}
	}
	if err := lines.Err(); err != nil {
		return nil, nil, err
	}
	sets, problems := elements.Parse(content.String())
	switch {
	case len(sets) > 0:
		return sets, problems, nil
	case len(problems) > 0:
		return nil, problems, fmt.Errorf("no good elements; %w", problems[0])
	}
	return nil, nil, errors.New("no elements in it: give two-line sets, or OMM as JSON, CSV, XML or KVN")
}

// Store adds sets to those in a folder, and returns how many were newer.
func Store(dir string, sets []elements.Set) (newer int, err error) {
	b, err := Open(dir)
	if err != nil { // a damaged store is set aside, not overwritten
		if err := os.Rename(storePath(dir), storePath(dir)+".damaged"); err != nil {
			return 0, err
		}
	}
	if newer = b.add(sets); newer == 0 {
		return 0, nil
	}
	return newer, files.WriteWhole(storePath(dir), []byte(elements.Format(b.All())))
}

// Changed returns when the elements in a folder were last stored, or zero.
func Changed(dir string) time.Time {
	info, err := os.Stat(storePath(dir))
	if err != nil {
		return time.Time{}
	}
	return info.ModTime()
}

// Resolve finds a satellite in the catalogue, or else makes a bare one from the elements of that name or number.
func (b *Book) Resolve(c *catalog.Catalog, name string) (*catalog.Satellite, error) {
	sat, err := c.Find(name)
	if err == nil {
		return sat, nil
	}
	key := catalog.Key(name)
	number, _ := strconv.Atoi(key) // 0 for a name
	for _, s := range b.All() {
		// A name such as "SAUDISAT 1C (SO-50)" answers to either part too.
		names := append(strings.FieldsFunc(s.Name, func(r rune) bool { return r == '(' || r == ')' }), s.Name)
		if key == "" || (number == 0 || s.NORAD != number) && !slices.ContainsFunc(names, func(n string) bool { return catalog.Key(n) == key }) {
			continue
		}
		id := strconv.Itoa(s.NORAD)
		if known, err := c.Find(id); err == nil {
			return known, nil
		}
		if s.Name == "" {
			s.Name = id
		}
		return &catalog.Satellite{ID: id, Name: s.Name, NORAD: s.NORAD, Status: catalog.StatusActive, About: "Known from its elements alone"}, nil
	}
	return nil, err
}

// For returns a satellite's elements. If it cannot be tracked at a time, verdict says why in a few words.
func (b *Book) For(sat *catalog.Satellite, at time.Time) (set elements.Set, verdict string) {
	set, found := b.sets[sat.NORAD]
	for _, alias := range sat.Aliases { // a number that has replaced a provisional one
		if number, err := strconv.Atoi(alias); err == nil && b.sets[number].Epoch.After(set.Epoch) {
			set, found = b.sets[number], true
		}
	}
	if o := sat.Orbit; o != nil && (!found || sat.NORAD == 0 || o.Epoch.After(set.Epoch)) {
		set = elements.Set{
			Name: sat.Name, NORAD: sat.NORAD, Epoch: o.Epoch, InclinationDeg: o.InclinationDeg, RAANDeg: o.RAANDeg, Eccentricity: o.Eccentricity,
			ArgPerigeeDeg: o.ArgPerigeeDeg, MeanAnomalyDeg: o.MeanAnomalyDeg, MeanMotionRevsDay: o.MeanMotionRevsDay,
		}
		if err := set.Validate(); err != nil {
			return elements.Set{}, "bad [orbit]: " + err.Error()
		}
		found = true
	}
	fallen := sat.Status == catalog.StatusReentered && at.UTC().Format(time.DateOnly) >= sat.Since
	switch {
	case fallen && (!found || !b.given || at.Sub(set.Epoch).Abs() > nearEpoch):
		return set, sat.State()
	case !found:
		return set, NoElements
	}
	return set, ""
}

// NoElements is the verdict that fetching some would mend.
const NoElements = "no elements"

// Stale reports whether elements are too far from a time to be trusted. Drag spoils a low orbit soonest.
func Stale(set elements.Set, at time.Time) bool {
	limit := 14 * 24 * time.Hour
	if set.MeanMotionRevsDay < 6 {
		limit = 90 * 24 * time.Hour
	}
	return set.NORAD != 0 && at.Sub(set.Epoch).Abs() > limit
}

// ClockWarning says why the time of day looks wrong, or is empty. Logged is the newest entry of the logbook, or zero.
func (b *Book) ClockWarning(now, logged time.Time) string {
	const remedy = ", so passes will be wrong: set the clock"
	for _, s := range b.sets {
		if s.Epoch.Sub(now) > 4*24*time.Hour { // high orbits are sometimes given for days ahead
			return "the clock is earlier than the newest elements" + remedy
		}
	}
	if logged.Sub(now) > time.Hour {
		return "the clock is earlier than the last frame in the logbook" + remedy
	}
	return ""
}
