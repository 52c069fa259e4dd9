package catalog

import (
	"fmt"
	"io/fs"
	"slices"
	"strconv"
	"strings"
	"sync"
	"unicode"

	"birdwatch/assets"
	"birdwatch/decode/layout"
	"birdwatch/decode/text"
)

// Catalog is a set of satellites. It never changes, and is safe for concurrent use.
type Catalog struct {
	// satellites has the user's first, so that they have first claim on a frame.
	satellites []*Satellite
}

var builtIn = sync.OnceValues(func() ([]*Satellite, error) {
	paths, err := fs.Glob(assets.Files, "satellites/*.toml")
	files := make([]File, len(paths))
	for i := 0; i < len(paths) && err == nil; i++ {
		files[i].Path = paths[i]
		files[i].Content, err = fs.ReadFile(assets.Files, paths[i])
	}
	if err != nil {
		return nil, err
	}
	return parseAll(files)
})

func parseAll(files []File) ([]*Satellite, error) {
	l := loader{included: map[string]layout.Spec{}}
	satellites := make([]*Satellite, len(files))
	for i, f := range files {
		var err error
		if satellites[i], err = l.parse(f); err != nil {
			return nil, err
		}
	}
	return satellites, nil
}

// New returns the built-in satellites and the user's, which replace those of the same id.
func New(users ...File) (*Catalog, error) {
	ours, err := builtIn()
	if err != nil {
		return nil, err
	}
	all, err := parseAll(users)
	if err != nil {
		return nil, err
	}
	for _, s := range ours {
		if !slices.ContainsFunc(all, func(other *Satellite) bool { return other.ID == s.ID }) {
			all = append(all, s)
		}
	}
	return &Catalog{all}, nil
}

// All returns every satellite, by id.
func (c *Catalog) All() []*Satellite {
	return slices.SortedFunc(slices.Values(c.satellites), func(a, b *Satellite) int { return strings.Compare(a.ID, b.ID) })
}

// Key reduces a name to the letters and digits by which it is compared.
func Key(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, name)
}

// Find returns the satellite with an id, name, alias or NORAD number, ignoring case and punctuation.
func (c *Catalog) Find(name string) (*Satellite, error) {
	if i := slices.IndexFunc(c.satellites, func(s *Satellite) bool { return s.ID == name }); i >= 0 {
		return c.satellites[i], nil // as it is for every frame
	}
	key := Key(name)
	number, _ := strconv.Atoi(key) // 0 for a name
	var ids []string
	for _, s := range c.satellites {
		names := append([]string{s.ID, s.Name}, s.Aliases...)
		if number != 0 && number == s.NORAD || slices.ContainsFunc(names, func(n string) bool { return Key(n) == key }) {
			return s, nil
		}
		ids = append(ids, s.ID)
	}
	if near := text.Nearest(name, ids); key != "" && near != "" {
		return nil, fmt.Errorf("there is no satellite %q: did you mean %s? 'birdwatch sats' lists them", name, near)
	}
	return nil, fmt.Errorf("there is no satellite %q: 'birdwatch sats' lists them", name)
}

// claim returns the satellite of a framing that owns a frame, trying the expected one first.
func (c *Catalog) claim(expected *Satellite, framing Framing, owns func(*Satellite) bool) *Satellite {
	if expected != nil && expected.Framing == framing && owns(expected) {
		return expected
	}
	for _, s := range c.satellites {
		if s.Framing == framing && owns(s) {
			return s
		}
	}
	return nil
}
