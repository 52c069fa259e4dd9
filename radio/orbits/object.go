package orbits

import (
	"math"
	"slices"
	"strings"
	"time"

	"birdwatch/decode/catalog"
	"birdwatch/tracking/elements"
)

const (
	// mostNames and mostSharers bound the names of one object, and the objects of one number.
	mostNames   = 32
	mostSharers = 32
	// mostParts bounds the parts of a name that it answers to.
	mostParts = 5
	// contemporary is how close in time two sets must be for their orbits to be compared.
	contemporary = 30 * day
)

// object is one thing in orbit.
type object struct {
	number int
	// names are all that it has been published under, in the order in which they were seen.
	names []string
	// sets are in order of epoch, and there is at least one.
	sets []elements.Set
}

func (o *object) newest() elements.Set { return o.sets[len(o.sets)-1] }

// name returns what the object is called at present, which may be nothing.
func (o *object) name() string { return o.newest().Name }

// search returns where a set of an epoch is, or would go.
func (o *object) search(epoch time.Time) (index int, found bool) {
	return slices.BinarySearchFunc(o.sets, epoch, func(s elements.Set, t time.Time) int { return s.Epoch.Compare(t) })
}

// current returns the index of the latest set that is not after a time, or -1.
func (o *object) current(at time.Time) int {
	i, found := o.search(at)
	if found {
		return i
	}
	return i - 1
}

// add takes a set, in place of any of the same epoch.
func (o *object) add(set elements.Set) {
	switch {
	case set.Name == "" && len(o.names) > 0:
		set.Name = o.names[len(o.names)-1]
	case set.Name != "" && !o.wasCalled(set.Name):
		o.names = append(o.names, set.Name)
		o.names = o.names[max(0, len(o.names)-mostNames):]
	}
	i, found := o.search(set.Epoch)
	if found {
		o.sets[i] = set
	} else {
		o.sets = slices.Insert(o.sets, i, set)
	}
}

func (o *object) wasCalled(name string) bool { return slices.Contains(o.names, name) }

// spokenNames returns the names and their parts: "SAUDISAT 1C (SO-50)" answers to either half too.
func (o *object) spokenNames() []string {
	var all []string
	for _, name := range o.names {
		all = append(all, nameParts(name)...)
	}
	return all
}

func nameParts(name string) []string {
	parts := []string{name}
	if !strings.Contains(name, "(") {
		return parts
	}
	for part := range strings.FieldsFuncSeq(name, func(r rune) bool { return r == '(' || r == ')' }) {
		parts = append(parts, strings.TrimSpace(part))
		if len(parts) > mostParts {
			break
		}
	}
	return parts
}

// answersTo reports whether any of some names is the object's.
func (o *object) answersTo(names []string) bool {
	return slices.ContainsFunc(names, func(name string) bool {
		return len(catalog.Called(name, []*object{o}, (*object).spokenNames)) > 0
	})
}

// couldBe tells the object under a new name from another satellite that has been given the same number.
func (o *object) couldBe(set elements.Set) bool {
	if set.Name == "" || len(o.names) == 0 {
		return true
	}
	return o.couldFly(set) || o.answersTo(nameParts(set.Name))
}

// couldFly reports whether a set agrees with the object's orbit, or is too far from it in time to tell.
func (o *object) couldFly(set elements.Set) bool {
	ours := o.sets[max(0, o.current(set.Epoch.Add(time.Second)))]
	apart := set.Epoch.Sub(ours.Epoch).Abs()
	switch {
	case apart > contemporary:
		return true
	case apart <= time.Second: // then two sources differ only by rounding
		return math.Abs(set.RAANDeg-ours.RAANDeg)+math.Abs(set.MeanAnomalyDeg-ours.MeanAnomalyDeg)+
			math.Abs(set.InclinationDeg-ours.InclinationDeg) < 0.1
	}
	samePlane := math.Abs(set.InclinationDeg-ours.InclinationDeg) < 1
	sameHeight := math.Abs(set.MeanMotionRevsDay-ours.MeanMotionRevsDay) < 1
	return samePlane && sameHeight
}
