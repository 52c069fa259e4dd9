package codec

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestG711AtItsEnds(t *testing.T) {
	got := []int16{MuLaw(0xFF), MuLaw(0x80), MuLaw(0x00), ALaw(0xD5), ALaw(0xAA), ALaw(0x2A)}
	if want := []int16{0, 32124, -32124, 8, 32256, -32256}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

// checkBlock wants any bytes to decode, and a block cut short to give the start of the whole.
func checkBlock(t *testing.T, block []byte, channels int) {
	t.Helper()
	for _, adpcm := range []ADPCM{IMA{Channels: channels}, Microsoft{Channels: channels}} {
		whole := adpcm.Decode(block)
		part := adpcm.Decode(block[:len(block)/2])
		if len(whole) != channels*adpcm.Frames(len(block)) || !slices.Equal(part, whole[:len(part)]) {
			t.Errorf("%T in %d channels gave %v and %v for %x", adpcm, channels, whole, part, block)
		}
	}
}

func TestAnyBlockDecodes(t *testing.T) {
	random := rand.NewChaCha8([32]byte{})
	for size := range 300 {
		block := make([]byte, size)
		_, _ = random.Read(block)
		checkBlock(t, block, 1+size%3)
	}
}

func FuzzADPCM(f *testing.F) {
	f.Add([]byte("a header and some codes"), uint8(1))
	f.Fuzz(func(t *testing.T, block []byte, channels uint8) { checkBlock(t, block, 1+int(channels%4)) })
}
