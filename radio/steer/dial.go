package steer

import (
	"cmp"
	"slices"
	"time"
)

// maxTurnHz tells a turn of the dial from a change of band.
const maxTurnHz = 100_000

// setting is a frequency that a radio was told.
type setting struct {
	hz int64
	at time.Time
	// missedAt is the time of the last reading that did not yet show it, or zero.
	missedAt time.Time
	// shownHz is what the radio last reported for it, rounded and with any turn, or 0.
	shownHz int64
	// turnedHz is how far the operator has been seen to turn the dial from it.
	turnedHz int64
	// void is set when a turn from it would mean nothing, as for an earlier satellite.
	void bool
}

// dialWatch tells the operator's turns of the dial from a radio's late and rounded reports of what it was told.
//
// A radio reports its settings in the order given, however late. So a reading that is the setting last seen, or one
// after it, is no turn. A reading that is no setting at all is a turn from whichever was in force when it was made,
// which the measured lag tells. Each setting keeps the turn counted from it, so that none counts twice.
type dialWatch struct {
	// settings are those of late, oldest first, and seen is the one that the radio has got to, or nil.
	settings []*setting
	seen     *setting
	// uplinks are the transmitter's settings, which a radio may report for a while after a burst.
	uplinks []*setting

	lag   lag
	grid  grid
	doubt *doubt
	// distrustedUntil is set when the radio goes back to an older setting by itself.
	distrustedUntil time.Time
}

// restart takes no reading for a turn until the radio has reported a setting made from here on.
func (w *dialWatch) restart() {
	for _, s := range w.settings {
		s.void = true
	}
	w.doubt = nil
}

func (w *dialWatch) inStep() bool { return w.seen != nil && !w.seen.void }

// told records a setting.
func (w *dialWatch) told(hz int64, at time.Time) {
	w.settings = append(w.settings, &setting{hz: hz, at: at})
	w.forget(at)
}

// toldUplink records a setting of the same radio's transmitter.
func (w *dialWatch) toldUplink(hz int64, at time.Time) {
	w.uplinks = append(w.uplinks, &setting{hz: hz, at: at})
	for len(w.uplinks) > 1 && at.Sub(w.uplinks[1].at) > maxLag {
		w.uplinks = w.uplinks[1:]
	}
}

// forget drops the settings that were replaced too long ago to be reported still.
func (w *dialWatch) forget(now time.Time) {
	for len(w.settings) > 1 {
		oldest := w.settings[0]
		age := now.Sub(w.settings[1].at)
		awaited := oldest == w.seen || w.seen == nil
		if age < maxLag || awaited && age < 10*maxLag {
			return
		}
		if oldest == w.seen {
			w.seen = nil
			w.doubt = nil
		}
		w.settings = w.settings[1:]
	}
}

// needs reports whether the radio must be told a frequency, or is already there.
func (w *dialWatch) needs(hz int64, now time.Time) bool {
	if len(w.settings) == 0 {
		return true
	}
	if w.inDoubt(now) {
		return false
	}
	last := w.settings[len(w.settings)-1]
	neverShown := !w.inStep() && now.Sub(last.at) > maxLag
	return last.void || neverShown || last.hz+last.turnedHz != hz
}

// read takes a reading, and returns how far the operator has turned the dial since the last.
// A turn of more than maxTurnHz is a change of band.
func (w *dialWatch) read(hz int64, now time.Time) (turnHz int64) {
	w.forget(now)
	if next := w.expected(hz, now); next != nil {
		turnHz = w.resolveDoubt(next, now)
		w.advance(next, hz, now)
		return turnHz
	}
	if like := w.anyLike(hz); like != nil {
		return w.outOfOrder(like, hz, now)
	}
	if slices.ContainsFunc(w.uplinks, func(s *setting) bool { return abs(hz-s.hz) < coarseHz }) {
		return 0
	}
	doubted := w.doubt
	w.doubt = nil
	if !w.inStep() {
		// It is from before the radio was steered, and may come again.
		w.settings = slices.Insert(w.settings, 0, &setting{hz: hz, at: now, shownHz: hz, void: true})
		return 0
	}
	turnHz = w.believe(doubted) // there is a hand on the dial
	return turnHz + w.turn(w.inForce(now), hz)
}

// gives reports whether a setting that the radio has got to gives a reading.
func (w *dialWatch) gives(s *setting, hz int64) bool {
	if s.shownHz != 0 {
		return s.shownHz == hz
	}
	return w.grid.explains(s.hz, hz)
}

// onward returns the settings from the one last seen.
func (w *dialWatch) onward() []*setting { return w.settings[max(0, slices.Index(w.settings, w.seen)):] }

// expected returns the first setting that explains a reading, from the one last seen to the newest that is due.
func (w *dialWatch) expected(hz int64, now time.Time) *setting {
	var void *setting
	for _, s := range w.onward() {
		age := now.Sub(s.at)
		early := w.inStep() && s != w.seen && w.lag.steady() && age < w.lag.least-lagJitter
		switch {
		case early:
			return nil
		case !w.gives(s, hz) && void != nil:
			return void
		case !w.gives(s, hz):
		case s.void:
			void = cmp.Or(void, s)
		case void == nil, age >= w.lag.least && abs(hz-s.hz) < coarseHz: // the radio was there already
			return s
		}
	}
	return void
}

// anyLike returns the newest setting that could ever have given a reading.
func (w *dialWatch) anyLike(hz int64) *setting {
	for _, s := range slices.Backward(w.settings) {
		if s.shownHz == hz || w.grid.explains(s.hz, hz) {
			return s
		}
	}
	return nil
}

// advance notes that the radio reports a setting.
func (w *dialWatch) advance(s *setting, hz int64, now time.Time) {
	if s != w.seen && !s.void {
		w.measure(s, hz, now)
	}
	s.shownHz = hz
	w.seen = s
	for _, later := range w.onward() {
		if !w.gives(later, hz) {
			later.missedAt = now
		}
	}
}

// measure learns from the first reading of a setting.
func (w *dialWatch) measure(s *setting, hz int64, now time.Time) {
	w.grid.learn(s.hz, hz)
	// A rounded reading may be that of a later setting, and so tells nothing sure of the lag.
	mayBeLater := slices.ContainsFunc(w.settings, func(other *setting) bool {
		return other.at.After(s.at) && other.hz != s.hz && w.gives(other, hz)
	})
	if mayBeLater {
		return
	}
	var unseenAge time.Duration
	if !s.missedAt.IsZero() {
		unseenAge = max(time.Millisecond, s.missedAt.Sub(s.at))
	}
	w.lag.note(unseenAge, now.Sub(s.at))
}

// inForce returns the setting that a reading made now would show, had nobody touched the dial.
func (w *dialWatch) inForce(now time.Time) *setting {
	base := w.seen
	for _, s := range w.onward() {
		if now.Sub(s.at) >= w.lag.likely() || !w.lag.late() {
			base = s
		}
	}
	return base
}

// turn counts the way from a setting to a reading, less what has been counted of it before.
func (w *dialWatch) turn(base *setting, hz int64) int64 {
	fromHz := base.shownHz
	if fromHz == 0 {
		fromHz = nearest(float64(base.hz), gcd(coarseHz, w.grid.stepHz(hz)))
	}
	base.shownHz = hz
	base.turnedHz += hz - fromHz
	w.seen = base
	return hz - fromHz
}

// nextLook returns when a late radio is best read next, or zero if there is no need.
func (w *dialWatch) nextLook(now time.Time) (next time.Time) {
	if !w.lag.late() {
		return next
	}
	for _, s := range w.onward() {
		for _, age := range w.lag.lookAges() {
			at := s.at.Add(age)
			if at.After(now) && (next.IsZero() || at.Before(next)) {
				next = at
			}
		}
	}
	return next
}
