// Package crc computes the checksum that Phase 3 blocks and HADES packets share:
// CRC-16/CCITT-FALSE, with polynomial 0x1021, a start of 0xFFFF, no reflection
// and no final XOR.
package crc

// CCITT returns the CRC of data. Over data that ends in its own CRC it is 0.
func CCITT(data []byte) uint16 {
	sum := uint16(0xFFFF)
	for _, b := range data {
		// Eight steps of the division at once; the shifts are the polynomial's terms.
		x := sum>>8 ^ uint16(b)
		x ^= x >> 4
		sum = sum<<8 ^ x<<12 ^ x<<5 ^ x
	}
	return sum
}

// Append appends to data its CRC, high byte first, in the manner of the built-in append.
func Append(data []byte) []byte {
	sum := CCITT(data)
	return append(data, byte(sum>>8), byte(sum))
}
