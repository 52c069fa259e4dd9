package steer

import "time"

const (
	// doubtTime is how long tuning waits, to see whether a reading that may be an old one stays.
	doubtTime = 1500 * time.Millisecond
	// unevenLag is how far a lag that has been steady may stray for one reading.
	unevenLag = 400 * time.Millisecond
	// distrustTime is how long a radio that has gone back to an older setting is expected to again.
	distrustTime = time.Minute
)

// doubt is a reading that is one of the settings, but out of its order: a late answer, or a turn that landed there.
type doubt struct {
	hz    int64
	since time.Time
	// like is the setting that it equals, and base the one that it would be a turn from.
	like, base *setting
	// earlier is the doubt that came just before, as while a dial is being turned, or nil.
	earlier *doubt
}

// inDoubt reports whether tuning is to wait, so as not to undo what may be a turn.
func (w *dialWatch) inDoubt(now time.Time) bool {
	return w.doubt != nil && !w.lag.late() && now.Sub(w.doubt.since) < 2*doubtTime
}

// resolveDoubt decides on a doubtful reading, now that the radio is back in order at a setting.
func (w *dialWatch) resolveDoubt(next *setting, now time.Time) (turnHz int64) {
	d := w.doubt
	w.doubt = nil
	switch {
	case d == nil || d.like == next:
		return 0
	case d.like.at.After(d.base.at) && next.at.After(d.like.at): // it was only early
		return 0
	case next.at.After(d.base.at) && w.lag.steady(): // a turn, which the next setting undid
		return w.believe(d)
	}
	w.distrust(now)
	return 0
}

// believe counts a doubt and those before it as turns, but for any that an uneven lag would explain.
func (w *dialWatch) believe(d *doubt) (turnHz int64) {
	if d == nil {
		return 0
	}
	turnHz = w.believe(d.earlier)
	if d.like.at.Sub(d.base.at).Abs() < unevenLag {
		return turnHz
	}
	return turnHz + w.turn(d.base, d.hz)
}

func (w *dialWatch) distrust(now time.Time) {
	w.distrustedUntil = now.Add(distrustTime)
	w.lag.sightings = 0
	w.doubt = nil
}

// outOfOrder takes a reading that is like a setting, but not the one that the radio should have got to.
func (w *dialWatch) outOfOrder(like *setting, hz int64, now time.Time) (turnHz int64) {
	d := w.doubt
	moved := d != nil && d.hz != hz
	switch {
	case !w.inStep():
	case now.Before(w.distrustedUntil), !w.lag.steady() && (like.void || moved && w.lag.late()):
		w.distrust(now)
	case d == nil || moved:
		w.doubt = &doubt{hz: hz, since: now, like: like, base: w.inForce(now), earlier: d}
	case now.Sub(d.since) >= doubtTime && d.base == w.settings[len(w.settings)-1]:
		w.doubt = nil
		return w.turn(d.base, hz)
	}
	return 0
}
