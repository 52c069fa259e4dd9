package p3

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"reflect"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"birdwatch/assets/testenv"
	"birdwatch/decode/crc"
)

func TestMain(m *testing.M) { testenv.Seed(m) }

func someBlocks() [][]byte {
	a := TelemetryBlock('A', bytes.Repeat([]byte("K 8"), 86))
	return [][]byte{a, Page("K QST: A NEW BULLETIN"), a, Split([2]byte{'J', 'M'}, []byte("abc"))[0], a}
}

func TestFramerJoinsAnywhere(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		withCRC, pauses, late := rapid.Bool().Draw(t, "CRC"), rapid.Bool().Draw(t, "pauses"), rapid.IntRange(3, 511).Draw(t, "missed")
		var f Framer
		var got []Framed
		for _, block := range someBlocks() {
			if withCRC {
				block = crc.Append(bytes.Clone(block))
			}
			if got, late = append(got, f.Write(block[late:])...), 0; pauses {
				got = append(got, f.Pause()...)
			}
		}
		var want []Framed
		for _, block := range someBlocks()[1:] {
			want = append(want, Framed{block, withCRC})
		}
		if got = append(got, f.Pause()...); !reflect.DeepEqual(got, want) {
			t.Fatalf("got %d blocks, the first %.20q", len(got), append(got, Framed{})[0].Block)
		}
	})
}

func TestFramerCountsADamagedBlock(t *testing.T) {
	good := crc.Append(Page("K GOOD"))
	bad := bytes.Replace(good, []byte("GOOD"), []byte("GOOF"), 1)
	var f Framer
	if got := append(f.Write(slices.Concat(bad, good, bad, good)), f.Pause()...); len(got) != 4 || got[0].Block != nil || got[2].Block != nil || !got[3].Checked {
		t.Errorf("got %d", len(got))
	}
}

func TestHighlighting(t *testing.T) {
	got, spans := Text(Page("K plain "+Highlighted("loud"), "\x1b[2J"))
	if got != "K plain loud\n.[2J" || len(spans) != 1 || got[spans[0].Start:spans[0].End] != "loud" {
		t.Errorf("got %q, %v", got, spans)
	}
}

func TestG3RUHsFileIsRebuiltInAnyOrder(t *testing.T) {
	blocks := slices.Collect(slices.Chunk(testenv.ReadData(t, "phase3/ihu2_dblocks.raw"), BlockBytes))
	var f File
	for _, i := range []int{8, 2, 2, 0, 7, 1, 6, 3, 5, 4} {
		if _, whole := f.Content(); whole {
			t.Fatal("whole too soon")
		}
		f.Add(testenv.Must(ParsePiece(blocks[i])))
	}
	content, _ := f.Content()
	if got := fmt.Sprintf("%x", sha256.Sum256(content)); got != "b84452500a98fe738fbd27a93227edb624ee04d09d07c931809d922a7ff94db6" {
		t.Errorf("got %s", got)
	}
	if !reflect.DeepEqual(Split([2]byte{'J', 'M'}, content)[:8], blocks[:8]) {
		t.Error("our blocks differ from his")
	}
}

func TestANameFromTheAirIsSafe(t *testing.T) {
	if got := (Piece{ID: [2]byte{'.', '/'}, Total: 9}).Name(); got != "dump-_2e_2f-9" {
		t.Errorf("got %s", got)
	}
}

func TestWODRoundTrip(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		want := WOD{0x109, rapid.IntRange(0, 0xFFFF).Draw(t, "start"), 1 << rapid.IntRange(0, 4).Draw(t, "interval"), rapid.SliceOfN(rapid.Byte(), 1, 384).Draw(t, "samples")}
		if got, _ := ParseWOD(want.Block('K', Day(9000), Day(9001))); !reflect.DeepEqual(got, want) {
			t.Fatalf("got %+v", got)
		}
	})
}

func FuzzFramer(f *testing.F) {
	f.Add(bytes.Join(someBlocks(), nil))
	f.Fuzz(func(t *testing.T, data []byte) {
		var framer Framer
		if got := append(framer.Write(data), framer.Pause()...); len(got) > len(data)/BlockBytes || len(framer.held) > 3*BlockBytes {
			t.Errorf("%d blocks in %d bytes", len(got), len(data))
		}
	})
}
