package fec

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"birdwatch/assets/testenv"
	"birdwatch/decode/crc"
)

func TestMain(m *testing.M) { testenv.Seed(m) }

func TestPublishedCheckValues(t *testing.T) {
	var zeros, ramp [PayloadBytes]byte
	for i := range ramp {
		ramp[i] = byte(i)
	}
	for payload, want := range map[[PayloadBytes]byte]string{zeros: "C9AD4B995E5DD733 F5F6", ramp: "E392FD1CDC8B6EDF 2558"} {
		frame := Pack(Encode(payload))
		if got := fmt.Sprintf("%X %04X", frame[:8], crc.CCITT(frame)); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestRealSoftBitsOfAO73(t *testing.T) {
	data := testenv.ReadData(t, "phase3/ao73_soft_symbols.f32")
	soft := make([]float32, len(data)/4)
	testenv.Must(binary.Decode(data, binary.LittleEndian, soft))
	if got := NewDecoder().Decode(soft[129:]); !bytes.Equal(got, testenv.Hex(t, string(testenv.ReadData(t, "phase3/ao73.hex")))) {
		t.Errorf("got %x", got)
	}
}

func TestReedSolomonMendsSixteenBytesAndNoMore(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		message := rapid.SliceOfN(rapid.Byte(), 128, 128).Draw(t, "message")
		want := slices.Concat(message, rsParity(message))
		got, places := bytes.Clone(want), rapid.SliceOfNDistinct(rapid.IntRange(0, 159), 0, 24, rapid.ID).Draw(t, "places")
		for _, at := range places {
			got[at] ^= rapid.ByteRange(1, 255).Draw(t, "error")
		}
		if ok := rsCorrect(got); ok != (len(places) <= 16) || ok && !bytes.Equal(got, want) {
			t.Fatalf("%d errors: %v", len(places), ok)
		}
	})
}

func TestIteratingHearsWhatOneRoundCannot(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	payload := [PayloadBytes]byte{1, 2, 3}
	sigma := math.Sqrt(FrameBits / 2048.0 / 2 / math.Pow(10, 0.36)) // 3.6 dB
	level, levels := 1.0, []float32{1}
	for _, bit := range Encode(payload) {
		level *= 1 - 2*float64(bit)
		levels = append(levels, float32(level+sigma*rng.NormFloat64()))
	}
	if once, often := NewDecoder().DecodeLevels(levels, 1), NewDecoder().DecodeLevels(levels, 12); once != nil || !bytes.Equal(often, payload[:]) {
		t.Errorf("one round gave %d bytes and twelve %d", len(once), len(often))
	}
}
