package gps

import (
	"errors"
	"time"

	"birdwatch/decode/nmea"
)

const (
	// rollover is when the week number that the satellites send comes round again.
	rollover = 1024 * 7 * 24 * time.Hour
	// firstYear is where a receiver's calendar starts until it has heard the date.
	firstYear = 1980
	// clockSlack allows for a sentence's time on the wire.
	clockSlack = 5 * time.Second
	// firstPatience covers one round of sentences, and patience a receiver that speaks seldom.
	firstPatience = 2 * time.Second
	patience      = 12 * time.Second
)

// What a [Watch] finds wrong.
var (
	ErrNoFix  = errors.New("the GPS has no fix: give it a view of the sky")
	ErrSilent = errors.New("the GPS sends no NMEA sentences: check its speed, and that it is set to NMEA")
	ErrClock  = errors.New("the clock disagrees with the GPS, so passes will be wrong: set the clock")
)

// Watch judges a receiver, and the clock, by the sentences that arrive.
type Watch struct {
	began, firstHeard, lastHeard, lastFixed time.Time
	clock                                   error
}

// NewWatch begins to wait for sentences.
func NewWatch(now time.Time) *Watch { return &Watch{began: now} }

// Hear takes a sentence that has just arrived.
func (w *Watch) Hear(fix nmea.Fix, now time.Time) {
	if w.firstHeard.IsZero() {
		w.firstHeard = now
	}
	w.lastHeard = now
	if fix.HasPosition {
		w.lastFixed = now
	}
	// Without a fix a receiver's date is whatever it started from.
	if !w.fixed(now) || fix.Time.Year() <= firstYear {
		return
	}
	behind := now.Sub(fix.Time)
	if behind > 0 {
		behind -= behind.Round(rollover)
	}
	w.clock = nil
	if behind.Abs() > clockSlack {
		w.clock = ErrClock
	}
}

func (w *Watch) fixed(now time.Time) bool {
	return !w.lastFixed.IsZero() && now.Sub(w.lastFixed) <= patience
}

// Receiver returns [ErrSilent] or [ErrNoFix] once that has lasted for some seconds, and otherwise nil.
func (w *Watch) Receiver(now time.Time) error {
	heard := !w.lastHeard.IsZero() && now.Sub(w.lastHeard) <= patience
	switch {
	case !heard && now.Sub(w.began) > patience:
		return ErrSilent
	case heard && !w.fixed(now) && now.Sub(w.firstHeard) >= firstPatience:
		return ErrNoFix
	}
	return nil
}

// Clock returns [ErrClock] if the last time to be trusted differed from the clock.
// A date that is behind by a multiple of 1024 weeks is the receiver's fault, and does not count.
func (w *Watch) Clock() error { return w.clock }
