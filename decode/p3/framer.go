package p3

import (
	"bytes"

	"birdwatch/decode/crc"
)

const recordBytes = BlockBytes + 2

// Framed is a block from a stream. A nil Block stands for one that failed its CRC.
type Framed struct {
	Block []byte
	// Checked is false for a demodulator that sends no CRC.
	Checked bool
}

// Framer finds blocks in what a hardware demodulator sends, which has no sync
// word and may be joined anywhere. The zero value is ready.
type Framer struct {
	held []byte
	// withCRC is set once a CRC has held, and aligned while held begins with a block that has none.
	withCRC, aligned bool
}

// Write takes the next bytes and returns the blocks that they complete.
func (f *Framer) Write(data []byte) (found []Framed) {
	for _, b := range data {
		f.held = append(f.held, b)
		if at := len(f.held) - recordBytes; at >= 0 && (f.withCRC && at == 0 || Headed(f.held[at:])) && crc.CCITT(f.held[at:]) == 0 {
			found = append(found, make([]Framed, at/recordBytes)...)
			found = append(found, Framed{bytes.Clone(f.held[at:][:BlockBytes]), true})
			f.held, f.withCRC = f.held[:0], true
		} else if len(f.held) == 3*BlockBytes {
			found = append(found, f.overdue())
		}
	}
	return found
}

// overdue makes room when no CRC has held for three blocks.
func (f *Framer) overdue() (found Framed) {
	used := recordBytes
	for at := 0; at < BlockBytes && !f.withCRC; at++ {
		if begins := f.held[at:]; f.aligned && at == 0 && Headed(begins) || startsBlock(begins) && startsBlock(begins[BlockBytes:]) {
			found, used = Framed{Block: bytes.Clone(begins[:BlockBytes])}, at+BlockBytes
			break
		}
	}
	f.held, f.aligned = append(f.held[:0], f.held[used:]...), found.Block != nil
	return found
}

// Pause says that the line has gone quiet, as it does between blocks, or that the stream has ended.
func (f *Framer) Pause() (found []Framed) {
	switch rest := f.held[len(f.held)%BlockBytes:]; {
	case len(f.held) < BlockBytes && f.withCRC: // TCP may stall inside a block
		return nil
	case f.withCRC || len(f.held)%recordBytes == 0:
		found = make([]Framed, len(f.held)/recordBytes)
	default:
		for ; len(rest) > 0; rest = rest[BlockBytes:] {
			if len(f.held)%BlockBytes == 0 && Headed(rest) || startsBlock(rest) {
				found = append(found, Framed{Block: bytes.Clone(rest[:BlockBytes])})
			}
		}
	}
	f.held, f.aligned = f.held[:0], false
	return found
}

// startsBlock is stricter than [Headed], since text is full of capitals before spaces.
func startsBlock(data []byte) bool {
	switch data[0] {
	case 'A', 'E', 'Q', 'Y':
		return bytes.HasPrefix(bytes.TrimLeft(data[1:8], " "), []byte("HI,"))
	case 'K', 'L', 'M', 'N', 'X':
		return data[1] == ' ' && IsText(data)
	}
	_, err := ParsePiece(data[:BlockBytes])
	return err == nil
}
