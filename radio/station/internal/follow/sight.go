package follow

import (
	"time"

	"birdwatch/decode/catalog"
	"birdwatch/radio/orbits"
	"birdwatch/radio/steer"
	"birdwatch/tracking/elements"
	"birdwatch/tracking/pass"
)

// Sight is where one satellite is, whether or not it is the target.
type Sight struct {
	// Target always has the satellite and its frequencies. It has a look only if Tracked, and never a pass.
	steer.Target
	Tracked bool
	// Stale is set when the elements are too old to say whether the satellite is up.
	Stale bool
}

func (k *sky) sight(sat *catalog.Satellite, at time.Time) Sight {
	s := Sight{Target: steer.Target{Now: at, Sat: sat.ID, DownlinkHz: sat.DownlinkHz, UplinkHz: sat.UplinkHz}}
	set, verdict := k.Orbits.For(sat, at)
	if k.Invented != nil {
		set = k.Invented(sat)
		verdict = ""
	}
	if verdict != "" || k.Place == nil {
		return s
	}
	look, err := k.tracker(sat, set).Look(at)
	if err != nil {
		return s
	}
	s.Elements = set
	s.Place = *k.Place
	s.Look = look
	s.Tracked = true
	s.Stale = k.Invented == nil && orbits.Stale(set, at)
	return s
}

// Prospect returns what would be steered for if the station turned to a satellite. It is a [Sight] with its pass.
func (f *Follower) Prospect(sat *catalog.Satellite) steer.Target {
	f.mu.Lock()
	defer f.mu.Unlock()
	now := f.now().Round(0)
	s := f.sky.sight(sat, now)
	if !s.Tracked {
		return s.Target
	}
	c := f.sky.plot(sat, now)
	s.AlwaysUp = c.AlwaysUp
	if len(c.Passes) > 0 {
		s.Pass = pass.Pass(c.Passes[0])
	}
	return s.Target
}

func (k *sky) tracker(sat *catalog.Satellite, set elements.Set) *pass.Tracker {
	if t := k.trackers[sat.ID]; t != nil && t.Elements() == set {
		return t
	}
	if k.trackers == nil {
		k.trackers = map[string]*pass.Tracker{}
	}
	k.trackers[sat.ID] = pass.NewTracker(set, *k.Place)
	return k.trackers[sat.ID]
}
