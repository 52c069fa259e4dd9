package catalog

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"birdwatch/decode/text"
)

// Key reduces a name to the letters and digits by which it is compared.
func Key(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, name)
}

var leadingZeros = regexp.MustCompile(`(^|\D)0+(\d)`)

// spellings reduce a name ever further. The last makes AO-07 and AO-7 one.
var spellings = []func(string) string{
	strings.ToLower,
	Key,
	func(name string) string { return Key(leadingZeros.ReplaceAllString(name, "$1$2")) },
}

// Called returns those of the candidates that answer to a name. Case, punctuation and
// leading zeros are ignored, but only where no candidate's name is closer.
func Called[T any](name string, candidates []T, namesOf func(T) []string) []T {
	if Key(name) == "" {
		return nil
	}
	for _, spell := range spellings {
		wanted := spell(name)
		var found []T
		for _, candidate := range candidates {
			if slices.ContainsFunc(namesOf(candidate), func(n string) bool { return spell(n) == wanted }) {
				found = append(found, candidate)
			}
		}
		if len(found) > 0 {
			return found
		}
	}
	return nil
}

// ClashError says that a name or a number belongs to more than one satellite.
type ClashError struct {
	Name string
	// Choices each begin with a word that means that satellite alone.
	Choices []string
}

func (e *ClashError) Error() string {
	const most = 12
	listed := strings.Join(e.Choices[:min(most, len(e.Choices))], " or ")
	if len(e.Choices) > most {
		listed += fmt.Sprintf(" or one of %d more", len(e.Choices)-most)
	}
	return fmt.Sprintf("%q could be %d satellites: choose %s", e.Name, len(e.Choices), listed)
}

// Names returns all that a satellite answers to: its id, name, aliases and number.
func (s *Satellite) Names() []string {
	names := append([]string{s.ID, s.Name}, s.Aliases...)
	if s.NORAD != 0 {
		names = append(names, strconv.Itoa(s.NORAD))
	}
	return names
}

// Find returns the satellite with an id, name, alias or NORAD number, ignoring case and punctuation.
// An id comes before the rest. If several have the name, the error is a [*ClashError].
func (c *Catalog) Find(name string) (*Satellite, error) {
	if i := slices.IndexFunc(c.satellites, func(s *Satellite) bool { return s.ID == name }); i >= 0 {
		return c.satellites[i], nil // as it is for every frame
	}
	found := Called(name, c.satellites, func(s *Satellite) []string { return []string{s.ID} })
	if len(found) == 0 {
		found = Called(name, c.satellites, (*Satellite).Names)
	}
	switch len(found) {
	case 0:
		return nil, c.unknown(name)
	case 1:
		return found[0], nil
	}
	clash := &ClashError{Name: name}
	for _, s := range found {
		clash.Choices = append(clash.Choices, s.choice())
	}
	return nil, clash
}

func (s *Satellite) choice() string {
	if s.NORAD == 0 {
		return fmt.Sprintf("%s (%s)", s.ID, s.Name)
	}
	return fmt.Sprintf("%s (%s, %d)", s.ID, s.Name, s.NORAD)
}

func (c *Catalog) unknown(name string) error {
	var ids []string
	for _, s := range c.satellites {
		ids = append(ids, s.ID)
	}
	near := text.Nearest(name, ids)
	if Key(name) != "" && near != "" {
		return fmt.Errorf("there is no satellite %q: did you mean %s? 'birdwatch sats' lists them", name, near)
	}
	return fmt.Errorf("there is no satellite %q: 'birdwatch sats' lists them", name)
}

// mostClashes bounds the report, since each takes a search of the whole catalogue.
const mostClashes = 20

// Clashes returns an error for each name or number that [Catalog.Find] cannot settle, up to twenty.
func (c *Catalog) Clashes() []error {
	var clashes []error
	shared := c.sharedSpellings()
	isShared := func(name string) bool {
		return slices.ContainsFunc(spellings, func(spell func(string) string) bool { return shared[spell(name)] })
	}
	reported := map[string]bool{}
	for _, s := range c.All() {
		for _, name := range s.Names() {
			if Key(name) == "" || reported[Key(name)] || !isShared(name) {
				continue
			}
			if _, err := c.Find(name); err != nil {
				clashes = append(clashes, err)
				reported[Key(name)] = true
			}
			if len(clashes) == mostClashes {
				return clashes
			}
		}
	}
	return clashes
}

// sharedSpellings returns the spellings to which the names of several satellites reduce.
func (c *Catalog) sharedSpellings() map[string]bool {
	holders := map[string]*Satellite{}
	shared := map[string]bool{}
	for _, s := range c.satellites {
		for _, name := range s.Names() {
			for _, spell := range spellings {
				spelling := spell(name)
				if holder := holders[spelling]; holder != nil && holder != s {
					shared[spelling] = true
				}
				holders[spelling] = s
			}
		}
	}
	return shared
}
