package hdlc

import (
	"bytes"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

// drawFrame returns a frame that starts as an address does, with no stuffing in its first three bytes.
func drawFrame(t *rapid.T) []byte {
	letter := rapid.Map(rapid.ByteRange('A', 'Z'), func(c byte) byte { return c << 1 })
	awkward := rapid.OneOf(rapid.Byte(), rapid.SampledFrom([]byte{0xFF, 0x7E, 0x1F, 0xF8}))
	head := rapid.SliceOfN(letter, 3, 3).Draw(t, "head")
	return append(head, rapid.SliceOfN(awkward, MinBytes-3, 100).Draw(t, "rest")...)
}

func TestAFrameIsFoundBehindAnyNumberOfFlagsWhateverCameBefore(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		want := drawFrame(t)
		scrambled := rapid.Bool().Draw(t, "scrambled")
		sent := rapid.IntRange(1, 3).Draw(t, "flags sent")
		// Flags that are never sent leave the scrambler in some other state than cleared.
		unsent := rapid.IntRange(0, 9).Draw(t, "flags unsent")
		burst := Levels([][]byte{want}, unsent+sent, 0, scrambled)
		before := rapid.SliceOfN(rapid.ByteRange(0, 1), 0, 40).Draw(t, "before")
		levels := slices.Concat(before, burst[8*unsent:len(burst)-8])
		invert := rapid.ByteRange(0, 1).Draw(t, "invert")
		for i := range levels {
			levels[i] ^= invert
		}

		found := Unopened(levels, scrambled)
		i := slices.IndexFunc(found, func(c Candidate) bool { return bytes.Equal(c.Frame, want) })
		if i < 0 {
			t.Fatalf("not among %x", found)
		}
		mostInferred := max(0, Memory-8*sent)
		if !scrambled || unsent == 0 {
			mostInferred = 0
		}
		if got := found[i]; got.Start != len(before)+8*sent || got.Inferred > mostInferred {
			t.Errorf("starts at %d with %d bits inferred", got.Start, got.Inferred)
		}
	})
}

func FuzzUnopened(f *testing.F) {
	f.Add(Levels([][]byte{bytes.Repeat([]byte{0x82}, 20)}, 1, 0, true)[:184], true)
	f.Fuzz(func(t *testing.T, levels []byte, scrambled bool) {
		levels = bytes.Clone(levels)
		for i := range levels {
			levels[i] &= 1
		}
		for _, c := range Unopened(levels, scrambled) {
			inside := c.Start >= 0 && c.Start+8*len(c.Frame) <= len(levels)
			if !inside || len(c.Frame) < MinBytes || len(c.Frame) > MaxBytes {
				t.Errorf("gave %+v", c)
			}
		}
	})
}
