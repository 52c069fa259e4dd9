package hdlc

import (
	"bytes"
	"reflect"
	"testing"

	"pgregory.net/rapid"

	"birdwatch/assets/testenv"
)

func TestMain(m *testing.M) { testenv.Seed(m) }

func TestCheckValue(t *testing.T) {
	if got := FCS([]byte("123456789")); got != 0x906E {
		t.Errorf("got %04X", got)
	}
}

func TestRoundTripInEitherPolarity(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		awkward := rapid.OneOf(rapid.Byte(), rapid.SampledFrom([]byte{0xFF, 0x7E, 0x1F, 0xF8}))
		want := rapid.SliceOfN(rapid.SliceOfN(awkward, MinBytes, 300), 1, 3).Draw(t, "frames")
		d, invert := Deframer{Scrambled: rapid.Bool().Draw(t, "scrambled")}, rapid.ByteRange(0, 1).Draw(t, "invert")
		var got [][]byte
		for _, level := range Levels(want, 4, 0, d.Scrambled) {
			if frame, _ := d.Push(level ^ invert); frame != nil {
				got = append(got, bytes.Clone(frame))
			}
		}
		if !reflect.DeepEqual(got, want) {
			t.Fatalf("got %x", got)
		}
	})
}
