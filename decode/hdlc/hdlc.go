// Package hdlc is the bit framing of AX.25: flags, stuffing, the FCS, NRZI and
// the G3RUH scrambler. A level or a bit takes a byte.
package hdlc

import "encoding/binary"

const (
	flag = 0x7E
	// fcsPolynomial is that of CCITT, lowest bit first.
	fcsPolynomial = 0x8408
	// MinBytes is two addresses and a control byte.
	MinBytes = 15
	// MaxBytes is well above any frame on the air.
	MaxBytes = 2048
	// Memory is how many earlier levels a bit depends on.
	Memory = 18
)

var fcsTable = func() (table [256]uint16) {
	for i := range table {
		r := uint16(i)
		for range 8 {
			r = r>>1 ^ fcsPolynomial*(r&1)
		}
		table[i] = r
	}
	return table
}()

// FCS returns the frame check sequence, which is sent low byte first.
func FCS(data []byte) uint16 {
	r := uint16(0xFFFF)
	for _, b := range data {
		r = r>>8 ^ fcsTable[byte(r)^b]
	}
	return ^r
}

// Levels returns the line levels of frames, with flags before, between and after them.
func Levels(frames [][]byte, leadFlags, tailFlags int, scrambled bool) []byte {
	var out []byte
	var level byte
	var line uint32
	send := func(bit byte) {
		level ^= 1 - bit
		sent := level
		if scrambled {
			sent ^= byte(line>>11^line>>16) & 1
		}
		line, out = line<<1|uint32(sent), append(out, sent)
	}
	flags := func(n int) {
		for i := range 8 * n {
			send(flag >> (i % 8) & 1)
		}
	}
	flags(leadFlags)
	for _, frame := range frames {
		fcs, ones := FCS(frame), 0
		for _, b := range append(frame[:len(frame):len(frame)], byte(fcs), byte(fcs>>8)) {
			for i := range 8 {
				bit := b >> i & 1
				send(bit)
				if ones = (ones + 1) * int(bit); ones == 5 {
					send(0)
					ones = 0
				}
			}
		}
		flags(2)
	}
	flags(tailFlags)
	return out
}

// Deframer finds frames in line levels of either polarity.
type Deframer struct {
	Scrambled bool

	line   uint32
	last   byte
	recent byte // the last eight bits, newest highest
	open   bool
	octet  byte
	count  int // of bits in octet
	bytes  []byte
}

// Push takes a level. It reports whether that ends a flag, and returns the frame
// before the flag if its FCS holds. The frame is valid until the next call.
func (d *Deframer) Push(level byte) (frame []byte, flagged bool) {
	if d.Scrambled {
		line := d.line
		d.line = line<<1 | uint32(level)
		level ^= byte(line>>11^line>>16) & 1
	}
	bit := 1 ^ level ^ d.last
	d.last, d.recent = level, d.recent>>1|bit<<7
	switch {
	case d.recent == flag:
		return d.close(), true
	case d.recent >= 0xFE: // seven ones abort a frame
		d.open = false
	case d.open && d.recent>>2 != 0x1F: // a 0 after five ones was stuffed
		d.octet = d.octet>>1 | bit<<7
		if d.count++; d.count == 8 {
			d.bytes, d.count, d.open = append(d.bytes, d.octet), 0, len(d.bytes) < MaxBytes+2
		}
	}
	return nil, false
}

func (d *Deframer) close() (frame []byte) {
	// Seven bits of the flag have gone into octet, if the frame was whole bytes.
	n := len(d.bytes) - 2
	whole := d.open && d.count == 7 && n >= MinBytes
	if whole && FCS(d.bytes[:n]) == binary.LittleEndian.Uint16(d.bytes[n:]) {
		frame = d.bytes[:n]
	}
	d.bytes = d.bytes[:0]
	d.count = 0
	d.open = true
	return frame
}

// Reset forgets all that was pushed.
func (d *Deframer) Reset() { *d = Deframer{Scrambled: d.Scrambled, bytes: d.bytes[:0]} }

// Partial returns the bytes since the last flag, and whether they may yet become a frame.
// They are valid until the next call of [Deframer.Push].
func (d *Deframer) Partial() (bytes []byte, open bool) { return d.bytes, d.open }
