package kiss

import (
	"bytes"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"birdwatch/assets/testenv"
)

func TestMain(m *testing.M) { testenv.Seed(m) }

func TestWhatTNCsReallySend(t *testing.T) {
	for wire, want := range map[string]string{
		"C0 00 01 C0 00 02 C0":                         "[01 02]", // one FEND between frames
		"4B495353204F4E0D0A C0C0C0 00 01 C0":           "[01]",    // a banner
		"C0 00 01 C0 0D0A C0 10 02 C0":                 "[01 02]", // a line end, and port 1
		"C0 00 01 C0 50 4B 2D 32 33 32 0D C0 00 02 C0": "[01 02]", // a banner that begins like data
		"C0 00 DB DD DC DB DC C0":                      "[DBDCC0]",
		"C0 DB DC 07 C0":                               "[07]", // port 12
		"C0 00 DB DB DC C0 00 02 C0":                   "[escape 02]",
		"C0 00 DB C0 00 02 C0":                         "[escape 02]",
		"C0 01 32 C0 06 00 C0":                         "[]",
		"C0 80 54455354 3D34 C0 80 54455355 3D34 C0":   "[54455354 checksum]", // SMACK
	} {
		var d Decoder
		got := []string{}
		for _, b := range testenv.Hex(t, wire) {
			for _, f := range d.Write([]byte{b}) {
				got = append(got, fmt.Sprintf("%X", f.Payload)+map[error]string{ErrEscape: "escape", ErrChecksum: "checksum"}[f.Err])
			}
		}
		if fmt.Sprint(got) != want {
			t.Errorf("%s gave %v, want %s", wire, got, want)
		}
	}
}

func TestTimeStampOfGRSatellites(t *testing.T) {
	wire, at := testenv.Hex(t, "C0 09 00 00 01 6F 5E 66 E8 00 C0 C0 00 01 C0"), time.Date(2020, 1, 1, 0, 0, 0, 0, time.UTC)
	got := new(Decoder).Write(append(wire, 0, 2, FEND))
	if len(got) != 2 || !got[0].Time.Equal(at) || !got[1].Time.IsZero() || !bytes.Equal(AppendTimed(nil, at, []byte{1}), wire) {
		t.Errorf("got %v", got)
	}
}

func TestAnEndlessFrameIsDroppedOnce(t *testing.T) {
	var d Decoder
	got := d.Write(slices.Concat([]byte{FEND}, make([]byte, 20*MaxFrameBytes), Append(nil, Data, []byte{1})))
	if len(got) != 2 || !errors.Is(got[0].Err, ErrTooLong) || got[1].Payload[0] != 1 || cap(d.frame) > 2*MaxFrameBytes {
		t.Errorf("%d frames, holding %d bytes", len(got), cap(d.frame))
	}
}

func TestRoundTrip(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		want := rapid.SliceOfN(rapid.OneOf(rapid.Byte(), rapid.SampledFrom([]byte{FEND, fesc, tfend, tfesc})), 1, 99).Draw(t, "payload")
		if got := new(Decoder).Write(Append(nil, Data, want)); len(got) != 1 || !bytes.Equal(got[0].Payload, want) {
			t.Fatalf("got %v", got)
		}
	})
}

func FuzzDecoder(f *testing.F) {
	f.Add([]byte("\xC0\x00\xDB\xDC\xC0\x80ab"), 3)
	f.Fuzz(func(t *testing.T, wire []byte, cut int) {
		var d Decoder
		cut = max(0, min(cut, len(wire)))
		if whole, parts := new(Decoder).Write(wire), append(d.Write(wire[:cut]), d.Write(wire[cut:])...); !reflect.DeepEqual(whole, parts) {
			t.Errorf("%v whole, and %v in two reads", whole, parts)
		}
	})
}
