package packet

import (
	"bytes"
	"math"

	"birdwatch/decode/hdlc"
	"birdwatch/decode/telemetry"
	"birdwatch/radio/modem/internal/repair"
)

const (
	// beside is the symbols next to a frame that show whether the burst goes on.
	beside = 32
	// fewInferred bits leave the FCS nearly its whole worth. They are what two flags leave spoilt.
	fewInferred = 2
	// mendNothing is an index that no frame holds.
	mendNothing = -1
)

// find is a frame, and the symbols from its first to the end of its closing flag.
type find struct {
	Stretch
	frame []byte
	check telemetry.Check
}

// salvage searches the symbols around a clear stretch for frames that have too little lead-in for the slicers.
// Knowing what lies on both sides of a frame, it can believe ones that they cannot.
type salvage struct {
	*mender
	soft      []float32
	scrambled bool
	levels    []byte
	bits      []byte
}

func newSalvage(m *mender, soft []float32, scrambled bool) *salvage {
	levels := levelsOf(soft)
	return &salvage{mender: m, soft: soft, scrambled: scrambled, levels: levels, bits: hdlc.Bits(levels, scrambled)}
}

// search returns the frames, whose stretches are indices of the symbols. It mends only one that holds mendAt.
func (s *salvage) search(mendAt int) (finds []find) {
	opening := 0
	for end := flagBits; end <= len(s.soft); end++ {
		if !flagEndsAt(s.bits, end) {
			continue
		}
		if end-opening >= shortest-hdlc.Memory {
			found, ok := s.before(opening, end, opening <= mendAt && mendAt < end)
			if ok {
				finds = append(finds, found)
			}
		}
		opening = end
	}
	return finds
}

var flagPattern = []byte{0, 1, 1, 1, 1, 1, 1, 0}

func flagEndsAt(bits []byte, end int) bool {
	return end >= flagBits && end <= len(bits) && [flagBits]byte(bits[end-flagBits:]) == [flagBits]byte(flagPattern)
}

// before looks for a frame that a flag closes, given where the flag before it ended.
// Guesses are made only where guided says that the symbols were read to suit this very frame.
func (s *salvage) before(opening, end int, guided bool) (find, bool) {
	if guided && opening >= lead && s.clear(opening, end) {
		// Repair makes many tries, which only addresses are evidence enough to outweigh.
		found, ok := s.mend(s.soft[opening-lead:end], int64(end), s.scrambled, wellFormed)
		if ok {
			return found, true
		}
	}
	from := max(0, opening-2*lead)
	for _, c := range hdlc.Unopened(s.levels[from:end], s.scrambled) {
		c.Start += from
		if c.Inferred > 0 && !guided || !s.believable(c, end) {
			continue
		}
		found := find{Stretch: stretchOf(c.Start, end), frame: c.Frame, check: telemetry.CheckOK}
		if c.Inferred > 0 {
			found.check = telemetry.CheckRepaired
		}
		return found, true
	}
	return find{}, false
}

func stretchOf(from, to int) Stretch { return Stretch{From: int64(from), To: int64(to)} }

// believable asks for more of a candidate's surroundings the less its FCS and its addresses prove.
func (s *salvage) believable(c hdlc.Candidate, end int) bool {
	// A flag's first bit depends on the level before the burst.
	opened := bytes.HasSuffix(s.bits[:c.Start], flagPattern[1:])
	switch {
	case !s.clear(c.Start, end):
		return false
	case c.Inferred > 0 && (s.noRepair || opened):
		// Behind a flag that can be read, the first bits are not spoilt: the error is elsewhere.
		return false
	case c.Inferred > fewInferred:
		return s.headed(c, end) && s.flawless(c.Start, end) && s.startsCleanly(c.Start, end)
	case s.headed(c, end):
		return true
	case opened && wellFormed(c.Frame):
		return true
	case !s.strong(c.Start, end):
		return false
	case opened:
		return s.begins(c.Start, end) || s.ends(c.Start, end) || s.idleBefore(c.Start)
	case repeats(c.Frame[:addressBytes]):
		// A run of one byte offers a candidate at each, and so as many chances.
		return false
	default:
		return s.flawless(c.Start, end) && s.begins(c.Start, end) && s.ends(c.Start, end)
	}
}

// headed reports whether a candidate starts with addresses, and not with some of a longer frame's contents.
func (s *salvage) headed(c hdlc.Candidate, end int) bool {
	return hasCallsigns(c.Frame) && (textbook(c.Frame) || s.begins(c.Start, end) && s.ends(c.Start, end))
}

func (s *salvage) clear(start, end int) bool {
	return Clear(s.soft[start:end])
}

// strong reports whether symbols are clearer than noise is even when it is clipped hard.
func (s *salvage) strong(start, end int) bool {
	const strongClarity = 7
	_, clarity := repair.Clarity(s.soft[start:end])
	return clarity > strongClarity
}

// Clear reports whether soft symbols look like data, and not like noise or a tone.
func Clear(soft []float32) bool {
	_, clarity := repair.Clarity(soft)
	return clarity > LeastClarity && !steady(soft)
}

// flawless reports whether a frame's symbols are so sure that it hardly needs a check.
func (s *salvage) flawless(start, end int) bool {
	const mostErrors = 0.01
	var expected float64
	for _, likelihood := range repair.Likelihoods(nil, s.soft[start:end]) {
		expected += math.Exp(-math.Abs(float64(likelihood)))
	}
	return expected < mostErrors
}

// startsCleanly reports whether the symbols where flag and frame meet are at the frame's level. An error
// there, as the transmitter keys up, would pass for part of what is inferred.
func (s *salvage) startsCleanly(start, end int) bool {
	level, _ := repair.Clarity(s.soft[start:end])
	for _, v := range s.soft[max(0, start-2) : start+flagBits] {
		size := math.Abs(float64(v)) / level
		if size < 0.4 || size > 1.8 {
			return false
		}
	}
	return true
}

// begins reports whether the burst starts at most three flags before a frame. A burst that follows
// another at the same level shows by that one's closing flag.
func (s *salvage) begins(start, end int) bool {
	for at := start - 6*flagBits; at <= start-flagBits/2; at++ {
		if flagEndsAt(s.bits, at) {
			return true
		}
	}
	return s.foreign(start-flagBits-2*beside, start-flagBits, start, end)
}

// ends reports whether another flag, or the end of the burst, follows a frame.
func (s *salvage) ends(start, end int) bool {
	return flagEndsAt(s.bits, end+flagBits) || s.foreign(end, end+2*beside, start, end)
}

// foreign reports whether the symbols from one index to another stray from a frame's level far more than its own do.
func (s *salvage) foreign(from, to, start, end int) bool {
	if from < 0 {
		return true // the stream starts here
	}
	if to > len(s.soft) {
		return false
	}
	if bytes.Count(s.levels[from:to], []byte{0, 1}) <= 1 {
		return true // silence, or a bare carrier
	}
	level, clarity := repair.Clarity(s.soft[start:end])
	var straying float64
	for _, v := range s.soft[from:to] {
		miss := math.Abs(float64(v))/level - 1
		straying += miss * miss / float64(to-from)
	}
	return straying > 0.05+2/clarity
}

// idleBefore reports whether one byte, sent over and over, leads up to a frame's flag.
func (s *salvage) idleBefore(start int) bool {
	flagStart := start - flagBits
	if flagStart < beside {
		return false
	}
	preamble := s.bits[flagStart-beside : flagStart]
	return bytes.Equal(preamble[flagBits:], preamble[:beside-flagBits])
}
