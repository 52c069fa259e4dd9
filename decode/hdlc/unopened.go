package hdlc

import (
	"math/bits"
	"slices"
)

const (
	flagBits = 8
	fcsBits  = 16
	// mostSpoilt is how many of a frame's bits reach back to before a lone flag, through the scrambler.
	mostSpoilt = Memory - flagBits
	// intactFCS is what the FCS register holds after a frame and its FCS.
	intactFCS = 0xF0B8
)

// Bits returns the bits that line levels of either polarity carry, flags and stuffing included.
// The first [Memory] of them depend on levels that were not given.
func Bits(levels []byte, scrambled bool) []byte {
	out := make([]byte, len(levels))
	var line uint32
	var last byte
	for i, sent := range levels {
		level := sent
		if scrambled {
			level ^= byte(line>>11^line>>16) & 1
		}
		out[i] = 1 ^ level ^ last
		line = line<<1 | uint32(sent)
		last = level
	}
	return out
}

// Candidate is a frame that may lie before a closing flag.
type Candidate struct {
	Frame []byte
	// Start is the index of its first level.
	Start int
	// Inferred is how many of its first bits were worked out from the FCS and not read.
	// Each of them halves the worth of the FCS as a check.
	Inferred int
}

// Unopened reads backwards from the flag that ends levels, for a frame whose opening flag cannot be
// read. A descrambler needs [Memory] levels to fall into step, so after a lone flag the frame's own
// first bits are spoilt too.
//
// The candidates come longest first. Any bits yield some by chance, so the caller needs other evidence.
func Unopened(levels []byte, scrambled bool) []Candidate {
	all := Bits(levels, scrambled)
	var found []Candidate
	var tail []byte // the frame and its FCS from some byte on, last byte first
	register := uint16(intactFCS)
	for end := len(all) - flagBits; len(tail) < MaxBytes; {
		octet, start, ok := octetBefore(all, end)
		if !ok || start < fcsBits {
			break
		}
		end = start
		tail = append(tail, octet)
		register = unwind(register) ^ uint16(octet)
		if len(tail) < MinBytes {
			continue
		}
		// One value of the two bytes before these makes the FCS hold.
		head := ^unwind(unwind(register))
		start -= fcsBits
		inferred, ok := explain(head, levels, all, start, scrambled)
		if !ok {
			continue
		}
		frame := append(slices.Clone(tail[2:]), byte(head>>8), byte(head))
		slices.Reverse(frame)
		found = append(found, Candidate{Frame: frame, Start: start, Inferred: inferred})
	}
	slices.Reverse(found)
	return found
}

// octetBefore returns the byte whose bits end at an index, and where they start. It fails at six ones in a row.
func octetBefore(all []byte, end int) (octet byte, start int, ok bool) {
	for taken := 0; taken < 8; {
		end--
		if end < 0 {
			return 0, 0, false
		}
		ones := 0
		for ones < min(end, 6) && all[end-1-ones] == 1 {
			ones++
		}
		if ones+int(all[end]) > 5 {
			return 0, 0, false
		}
		if ones == 5 { // this is a stuffed 0
			continue
		}
		octet = octet<<1 | all[end]
		taken++
	}
	return octet, end, true
}

// unwind takes the FCS register back over a byte of zeros.
func unwind(register uint16) uint16 {
	for range 8 {
		top := register >> 15
		register = (register^fcsPolynomial*top)<<1 | top
	}
	return register
}

// explain says whether the two bytes that the FCS calls for can be those at start, and how many bits differ.
func explain(head uint16, levels, all []byte, start int, scrambled bool) (inferred int, ok bool) {
	inferred = bits.Len16(head ^ word(all[start:]))
	switch {
	case inferred == 0:
		return 0, true
	case !scrambled || inferred > mostSpoilt:
		return 0, false
	case startsAfresh(head, levels, start):
		return 0, true
	default:
		return inferred, true
	}
}

// startsAfresh reports whether head is read if the scrambler was cleared one or two flags before start.
func startsAfresh(head uint16, levels []byte, start int) bool {
	for lead := flagBits; lead <= min(start, 2*flagBits); lead += flagBits {
		for level := range byte(2) {
			cleared := slices.Repeat([]byte{level}, Memory)
			read := Bits(append(cleared, levels[start-lead:start+fcsBits]...), true)[Memory+lead-flagBits:]
			// The first bit of all depends on the level at which the sender's NRZI began.
			if byte(word(read))&^1 == flag && word(read[flagBits:]) == head {
				return true
			}
		}
	}
	return false
}

// word returns the first 16 bits, earliest lowest.
func word(all []byte) (w uint16) {
	for i, bit := range all[:fcsBits] {
		w |= uint16(bit) << i
	}
	return w
}
