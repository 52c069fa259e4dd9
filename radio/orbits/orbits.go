// Package orbits keeps the elements of every satellite, and says which set holds at a time.
package orbits

import (
	"maps"
	"slices"
	"time"

	"birdwatch/tracking/elements"
)

const day = 24 * time.Hour

// longHistory is the most sets of one number that are taken in the order of their file.
const longHistory = 1000

// Book is a collection of elements, with any number of sets for a satellite. It does not change once made.
type Book struct {
	// objects is by catalogue number. Provisional numbers are sometimes given to several at once.
	objects map[int][]*object
	// given is set for a file that the operator named, which then stands alone.
	given bool
}

func newBook() *Book { return &Book{objects: map[int][]*object{}} }

// Of returns a book of the given sets alone.
func Of(sets []elements.Set) *Book {
	b := newBook()
	b.given = true
	b.add(sets)
	return b
}

func (b *Book) add(sets []elements.Set) {
	byNumber := map[int][]*elements.Set{}
	for i, set := range sets {
		byNumber[set.NORAD] = append(byNumber[set.NORAD], &sets[i])
	}
	for _, group := range byNumber {
		// In a history that has the newest first, every set would move all those before it.
		if len(group) > longHistory {
			slices.SortStableFunc(group, func(x, y *elements.Set) int { return x.Epoch.Compare(y.Epoch) })
		}
		for _, set := range group {
			b.owner(*set).add(*set)
		}
	}
}

// owner returns the object that a set describes, which may be a new one.
func (b *Book) owner(set elements.Set) *object {
	known := b.objects[set.NORAD]
	for _, o := range known {
		if o.wasCalled(set.Name) {
			return o
		}
	}
	for _, o := range known {
		if o.couldBe(set) {
			return o
		}
	}
	if len(known) >= mostSharers {
		return known[len(known)-1]
	}
	o := &object{number: set.NORAD}
	b.objects[set.NORAD] = append(known, o)
	return o
}

// inOrder returns every object, by number.
func (b *Book) inOrder() []*object {
	var all []*object
	for _, number := range slices.Sorted(maps.Keys(b.objects)) {
		all = append(all, b.objects[number]...)
	}
	return all
}

// All returns the newest set of every satellite, by number.
func (b *Book) All() []elements.Set {
	var all []elements.Set
	for _, o := range b.inOrder() {
		all = append(all, o.newest())
	}
	return all
}
