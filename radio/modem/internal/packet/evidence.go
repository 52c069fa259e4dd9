package packet

import (
	"slices"

	"birdwatch/decode/ax25"
	"birdwatch/decode/hdlc"
)

const (
	// callsignBytes is those of a destination and a source, without their SSIDs.
	callsignBytes = 12
	// sureRun is how many scrambled flags in a row chance gives only once in days.
	sureRun = 4
	// longRun is as good evidence in plain flags, which any sound that repeats every eight symbols may mimic.
	longRun = 20
)

func wellFormed(frame []byte) bool {
	_, err := ax25.Parse(frame)
	return err == nil
}

// hasCallsigns reports whether a frame starts with two callsigns. Random bits do that once in 2^33 times.
// A repeated byte, read out of step or through the wrong descrambler, does it far more often.
func hasCallsigns(frame []byte) bool {
	return callsignsIn(frame) == callsignBytes && !repeats(frame[:addressBytes])
}

// textbook reports whether a frame's header is whole and of the usual kind, which no repeated bytes can be.
func textbook(frame []byte) bool {
	const noLayer3 = 0xF0
	parsed, err := ax25.Parse(frame)
	return err == nil && parsed.PID == noLayer3
}

// callsignsIn returns how many bytes of a frame's two callsigns are capitals, digits or spaces.
func callsignsIn(frame []byte) (count int) {
	for i, b := range frame[:addressBytes] {
		c := b >> 1
		isSSID := i%(addressBytes/2) == addressBytes/2-1
		allowed := c == ' ' || c >= '0' && c <= '9' || c >= 'A' && c <= 'Z'
		if !isSSID && b&1 == 0 && allowed {
			count++
		}
	}
	return count
}

// idling reports whether the flags that have just come prove a signal of this mode.
func (s *slicer) idling() bool {
	flags := s.flags[0].run + 1
	if s.Scrambled {
		return flags >= sureRun
	}
	if !s.Repairs || flags < longRun {
		return false
	}
	// Real flags have one strength all through. A buzz, a vowel or another mode's flags have not.
	const folded = 16 * flagBits
	var strengths [flagBits]float32
	for i, v := range s.soft.Window(s.flags[0].end-folded, folded) {
		strengths[i%flagBits] += max(v, -v)
	}
	return slices.Min(strengths[:]) > 0.65*slices.Max(strengths[:])
}

// resemblesFrame reports whether a stretch holds a damaged frame, given where a run of flags before it ended.
func (s *slicer) resemblesFrame(body Stretch, flagsEnd int64) bool {
	// Errors may have broken the last flags, but the frame's bytes are still in step with the run.
	const brokenFlags = 10
	from := body.From - (body.From-flagsEnd)%flagBits
	soft := s.soft.Window(from-hdlc.Memory, int(min(s.soft.End(), body.To+glance)-from)+hdlc.Memory)
	bits := hdlc.Bits(levelsOf(soft), s.Scrambled)[hdlc.Memory:]
	// Through the scrambler one error spoils up to four bytes.
	needed := 9
	if s.Scrambled {
		needed = 7
	}
	octets := pack(bits)
	for start := 0; start <= brokenFlags && start+addressBytes <= len(octets); start++ {
		if callsignsIn(octets[start:]) >= needed && !repeats(octets[start:start+addressBytes]) {
			return true
		}
	}
	return s.Scrambled && closes(bits, int(body.To-from))
}

// pack returns the bytes in bits, lowest bit first. Callsigns have no stuffing to remove.
func pack(bits []byte) []byte {
	octets := make([]byte, len(bits)/8)
	for i, bit := range bits[:8*len(octets)] {
		octets[i/8] |= bit << (i % 8)
	}
	return octets
}

// repeats reports whether bytes are a few over and over, but for a flaw or two.
func repeats(octets []byte) bool {
	const longestPeriod = 4
	for period := 1; period <= longestPeriod; period++ {
		flaws := 0
		for i := period; i < len(octets); i++ {
			if octets[i] != octets[i-period] {
				flaws++
			}
		}
		if flaws <= max(2, len(octets)/6) {
			return true
		}
	}
	return false
}

// closes reports whether bits are a frame of any content, with few flaws and a closing flag near an index.
func closes(bits []byte, end int) bool {
	closed := false
	flaws := 0
	ones := 0
	for i, bit := range bits {
		ones = (ones + 1) * int(bit)
		nearEnd := i >= end-glance/2
		if nearEnd && flagEndsAt(bits, i+1) {
			closed = true
		}
		if !nearEnd && ones == 6 {
			flaws++
		}
	}
	return closed && flaws <= 1 && !repeats(pack(bits[:end]))
}
