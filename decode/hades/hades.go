// Package hades is the framing of URESAT-1 and the HADES family, as AMSAT-EA's
// decoders have it rather than as the published description does.
//
// A packet is "clear" when it runs from the type byte, descrambled, without its CRC.
package hades

import (
	"bytes"
	"errors"
	"fmt"

	"birdwatch/decode/crc"
)

const (
	// Sync follows the training bytes.
	Sync = 0xBF35
	// Training is repeated before the sync word.
	Training = 0xAA
	// MaxLength is that of the longest packet, type byte through CRC.
	MaxLength = 251
)

// Shape is what a packet's first byte says about it.
type Shape struct {
	// Length runs from the type byte through the CRC.
	Length int
	// Sized is set when a byte that holds Length comes before the type byte.
	Sized bool
	// Bare is set for picture, voice and test packets, which have no scrambler and no CRC.
	Bare bool
}

// The lengths of each format, by type. A negative one is a bare packet.
var (
	formatA = [16]int{1: 26, 13, 26, 45, 33, 135, 67, 28, 123, 11, 45}
	formatB = [16]int{1: 31, 17, 29, 35, 27, 135, 45, 31, 123, 17, 9, 64, 47, 38, 41}
	formatC = [16]int{1: 31, 17, 41, 35, 27, 8: 31, 9: 123, 11: -37, 12: 64, 13: -249, 14: 38}
	// The low half of the type byte is the satellite's address.
	lengths = [16][16]int{
		7:  formatA,                               // URESAT-1
		8:  with(formatA, 12, 64),                 // HADES-D
		1:  formatB,                               // HYDRA-W
		10: formatB,                               // HYDRA-T
		13: formatB,                               // HADES-R
		2:  with(formatB, 7, 101),                 // HADES-ICM
		12: with(formatB, 15, -37),                // UNNE-1B
		3:  with(with(formatC, 10, -251), 15, 73), // HADES-SA
		5:  with(with(formatC, 7, 23), 15, 101),   // HADES-L
	}
)

func with(format [16]int, packetType, length int) [16]int {
	format[packetType] = length
	return format
}

// Address returns the satellite that a type byte names.
func Address(first byte) int { return int(first & 15) }

// Type returns the packet type that a type byte names.
func Type(first byte) int { return int(first >> 4) }

// ShapeOf returns the shape of the packets that begin with a byte, if any do.
func ShapeOf(first byte) (Shape, bool) {
	length, address := lengths[Address(first)][Type(first)], Address(first)
	bare := length < 0
	return Shape{Length: max(length, -length), Bare: bare, Sized: bare || address == 3 || address == 5}, length != 0
}

// scramble runs the self-synchronising scrambler, x^17 + x^12 + 1, over all
// but the type byte. The lowest bit of each byte goes round it.
func scramble(packet []byte, receiving bool) []byte {
	out := bytes.Clone(packet)
	line := uint32(1 << 16)
	for i := 1; i < len(out); i++ {
		for bit := 7; bit > 0; bit-- {
			out[i] ^= byte(line>>11^line>>16) & 1 << bit
			onAir := out[i]
			if receiving {
				onAir = packet[i]
			}
			line = line<<1 | uint32(onAir>>bit&1)
		}
	}
	return out
}

// OnAir returns a clear packet as it is sent, from the type byte through the CRC.
func OnAir(packet []byte) []byte {
	if shape, _ := ShapeOf(packet[0]); shape.Bare {
		return bytes.Clone(packet)
	}
	return crc.Append(scramble(packet, false))
}

// Burst returns all the bytes of a transmission.
func Burst(packet []byte, training int) []byte {
	out, sent := append(bytes.Repeat([]byte{Training}, training), Sync>>8, Sync&0xFF), OnAir(packet)
	if shape, _ := ShapeOf(packet[0]); shape.Sized {
		out = append(out, byte(len(sent)))
	}
	return append(out, sent...)
}

// Open returns the clear packet of one as sent, if its CRC holds.
func Open(sent []byte) ([]byte, bool) {
	if len(sent) < 3 || crc.CCITT(sent) != 0 {
		return nil, false
	}
	return scramble(sent[:len(sent)-2], true), true
}

// The reasons for which [Normalise] refuses bytes.
var (
	ErrCRC       = errors.New("CRC failed")
	ErrNotPacket = errors.New("not a HADES packet")
)

// Normalise returns the clear packet from any form that decoders and archives
// give: clear, clear with the on-air CRC, or as sent, with or without training,
// sync word and size byte. Checked is set if the form had a CRC.
func Normalise(data []byte) (packet []byte, checked bool, err error) {
	packet, checked, err = normalise(data)
	if !errors.Is(err, ErrNotPacket) {
		return packet, checked, err
	}
	rest := data
	if lead, body, synced := bytes.Cut(data, []byte{Sync >> 8, Sync & 0xFF}); synced && bytes.Count(lead, []byte{Training}) == len(lead) {
		rest = body
	}
	if len(rest) > 1 && int(rest[0]) == len(rest)-1 {
		if shape, _ := ShapeOf(rest[1]); shape.Sized {
			rest = rest[1:]
		}
	}
	return normalise(rest)
}

func normalise(data []byte) (packet []byte, checked bool, err error) {
	if len(data) == 0 {
		return nil, false, ErrNotPacket
	}
	shape, known := ShapeOf(data[0])
	switch {
	case !known:
		return nil, false, fmt.Errorf("%w: no type and address %02X is known", ErrNotPacket, data[0])
	case len(data) == shape.Length && shape.Bare, len(data) == shape.Length-2 && !shape.Bare:
		return data, false, nil
	case len(data) != shape.Length:
		return nil, false, fmt.Errorf("%w: the length does not fit type %d", ErrNotPacket, Type(data[0]))
	}
	if packet, ok := Open(data); ok {
		return packet, true, nil
	}
	if packet = data[:len(data)-2]; bytes.HasSuffix(OnAir(packet), data[len(packet):]) {
		return packet, true, nil
	}
	return nil, false, ErrCRC
}
