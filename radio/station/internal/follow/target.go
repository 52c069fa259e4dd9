package follow

import (
	"birdwatch/decode/catalog"
	"birdwatch/radio/steer"
	"birdwatch/radio/view"
)

// Reason says why a satellite is the target.
type Reason int

// The reasons, weakest first.
const (
	// Heard is for a station that follows none, and shows the one that it heard last.
	Heard Reason = iota
	// Priority is for the first of the followed satellites that is up, or the next to rise.
	Priority
	// Pinned is the operator's choice.
	Pinned
	// Calling lasts as long as a link to the satellite.
	Calling
)

// Target is the satellite that is shown, heard and steered for, at one moment.
type Target struct {
	// Sat is nil until one has been chosen or heard.
	Sat *catalog.Satellite
	Why Reason
	// Pinned is set while the operator has a choice, even if a link outweighs it.
	Pinned bool
	// Aim has no satellite, and Position is nil, if Sat cannot be tracked.
	Aim      steer.Target
	Position *view.Position
}

// Expected returns the satellite that frames are taken to be from unless they say otherwise, or nil.
func (t Target) Expected() *catalog.Satellite {
	if t.Why == Heard {
		return nil
	}
	return t.Sat
}

// InPass reports whether the satellite is between AOS and LOS.
func (t Target) InPass() bool {
	return t.Aim.Now.After(t.Aim.Pass.AOS) && t.Aim.Now.Before(t.Aim.Pass.LOS)
}

// Up reports whether the satellite is in a pass, or never sets.
func (t Target) Up() bool { return t.Aim.AlwaysUp || t.InPass() }

// Same reports whether two satellites, either of which may be nil, are one.
func Same(a, b *catalog.Satellite) bool {
	if a == nil || b == nil {
		return a == b
	}
	return a.ID == b.ID
}
