package fsk

import (
	"math/bits"

	"birdwatch/decode/cc1100"
	"birdwatch/radio/modem/internal/repair"
)

const (
	// The sync word comes once after the preamble, or twice.
	syncOnce, syncTwice = 0xAAAA<<16 | cc1100.Sync, cc1100.Sync<<16 | cc1100.Sync
	syncBits            = 32
	syncErrors          = 3
)

// start is the symbol after a sync word, and the signal's polarity.
type start struct {
	at   int64
	sign float32
	// sure is set where the match is too good for chance or for another chip's sync word.
	sure bool
}

// syncFinder looks for sync words in either polarity.
type syncFinder struct{ recent uint64 }

// push takes the symbol before an index.
func (f *syncFinder) push(soft float32, next int64) (start, bool) {
	f.recent = f.recent<<1 | uint64(repair.Level(soft))
	for _, word := range [2]uint32{syncOnce, syncTwice} {
		wrong := bits.OnesCount32(uint32(f.recent) ^ word)
		if wrong <= syncErrors {
			return start{at: next, sign: 1, sure: sure(f.recent, word)}, true
		}
		if wrong >= syncBits-syncErrors {
			return start{at: next, sign: -1, sure: sure(^f.recent, word)}, true
		}
	}
	return start{}, false
}

// sure reports whether the latest bits are a preamble and then a sync word, all but exactly.
// Random bits are that once in 2^38.
func sure(recent uint64, word uint32) bool {
	const compared = 1<<48 - 1
	wrong := (recent ^ (0xAAAA<<syncBits | uint64(word))) & compared
	return bits.OnesCount64(wrong) <= 2 && bits.OnesCount16(uint16(wrong)) <= 1
}
