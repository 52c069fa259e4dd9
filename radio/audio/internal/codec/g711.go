// Package codec expands the compact encodings that voice recorders put in WAV
// files: G.711's µ-law and A-law, and IMA and Microsoft ADPCM.
package codec

// MuLaw expands a G.711 µ-law byte, which is stored inverted.
func MuLaw(b byte) int16 {
	const bias = 0x84
	b = ^b
	exponent := b >> 4 & 7
	magnitude := (int16(b&15)<<3+bias)<<exponent - bias
	if b&0x80 != 0 {
		return -magnitude
	}
	return magnitude
}

// ALaw expands a G.711 A-law byte, which is stored with every other bit inverted.
func ALaw(b byte) int16 {
	b ^= 0x55
	exponent := b >> 4 & 7
	magnitude := int16(b&15)<<4 + 8
	if exponent > 0 {
		magnitude = (magnitude + 0x100) << (exponent - 1)
	}
	if b&0x80 == 0 {
		return -magnitude
	}
	return magnitude
}
