// Package bitstream finds frames in the hard bits that another demodulator has
// written: HADES packets, Phase 3 blocks and AX.25, in either polarity.
package bitstream

import (
	"bytes"

	"birdwatch/decode/ax25"
	"birdwatch/decode/fec"
	"birdwatch/decode/hades"
	"birdwatch/decode/hdlc"
	"birdwatch/decode/p3"
)

// longest is the bits of the longest frame that follows a sync word.
const longest = 8 * (p3.BlockBytes + 2)

// Finder takes bits, a byte each. The zero value is ready.
type Finder struct {
	ahead  []byte
	recent uint32
	// The AX.25 bits may be line levels, plain or scrambled, or data whose NRZI has been undone.
	plain, scrambled, data hdlc.Deframer
	level                  byte
}

// Write takes more bits, or nil at the end, and returns the frames that pass their check, as sent.
func (f *Finder) Write(bits []byte) (frames [][]byte) {
	f.scrambled.Scrambled = true
	f.ahead = append(f.ahead, bits...)
	rest := f.ahead
	for len(rest) > longest || bits == nil && len(rest) > 0 {
		bit := rest[0]
		rest, f.recent = rest[1:], f.recent<<1|uint32(bit)
		if frame := f.afterSync(rest); frame != nil {
			frames = append(frames, frame)
		}
		f.level ^= 1 - bit
		for d, level := range [...]byte{bit, bit, f.level} {
			frame, _ := [...]*hdlc.Deframer{&f.plain, &f.scrambled, &f.data}[d].Push(level)
			if _, err := ax25.Parse(frame); err == nil {
				frames = append(frames, bytes.Clone(frame))
			}
		}
	}
	f.ahead = append(f.ahead[:0], rest...)
	return frames
}

func (f *Finder) afterSync(rest []byte) []byte {
	for _, invert := range [...]uint32{0, 0xFFFFFFFF} {
		word := f.recent ^ invert
		if word != p3.Sync && uint16(word) != hades.Sync {
			continue
		}
		data := fec.Pack(rest[:min(len(rest), longest)])
		for i := range data {
			data[i] ^= byte(invert)
		}
		if word != p3.Sync {
			return packet(data)
		}
		if _, checked, _ := p3.Normalise(data); checked {
			return data
		}
	}
	return nil
}

func packet(data []byte) []byte {
	for skip := range min(2, len(data)) { // a size byte may come first
		if shape, known := hades.ShapeOf(data[skip]); known && skip+shape.Length <= len(data) {
			if _, ok := hades.Open(data[skip:][:shape.Length]); ok {
				return data[skip:][:shape.Length]
			}
		}
	}
	return nil
}
