package follow

import "birdwatch/decode/catalog"

// Hold keeps the station on a satellite for the length of a link.
type Hold struct {
	follower *Follower
	sat      *catalog.Satellite
	why      Reason
}

// Hold turns the station to a satellite until the hold is released, or the operator chooses another.
// With nil it stays as it is.
func (f *Follower) Hold(sat *catalog.Satellite) *Hold {
	f.mu.Lock()
	defer f.mu.Unlock()
	h := &Hold{follower: f, sat: sat, why: Calling}
	if sat == nil {
		h.sat = f.target.Sat
	}
	if f.target.Why == Heard { // a station that listens for everything goes on doing so
		h.why = Heard
	}
	f.held = h
	f.step()
	return h
}

// Sat returns the satellite that is held, or nil if the station is on none.
func (h *Hold) Sat() *catalog.Satellite { return h.sat }

// Broken reports whether the station has moved on.
func (h *Hold) Broken() bool {
	f := h.follower
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.held != h
}

// Release lets the station follow as it did before. One that had no satellite stays on this one.
func (h *Hold) Release() {
	f := h.follower
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.held != h {
		return
	}
	f.held = nil
	if f.usual == nil {
		f.usual = h.sat
	}
	f.step()
}
