package receiver

import (
	"slices"
	"time"

	"birdwatch/decode/telemetry"
	"birdwatch/radio/dsp"
	"birdwatch/radio/modem"
	"birdwatch/radio/modem/modes"
	"birdwatch/radio/receiver/internal/sign"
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

// find is what the scouts have recognised. The zero value is nothing.
type find struct {
	// mode is one that gave a frame.
	mode    telemetry.Mode
	checked bool
	// throughSSB is AFSK over FM, as a sideband receiver hears it.
	throughSSB bool
	// picture is SSTV, known by its pulses.
	picture sign.Picture
}

// scouts look for what else the cleaned audio holds, but only while no frames arrive.
type scouts struct {
	rows   []modes.Row
	rateHz int
	// meter surveys the audio that the modems get.
	meter *meter

	party      *party // nil between shifts
	start, end time.Duration
	pause      time.Duration

	// opening is the audio from before the first shift, for a verdict on a short recording.
	opening []float32
	opened  bool

	found   find
	foundAt time.Duration
}

func newScouts(chosen []modes.Row, rateHz int) *scouts {
	others := slices.DeleteFunc(modes.All(), func(other modes.Row) bool {
		isChosen := slices.ContainsFunc(chosen, func(row modes.Row) bool { return row.Mode == other.Mode })
		// A picture is known by its pulses, which tell the modes of SSTV apart.
		return isChosen || other.Mode == telemetry.ModeRobot36
	})
	return &scouts{rows: others, rateHz: rateHz, meter: newMeter(rateHz), start: patience, pause: firstPause}
}

// standDown stops the scouts because a chosen mode has delivered a frame.
func (s *scouts) standDown(now time.Duration) {
	s.party = nil
	s.opening = nil
	s.opened = true
	s.found = find{}
	s.start = now + rest
	s.pause = firstPause
}

// rewind forgets the audio so far, which is about to come again in a cleaner state.
func (s *scouts) rewind() {
	s.party = nil
	s.opening = s.opening[:0]
	s.meter = newMeter(s.rateHz)
}

// listen takes samples and the number of the first.
func (s *scouts) listen(first int64, samples []float32, surveying bool) {
	if surveying {
		s.meter.add(samples, 0, true)
	}
	now := dsp.Duration(first+int64(len(samples)), s.rateHz)
	if now < s.start {
		s.keep(samples)
		return
	}
	if s.party == nil {
		s.party = newParty(s.rows, s.rateHz)
		s.end = now + shift
		s.opened = true
	}
	s.party.listen(samples)
	// Morse is the least sure of the signs, and must wait for the others.
	if now < s.end && !s.party.found.checked && !s.party.pulses.Picture().Heard() {
		return
	}
	if s.report(now) {
		s.start = now + rest/2
		return
	}
	s.start = now + s.pause
	s.pause = min(2*s.pause, rest)
}

func (s *scouts) keep(samples []float32) {
	if s.opened {
		return
	}
	if s.opening == nil {
		s.opening = make([]float32, 0, min(maxOpening, s.rateHz*int(patience/time.Second)))
	}
	room := cap(s.opening) - len(s.opening)
	s.opening = append(s.opening, samples[:min(len(samples), room)]...)
}

// report ends a shift, and says whether it found anything.
func (s *scouts) report(now time.Duration) bool {
	found := s.party.finish()
	s.party = nil
	if found == (find{}) {
		return false
	}
	s.found = found
	s.foundAt = now
	return true
}

// conclude ends the search, trying the opening if nothing sure was found.
func (s *scouts) conclude(now time.Duration) {
	if s.party != nil {
		s.report(now)
	}
	if !s.found.checked && !s.found.picture.Heard() && len(s.opening) > 0 {
		s.party = newParty(s.rows, s.rateHz)
		s.party.listen(s.opening)
		s.report(now)
	}
	s.opening = nil
}

// party is all that listens during one shift.
type party struct {
	bank    *bank
	samples int64
	pulses  *sign.Pulses
	slope   *sign.Slope
	found   find
}

func newParty(rows []modes.Row, rateHz int) *party {
	b, _, err := newBank(rows, modem.Options{RateHz: rateHz, NoRepair: true}, 0)
	if err != nil {
		b = &bank{} // advice is not worth stopping reception for
	}
	return &party{bank: b, pulses: sign.NewPulses(rateHz), slope: sign.NewSlope(rateHz)}
}

func (p *party) listen(samples []float32) {
	p.note(p.bank.process(p.samples, samples))
	p.samples += int64(len(samples))
	p.pulses.Listen(samples)
	p.slope.Listen(samples)
}

// note keeps the most trustworthy mode. Manchester code is also BPSK on a carrier
// of its own rate, but not the other way round, so of two that are checked the later in the table wins.
func (p *party) note(frames []heard) {
	order := telemetry.Modes()
	for _, frame := range frames {
		checked := frame.Check == telemetry.CheckOK
		isLater := slices.Index(order, frame.Mode) > slices.Index(order, p.found.mode)
		if p.found.mode == "" || checked && (!p.found.checked || isLater) {
			p.found = find{mode: frame.Mode, checked: checked}
		}
	}
}

func (p *party) finish() find {
	p.note(p.bank.flush())
	switch {
	case p.found.checked:
		return p.found
	case p.pulses.Picture().Heard():
		return find{picture: p.pulses.Picture()}
	case p.found.mode == "" && p.slope.Heard():
		return find{throughSSB: true}
	}
	return p.found
}
