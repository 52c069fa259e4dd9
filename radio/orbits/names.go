package orbits

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"birdwatch/decode/catalog"
)

// Resolve finds a satellite in the catalogue, or else makes a bare one from the elements that have,
// or once had, that name or number. If several have it, the error is a [*catalog.ClashError].
func (b *Book) Resolve(c *catalog.Catalog, name string) (*catalog.Satellite, error) {
	sat, err := c.Find(name)
	var clash *catalog.ClashError
	if err == nil || errors.As(err, &clash) {
		return sat, err
	}
	found := b.called(name)
	if len(found) == 0 {
		return nil, err
	}
	// Two numbers are no clash when one satellite's file claims both.
	first, err := b.satelliteOf(c, found[0])
	for _, o := range found[1:] {
		other, _ := b.satelliteOf(c, o)
		if first == nil || other != first {
			return nil, b.clash(name, found)
		}
	}
	return first, err
}

// Satellites returns one satellite for each object in the book, by number.
func (b *Book) Satellites(c *catalog.Catalog) []*catalog.Satellite {
	var all []*catalog.Satellite
	listed := map[*catalog.Satellite]bool{}
	for _, o := range b.inOrder() {
		sat, err := b.satelliteOf(c, o)
		if err != nil { // several files claim it, and the orbit is the same for all
			sat = b.bare(o)
		}
		if !listed[sat] {
			listed[sat] = true
			all = append(all, sat)
		}
	}
	return all
}

// called returns the objects of a number, or else of a name.
func (b *Book) called(name string) []*object {
	number, err := strconv.Atoi(catalog.Key(name))
	if err == nil && number != 0 && len(b.objects[number]) > 0 {
		return b.holders(number)
	}
	return catalog.Called(name, b.inOrder(), func(o *object) []string { return append(o.spokenNames(), b.idOf(o)) })
}

// holders returns the objects that have a number at present, leaving out any that has long given it up.
func (b *Book) holders(number int) []*object {
	sharers := b.objects[number]
	return slices.DeleteFunc(slices.Clone(sharers), func(o *object) bool {
		return slices.ContainsFunc(sharers, func(other *object) bool {
			return other.newest().Epoch.Sub(o.newest().Epoch) > contemporary
		})
	})
}

// idOf returns a word that means one object alone.
func (b *Book) idOf(o *object) string {
	id := strconv.Itoa(o.number)
	if len(b.objects[o.number]) > 1 && len(o.names) > 0 {
		id += "-" + catalog.Key(o.names[0])
	}
	return id
}

func (b *Book) bare(o *object) *catalog.Satellite {
	id := b.idOf(o)
	return &catalog.Satellite{
		ID:     id,
		Name:   cmp.Or(o.name(), id),
		NORAD:  o.number,
		Status: catalog.StatusActive,
		About:  "Known from its elements alone",
	}
}

// satelliteOf returns the catalogue's entry for an object, or else a bare one.
func (b *Book) satelliteOf(c *catalog.Catalog, o *object) (*catalog.Satellite, error) {
	known, err := c.Find(strconv.Itoa(o.number))
	var clash *catalog.ClashError
	switch {
	case errors.As(err, &clash):
		return nil, err
	case err == nil && (len(b.objects[o.number]) == 1 || o.answersTo(known.Names())):
		return known, nil
	}
	return b.bare(o), nil
}

func (b *Book) clash(name string, between []*object) error {
	clash := &catalog.ClashError{Name: name}
	for _, o := range between {
		clash.Choices = append(clash.Choices, fmt.Sprintf("%s (%s)", b.idOf(o), cmp.Or(o.name(), "no name")))
	}
	return clash
}

// numbersOf returns a satellite's number, and any alias that has replaced a provisional one.
func numbersOf(sat *catalog.Satellite) []int {
	numbers := []int{sat.NORAD}
	for _, alias := range sat.Aliases {
		if number, err := strconv.Atoi(alias); err == nil {
			numbers = append(numbers, number)
		}
	}
	return numbers
}

// objectsOf returns the object under each of a satellite's numbers. Names settle a number that is shared.
func (b *Book) objectsOf(sat *catalog.Satellite) ([]*object, error) {
	var all []*object
	for _, number := range numbersOf(sat) {
		found := b.objects[number]
		if len(found) > 1 || number == 0 {
			found = slices.DeleteFunc(slices.Clone(found), func(o *object) bool {
				return b.idOf(o) != sat.ID && !o.answersTo(sat.Names())
			})
		}
		if len(found) != 1 && number != 0 {
			found = b.holders(number)
		}
		if len(found) > 1 {
			return nil, b.clash(strconv.Itoa(number), found)
		}
		all = append(all, found...)
	}
	return all, nil
}

// SharedNumbers returns a [*catalog.ClashError] for each number that the book has for different satellites,
// up to twenty.
func (b *Book) SharedNumbers() []error {
	const most = 20
	var clashes []error
	for _, o := range b.inOrder() {
		holders := b.holders(o.number)
		if len(holders) > 1 && holders[0] == o && len(clashes) < most {
			clashes = append(clashes, b.clash(strconv.Itoa(o.number), holders))
		}
	}
	return clashes
}

// Namesakes says which elements bear the name of a satellite in the catalogue under another
// number, as when a provisional one has been replaced. It is empty if there are none.
func (b *Book) Namesakes(c *catalog.Catalog, sat *catalog.Satellite) string {
	if known, _ := c.Find(sat.ID); known != sat || sat.NORAD == 0 {
		return ""
	}
	var numbers []string
	for _, o := range catalog.Called(sat.Name, b.inOrder(), func(o *object) []string { return []string{o.name()} }) {
		if !slices.Contains(numbersOf(sat), o.number) {
			numbers = append(numbers, strconv.Itoa(o.number))
		}
	}
	if len(numbers) == 0 {
		return ""
	}
	return fmt.Sprintf("%s is %d in its file, but the elements give that name to %s: "+
		"if that is the one, choose it by number or add the number to the file's aliases",
		sat.Name, sat.NORAD, strings.Join(numbers, " and "))
}
