package receiver

import (
	"time"

	"birdwatch/decode/telemetry"
	"birdwatch/radio/modem"
	"birdwatch/radio/modem/modes"
)

const (
	// patience is how long the chosen modes have, from the start, before others are tried.
	patience = 20 * time.Second
	// rest is the same after a frame, and after the scouts have found something.
	rest = 3 * time.Minute
	// A shift is long enough for a whole frame of the slowest mode. The pause
	// after it doubles up to rest, so that hours of noise between passes cost little.
	shift, firstPause = 45 * time.Second, 10 * time.Second
	// maxOpening bounds the samples kept from the start of the stream.
	maxOpening = 1 << 20
)

// scouts try the modes that were not chosen, but only while no frames arrive.
type scouts struct {
	rows   []modes.Row
	rateHz int

	bank       *bank // nil between shifts
	start, end time.Duration
	pause      time.Duration

	// opening is the audio from before the first shift, for a verdict on a short recording.
	opening []float32
	opened  bool

	found   telemetry.Mode
	foundAt time.Duration
}

func newScouts(rows []modes.Row, rateHz int) *scouts {
	return &scouts{rows: rows, rateHz: rateHz, start: patience, pause: firstPause}
}

// standDown stops the scouts because a chosen mode has delivered a frame.
func (s *scouts) standDown(now time.Duration) {
	s.bank, s.opening, s.opened, s.found = nil, nil, true, ""
	s.start, s.pause = now+rest, firstPause
}

func (s *scouts) listen(samples []float32, now time.Duration) {
	if now < s.start {
		s.keep(samples)
		return
	}
	if s.bank == nil {
		s.bank, s.end, s.opened = s.muster(), now+shift, true
	}
	switch {
	case s.note(s.bank.process(samples), now):
		s.bank, s.start = nil, now+rest/2
	case now >= s.end:
		s.note(s.bank.flush(), now)
		s.bank, s.start, s.pause = nil, now+s.pause, min(2*s.pause, rest)
	}
}

func (s *scouts) keep(samples []float32) {
	if s.opened {
		return
	}
	if s.opening == nil {
		s.opening = make([]float32, 0, min(maxOpening, s.rateHz*int(patience/time.Second)))
	}
	s.opening = append(s.opening, samples[:min(len(samples), cap(s.opening)-len(s.opening))]...)
}

// conclude ends the search, trying the opening if nothing else was found.
func (s *scouts) conclude(now time.Duration) {
	if s.bank != nil {
		s.note(s.bank.flush(), now)
	}
	if s.found == "" && len(s.opening) > 0 {
		b := s.muster()
		s.note(append(b.process(s.opening), b.flush()...), now)
	}
	s.bank, s.opening = nil, nil
}

func (s *scouts) muster() *bank {
	b, _, err := newBank(s.rows, modem.Options{RateHz: s.rateHz, NoRepair: true})
	if err != nil {
		return &bank{} // advice is not worth stopping reception for
	}
	return b
}

// note records the mode of the most trustworthy frame, if there is any.
func (s *scouts) note(frames []heard, now time.Duration) bool {
	for _, frame := range frames {
		s.found, s.foundAt = frame.Mode, now
		if frame.Check == telemetry.CheckOK {
			break
		}
	}
	return len(frames) > 0
}
