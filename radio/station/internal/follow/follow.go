// Package follow answers the question "which satellite are we on?". It owns the
// sky and the schedule, and nothing else changes the target.
package follow

import (
	"cmp"
	"fmt"
	"sync"
	"time"

	"birdwatch/decode/catalog"
	"birdwatch/radio/link"
	"birdwatch/radio/orbits"
	"birdwatch/radio/station/internal/alerts"
	"birdwatch/radio/view"
	"birdwatch/tracking/elements"
	"birdwatch/tracking/place"
)

// Options describe a follower.
type Options struct {
	Catalog *catalog.Catalog
	Orbits  *orbits.Book
	// Place is nil while it is unknown.
	Place *place.Place
	// Names are the satellites to follow, the most wanted first.
	Names []string
	// Pinned is the operator's choice, and LastHeard the satellite of the logbook's newest frame. Either may be nil.
	Pinned, LastHeard *catalog.Satellite
	MinElevationDeg   float64
	Link              link.Settings
	// Now gives the time of the sky.
	Now    func() time.Time
	Alerts *alerts.Board
	// Live has the clock and the elements watched. Logged is then the time of the newest frame, if there is one.
	Live   bool
	Logged time.Time
	// Invented, unless nil, gives the simulator's orbits in place of the real ones.
	Invented func(*catalog.Satellite) elements.Set
}

// Follower keeps the target. It is safe for concurrent use.
type Follower struct {
	now    func() time.Time
	alerts *alerts.Board

	mu     sync.Mutex
	sky    sky
	wishes wishlist
	// pinned is the operator's choice, and held that of a link. Either may be nil.
	pinned *catalog.Satellite
	held   *Hold
	// usual is the satellite when neither has a say.
	usual  *catalog.Satellite
	target Target
}

// New returns a follower on its first target. The error tells of names that mean no one satellite;
// the follower is good all the same, and follows the others.
func New(o Options) (*Follower, error) {
	f := &Follower{now: o.Now, alerts: o.Alerts, sky: sky{Options: o}, wishes: wishlist{names: o.Names}}
	err := f.wishes.resolve(o.Orbits, o.Catalog)
	f.warnOfNames(err)
	f.pinned = o.Pinned
	f.usual = cmp.Or(o.Pinned, o.LastHeard)
	if len(f.wishes.sats) > 0 {
		f.usual = f.wishes.sats[0]
	}
	f.step()
	return f, err
}

// Follows reports whether any of the names has been found to mean a satellite.
func (f *Follower) Follows() bool {
	f.mu.Lock()
	defer f.mu.Unlock()
	return len(f.wishes.sats) > 0
}

func (f *Follower) warnOfNames(err error) {
	if err != nil {
		err = fmt.Errorf("%w; mend satellites in config.toml, or run 'birdwatch elements update'", err)
	}
	f.alerts.Report("satellites", view.LevelWarn, err)
}

// Target returns the target as of the last step.
func (f *Follower) Target() Target {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.target
}

// Step brings the target up to the present.
func (f *Follower) Step() Target {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.step()
	return f.target
}

func (f *Follower) step() {
	now := f.now().Round(0) // the sky goes by the time of day, even where that steps
	if f.sky.outdated(now) {
		f.sky.forecast(now, f.wishes.sats, f.target.Sat)
	}
	if wanted := f.sky.mostWanted(now, f.wishes.sats); wanted != nil {
		f.usual = wanted
	}
	sat, why := f.choice()
	if !Same(sat, f.target.Sat) {
		f.alerts.Logf("listening for %s", sat.Name)
		f.sky.forecast(now, f.wishes.sats, sat)
	}
	f.target = Target{Sat: sat, Why: why, Pinned: f.pinned != nil}
	f.target.Aim, f.target.Position = f.sky.aim(sat, now)
}

func (f *Follower) choice() (*catalog.Satellite, Reason) {
	switch {
	case f.held != nil:
		return f.held.sat, f.held.why
	case f.pinned != nil:
		return f.pinned, Pinned
	case len(f.wishes.sats) > 0:
		return f.usual, Priority
	}
	return f.usual, Heard
}

// Find returns the satellite that an id, a name or a number means.
func (f *Follower) Find(name string) (*catalog.Satellite, error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.sky.Orbits.Resolve(f.sky.Catalog, name)
}

// Pin stays on a satellite, which breaks a hold on any other. With nil the station picks for itself again.
func (f *Follower) Pin(sat *catalog.Satellite) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.pinned = sat
	if sat != nil {
		f.usual = sat
	}
	if sat != nil && f.held != nil && !Same(sat, f.held.sat) {
		f.held = nil
	}
	f.step()
}

// Heard turns a station that follows nothing to the satellite of a frame.
func (f *Follower) Heard(sat *catalog.Satellite) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if len(f.wishes.sats) == 0 && f.pinned == nil && f.held == nil && !Same(sat, f.usual) {
		f.usual = sat
		f.step()
	}
}

// SetOrbits takes up new elements.
func (f *Follower) SetOrbits(book *orbits.Book) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.sky.Orbits = book
	f.sky.forget()
	f.warnOfNames(f.wishes.resolve(book, f.sky.Catalog))
}

// Place returns where the station is, or nil.
func (f *Follower) Place() *place.Place {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.sky.Place
}

// SetPlace moves the station.
func (f *Follower) SetPlace(at place.Place) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.sky.Place = &at
	f.sky.forget()
}

// Sight says where any satellite is at a time.
func (f *Follower) Sight(sat *catalog.Satellite, at time.Time) Sight {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.sky.sight(sat, at)
}

// Path returns the course of a pass.
func (f *Follower) Path(c view.ShowPass) (*view.Path, error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.sky.path(c)
}

// View returns the forecasts. The pointer stays the same until they change.
func (f *Follower) View() *view.Sky {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.sky.view()
}
