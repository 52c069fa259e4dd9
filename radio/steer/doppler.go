package steer

import (
	"math"
	"time"

	"birdwatch/tracking/elements"
	"birdwatch/tracking/pass"
	"birdwatch/tracking/place"
)

// foresight says where a target will be a little later. It keeps the orbit, which takes time to set up.
type foresight struct {
	elements elements.Set
	place    place.Place
	tracker  *pass.Tracker
}

// look returns a target's look at another time, or as it is if its orbit cannot tell.
func (f *foresight) look(t Target, at time.Time) pass.Look {
	if t.Sat == "" || t.Elements.Epoch.IsZero() {
		return t.Look
	}
	if f.tracker == nil || f.elements != t.Elements || f.place != t.Place {
		*f = foresight{elements: t.Elements, place: t.Place, tracker: pass.NewTracker(t.Elements, t.Place)}
	}
	look, err := f.tracker.Look(at)
	if err != nil {
		return t.Look
	}
	return look
}

// sweepHzPerS returns how fast the downlink's frequency is changing.
func (f *foresight) sweepHzPerS(t Target) float64 {
	now := f.look(t, t.Now).DopplerHz(t.DownlinkHz)
	next := f.look(t, t.Now.Add(time.Second)).DopplerHz(t.DownlinkHz)
	return math.Abs(next - now)
}

// moment is one step's view of the target.
type moment struct {
	Target
	now clock
	// aim returns the look to tune for, with a command that takes so long to act.
	aim func(latency time.Duration) pass.Look
}
