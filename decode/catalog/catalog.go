package catalog

import (
	"io/fs"
	"slices"
	"strings"
	"sync"

	"birdwatch/assets"
	"birdwatch/decode/layout"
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
	if err := CheckFiles(users); err != nil {
		return nil, err
	}
	ours, err := builtIn()
	if err != nil {
		return nil, err
	}
	all, err := parseAll(users)
	if err != nil {
		return nil, err
	}
	for _, s := range all {
		s.inheritLongitude(ours)
	}
	for _, s := range ours {
		if !slices.ContainsFunc(all, func(other *Satellite) bool { return other.ID == s.ID }) {
			all = append(all, s)
		}
	}
	return &Catalog{all}, nil
}

// inheritLongitude keeps a built-in satellite on station when a user's file for it says nothing of its orbit.
func (s *Satellite) inheritLongitude(builtIn []*Satellite) {
	for _, ours := range builtIn {
		if s.NORAD == ours.NORAD && s.LongitudeDeg == nil && s.Orbit == nil {
			s.LongitudeDeg = ours.LongitudeDeg
		}
	}
}

// All returns every satellite, by id.
func (c *Catalog) All() []*Satellite {
	byID := func(a, b *Satellite) int { return strings.Compare(a.ID, b.ID) }
	return slices.SortedFunc(slices.Values(c.satellites), byID)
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
