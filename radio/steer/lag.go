package steer

import "time"

const (
	// maxLag is how late a radio is expected to be at worst. One that is later, but keeps to the order, is followed too.
	maxLag = 12 * time.Second
	// lagPrecision is how closely a lag is measured.
	lagPrecision = 10 * time.Millisecond
	// lagJitter is how much a steady lag varies.
	lagJitter = 50 * time.Millisecond
	// steadySightings is how many settings must have shown up on time before the lag is relied on.
	steadySightings = 8
)

// lag is how long a radio takes to report what it has been told: over least, and no more than most.
type lag struct {
	least, most time.Duration
	// sightings counts the measurements in a row that agree.
	sightings int
}

// note takes a measurement: a setting was not reported at one age, which is 0 if it always was, and was at another.
func (l *lag) note(unseenAge, seenAge time.Duration) {
	if unseenAge > l.most+lagJitter || seenAge < l.least-lagJitter {
		l.sightings = 0
	}
	if l.sightings == 0 || unseenAge > l.most || seenAge < l.least {
		l.least = unseenAge
		l.most = seenAge
	} else {
		l.least = max(l.least, unseenAge)
		l.most = min(l.most, seenAge)
	}
	l.sightings++
}

func (l *lag) steady() bool { return l.sightings >= steadySightings }

// late reports whether the radio has been caught reporting an old frequency.
func (l *lag) late() bool { return l.least > 0 }

func (l *lag) likely() time.Duration { return (l.least + l.most) / 2 }

// lookAges returns the ages of a setting at which to read the dial. The first is the last moment at which
// a turn that the setting undid still shows. A second halves the doubt about the lag.
func (l *lag) lookAges() []time.Duration {
	if l.most-l.least > lagPrecision {
		return []time.Duration{l.least, l.likely()}
	}
	return []time.Duration{l.least - lagPrecision/4}
}
