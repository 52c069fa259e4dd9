package crc

import (
	"bytes"
	"math/rand/v2"
	"testing"
)

func TestPublishedCheckValues(t *testing.T) {
	for input, want := range map[string]uint16{
		"123456789":                            0x29B1,
		"EASAT-2":                              0x7D58,
		string(make([]byte, 512)):              0x1634,
		string(bytes.Repeat([]byte{' '}, 512)): 0xB049,
	} {
		if got := CCITT([]byte(input)); got != want {
			t.Errorf("CCITT(%.9q) = %04X, want %04X", input, got, want)
		}
	}
}

func TestAppendLeavesZeroUntilABitFlips(t *testing.T) {
	random := rand.NewChaCha8([32]byte{1})
	for length := range 200 {
		data := make([]byte, length)
		_, _ = random.Read(data)
		data = Append(data)
		if sum := CCITT(data); sum != 0 {
			t.Fatalf("%d bytes and their CRC leave %04X", length, sum)
		}
		data[random.Uint64()%uint64(len(data))] ^= 1 << (length % 8)
		if CCITT(data) == 0 {
			t.Fatalf("a flipped bit in %d bytes went unnoticed", length)
		}
	}
}

func BenchmarkBlock(b *testing.B) {
	block := make([]byte, 514)
	b.SetBytes(int64(len(block)))
	for b.Loop() {
		CCITT(block)
	}
}
