package packet

import (
	"birdwatch/radio/modem"
)

const (
	// flagsReach is how far before a frame its last whole run of flags may end, when the signal is weak.
	flagsReach = 256
	// trail is the symbols after a frame that may hold its sender's padding or parity bytes, and not a frame.
	trail = 512
	// margin is the symbols either side of a clear stretch to which its frame may reach.
	margin = 320
	// ampleRun is the flags in a row that show the first reading to have settled.
	ampleRun = 8
	// ampleClarity is enough for a frame to pass, unless something other than noise is wrong.
	ampleClarity = 8.5
	// Reach is how many symbols back a [Source] may be asked to read again, margins included.
	Reach = 6000
)

// body is the part of a clear stretch that is neither flags nor a good frame.
type body struct {
	// from is where it may start, at the earliest.
	from int64
	// witness is the slicer that saw a lead-in or addresses, which ended at witnessedAt. Without one it is no failure.
	witness     *slicer
	witnessedAt int64
	addressed   bool
	// ledInUntil is the last symbol at which a frame can start and have an ample lead-in.
	ledInUntil int64
	// quietUntil is the end of the last frame's trail.
	quietUntil int64
}

// watch is called after each step of the presence.
func (f *Finder) watch() {
	ended, ok := f.presence.Judge(f.gauges...)
	if ok {
		f.closeBody(ended, ended.To)
		f.body.quietUntil = 0
		if f.body.witnessedAt <= ended.To {
			f.body.witness = nil
		}
	}
	if f.presence.open {
		f.watchAddresses()
		f.watchLength()
	}
	if f.suspect.Len() > 0 && f.count >= f.suspect.To+2*beside {
		if !f.tally.has(f.suspect) && f.suspect.From >= f.Oldest()+margin {
			hindsight{Finder: f}.searchSlicers(f.suspect)
		}
		f.suspect = Stretch{}
	}
	f.tally.settle(f.stillRead)
}

// watchLength sees to a signal that goes on and on, as after a frame that its sender follows with idle bits.
func (f *Finder) watchLength() {
	s := Stretch{From: max(f.body.from, f.presence.stretch.From), To: f.count}
	switch {
	case s.Len() > longest-2*margin:
		f.endBody(f.count, f.count)
	case s.Len()/step == (Reach-2*margin)/step:
		f.secondLook(s)
	}
}

func (f *Finder) watchAddresses() {
	for i := range f.slicers {
		s := &f.slicers[i]
		if !s.newlyAddressed() {
			continue
		}
		f.presence.Vouch()
		start := s.flags[0].end
		if start+shortest/2 < f.body.from {
			continue
		}
		f.endBody(start-flagBits, start)
		f.body.witness = s
		f.body.witnessedAt = start
		f.body.addressed = true
	}
}

// watchFlags is called at each flag. A lone one may be an error in mid-frame.
func (f *Finder) watchFlags(s *slicer) {
	flags := s.flags[0].run + 1
	if flags < 2 {
		return
	}
	f.endBody(f.count-2*flagBits, f.count)
	if flags >= ampleRun {
		f.body.ledInUntil = f.count + flagsReach
	}
	if s.idling() {
		f.presence.Vouch()
	}
	// A slicer that repairs has the fewest errors, and so makes the best witness.
	outranked := !s.Repairs && f.body.witness != nil && f.body.witness.Repairs && f.count-f.body.witnessedAt < glance
	if flags >= sureRun && !outranked && f.count >= f.body.quietUntil {
		f.body.witness = s
		f.body.witnessedAt = f.count
		f.body.addressed = false
	}
}

// endBody ends the present body at a symbol, and lets the next start at another.
func (f *Finder) endBody(end, next int64) {
	if f.presence.open {
		f.closeBody(f.presence.stretch, end)
	}
	f.body.from = max(f.body.from, next)
}

// closeBody reads the body again, and doubts it if that gives nothing.
func (f *Finder) closeBody(within Stretch, end int64) {
	s := Stretch{From: max(within.From, f.body.from), To: min(within.To, end)}
	if s.Len() < leastCore+2*trim {
		return
	}
	// Behind an ample lead-in, weakness is reason enough for a failure, and reading again would not help.
	if s.From >= f.body.ledInUntil || f.presence.Clarity(s) > ampleClarity {
		f.secondLook(s)
	}
	if f.tally.has(s) || !f.failed(s) {
		return
	}
	signal := f.source.Locate(s)
	span := modem.Span{From: signal.Offset, To: signal.Offset + signal.Duration}
	f.tally.doubts = append(f.tally.doubts, doubt{Stretch: s, span: span})
	f.body.witness = nil
	f.body.quietUntil = s.To + trail
}

// failed reports whether a stretch that gave no frame was a transmission of this mode.
func (f *Finder) failed(s Stretch) bool {
	b := f.body
	switch {
	case b.witness == nil || s.From-b.witnessedAt > flagsReach:
		return false
	case f.presence.Clarity(s) < LeastClarity:
		return false
	case b.addressed:
		return true
	default:
		return s.Len() >= shortest-trim && b.witness.resemblesFrame(s, b.witnessedAt)
	}
}

// stillRead reports whether a slicer, or a second look at what follows, may yet find a frame in a stretch.
func (f *Finder) stillRead(s Stretch) bool {
	next := f.count - glance
	if f.presence.open {
		next = max(f.body.from, f.presence.stretch.From)
	}
	if next < s.To+margin {
		return true
	}
	for i := range f.slicers {
		if f.slicers[i].within(s.To - shortest/2) {
			return true
		}
	}
	return false
}
