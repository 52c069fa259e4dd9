package follow

import (
	"errors"
	"slices"
	"strings"

	"birdwatch/decode/catalog"
	"birdwatch/radio/orbits"
)

// wishlist is the satellites that the configuration names.
type wishlist struct {
	names []string
	sats  []*catalog.Satellite
	// meant is the satellite that each name was last found to be.
	meant map[string]*catalog.Satellite
}

// resolve looks the names up. It keeps all that it can settle, and the error tells of the rest.
func (w *wishlist) resolve(book *orbits.Book, c *catalog.Catalog) error {
	if w.meant == nil {
		w.meant = map[string]*catalog.Satellite{}
	}
	w.sats = nil
	var troubles []string
	for _, name := range w.names {
		sat, err := book.Resolve(c, name)
		if err != nil {
			troubles = append(troubles, err.Error())
			sat = w.meant[name] // a namesake that turns up later does not end the following
		}
		if sat == nil || includes(w.sats, sat) {
			continue
		}
		w.sats = append(w.sats, sat)
		w.meant[name] = sat
	}
	if len(troubles) > 0 {
		return errors.New(strings.Join(troubles, "; "))
	}
	return nil
}

func includes(sats []*catalog.Satellite, sat *catalog.Satellite) bool {
	return slices.ContainsFunc(sats, func(other *catalog.Satellite) bool { return Same(other, sat) })
}
