package orbits

import (
	"slices"
	"time"

	"birdwatch/decode/catalog"
	"birdwatch/tracking/elements"
	"birdwatch/tracking/pass"
)

const (
	// nearEpoch is how close to their epoch given elements must be to outweigh a satellite's re-entry.
	nearEpoch = 60 * day
	// nearStation is how close they must be to outweigh the longitude at which it is kept.
	// Left to itself for that long, it would drift by about a tenth of a degree.
	nearStation = 7 * day
)

// NoElements is the verdict that fetching some would mend.
const NoElements = "no elements"

// For returns a satellite's elements for a time: the latest whose epoch is not after it, unless
// those are stale and the next are nearer. If it cannot be tracked then, verdict says why.
func (b *Book) For(sat *catalog.Satellite, at time.Time) (set elements.Set, verdict string) {
	line, err := b.timelineOf(sat)
	if err != nil {
		return elements.Set{}, err.Error()
	}
	set, found := line.at(at)
	if found {
		if err := set.Validate(); err != nil { // all others were checked as they were read
			return elements.Set{}, "bad [orbit]: " + err.Error()
		}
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

// timeline is all that is known of where one satellite is.
type timeline struct {
	sat *catalog.Satellite
	// sets are in order of epoch.
	sets []elements.Set
}

func (b *Book) timelineOf(sat *catalog.Satellite) (timeline, error) {
	line := timeline{sat: sat}
	kept := sat.LongitudeDeg != nil
	if kept && !b.given {
		return line, nil
	}
	if sat.Orbit != nil && !kept {
		line.sets = append(line.sets, setOfFile(sat))
	}
	objects, err := b.objectsOf(sat)
	for _, o := range objects {
		line.sets = append(line.sets, o.sets...)
	}
	slices.SortStableFunc(line.sets, func(x, y elements.Set) int { return x.Epoch.Compare(y.Epoch) })
	return line, err
}

func setOfFile(sat *catalog.Satellite) elements.Set {
	o := sat.Orbit
	return elements.Set{
		Name:              sat.Name,
		NORAD:             sat.NORAD,
		Epoch:             o.Epoch,
		InclinationDeg:    o.InclinationDeg,
		RAANDeg:           o.RAANDeg,
		Eccentricity:      o.Eccentricity,
		ArgPerigeeDeg:     o.ArgPerigeeDeg,
		MeanAnomalyDeg:    o.MeanAnomalyDeg,
		MeanMotionRevsDay: o.MeanMotionRevsDay,
	}
}

func (l timeline) at(at time.Time) (set elements.Set, found bool) {
	for i, next := range l.sets {
		if i > 0 && at.Before(handover(set, next)) {
			break
		}
		set = next
		found = true
	}
	fresh := found && !at.Before(set.Epoch.Add(-nearStation)) && at.Before(set.Epoch.Add(nearStation))
	if l.sat.LongitudeDeg == nil || fresh {
		return set, found
	}
	set = pass.OnStation(*l.sat.LongitudeDeg, at)
	set.Name = l.sat.Name
	set.NORAD = l.sat.NORAD
	return set, true
}

// handover returns when one set gives way to the next. That is at the epoch of the next, since
// it may include a manoeuvre that has not been made before then. But any set beats a stale one further off.
func handover(set, next elements.Set) time.Time {
	gap := next.Epoch.Sub(set.Epoch)
	return set.Epoch.Add(min(gap, max(life(set), gap/2)))
}

// changes returns, in order, the times within a window at which another set may take over.
func (l timeline) changes(from, to time.Time) []time.Time {
	var times []time.Time
	for i, set := range l.sets {
		if i > 0 {
			times = append(times, handover(l.sets[i-1], set))
		}
		if l.sat.LongitudeDeg != nil {
			times = append(times, set.Epoch.Add(-nearStation), set.Epoch.Add(nearStation))
		}
	}
	times = slices.DeleteFunc(times, func(t time.Time) bool { return !t.After(from) || !t.Before(to) })
	slices.SortFunc(times, time.Time.Compare)
	return slices.CompactFunc(times, time.Time.Equal)
}
