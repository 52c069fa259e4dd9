// Package cc1100 is the packet format of the CC1100 radio chip: a length byte,
// a CRC, and optionally whitening and a convolutional code with its interleaver.
package cc1100

import (
	"bytes"
	"fmt"

	"birdwatch/decode/fec"
)

const (
	// Sync is the chip's default sync word, which follows a preamble of 0xAA.
	Sync = 0xD391
	// MaxPayload is what the length byte can count.
	MaxPayload = 255
	// MaxBits is the longest that a packet is on the air, after its sync word.
	MaxBits    = 32 * ((MaxPayload+3)/2 + 1)
	terminator = 0x0B
)

// Options are the chip's settings that change the bytes on the air.
type Options struct{ Whitened, Coded bool }

func checksum(data []byte) uint16 {
	r := uint16(0xFFFF)
	for _, b := range data {
		r ^= uint16(b) << 8
		for range 8 {
			r = r<<1 ^ 0x8005*(r>>15)
		}
	}
	return r
}

// whiten XORs a copy of data with the PN9 sequence.
func whiten(data []byte) []byte {
	out, r := bytes.Clone(data), uint16(0x1FF)
	for i := range out {
		out[i] ^= byte(r)
		for range 8 {
			r = r>>1 | (r^r>>5)&1<<8
		}
	}
	return out
}

func code() *fec.Convolution { return fec.NewConvolution(0b1101, 0b1111, 0) }

// interleave shuffles each run of 16 two-bit symbols. It is its own inverse.
func interleave[T any](bits []T) []T {
	out := make([]T, len(bits)/32*32)
	for i := range out {
		symbol := i % 32 / 2
		out[i] = bits[i/32*32+2*(15-symbol%4*4-symbol/4)+i%2]
	}
	return out
}

// Encode returns the bytes that follow the sync word.
func Encode(payload []byte, o Options) ([]byte, error) {
	if len(payload) > MaxPayload {
		return nil, fmt.Errorf("a CC1100 packet holds %d bytes, and this has %d", MaxPayload, len(payload))
	}
	packet := append([]byte{byte(len(payload))}, payload...)
	sum := checksum(packet)
	if packet = append(packet, byte(sum>>8), byte(sum)); o.Whitened {
		packet = whiten(packet)
	}
	if !o.Coded {
		return packet, nil
	}
	packet = append(packet, bytes.Repeat([]byte{terminator}, 2-len(packet)%2)...)
	return fec.Pack(interleave(code().Encode(fec.Unpack(packet)))), nil
}

// Decode takes the soft bits after a sync word, positive for 1, and tries every
// setting. It returns the payload and the bits that it took, or nil.
func Decode(soft []float32) (payload []byte, bits int) {
	hard := make([]byte, len(soft))
	for i, v := range soft {
		if v > 0 {
			hard[i] = 1
		}
	}
	if payload = open(fec.Pack(hard)); payload != nil {
		return payload, 8 * (len(payload) + 3)
	}
	// The terminator leaves the noise after a packet no hold on the bits before it.
	payload = open(fec.Pack(code().Decode(interleave(soft), nil, false)))
	return payload, 32 * ((len(payload)+3)/2 + 1)
}

func open(data []byte) []byte {
	for _, packet := range [][]byte{data, whiten(data)} {
		if len(packet) > 0 && packet[0] > 0 && int(packet[0])+3 <= len(packet) && checksum(packet[:int(packet[0])+3]) == 0 {
			return packet[1 : 1+int(packet[0])]
		}
	}
	return nil
}
