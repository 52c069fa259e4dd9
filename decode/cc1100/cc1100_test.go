package cc1100

import (
	"bytes"
	"testing"

	"pgregory.net/rapid"

	"birdwatch/assets/testenv"
	"birdwatch/decode/fec"
)

func TestMain(m *testing.M) { testenv.Seed(m) }

func soft(air []byte) (out []float32) {
	for _, bit := range fec.Unpack(air) {
		out = append(out, 2*float32(bit)-1)
	}
	return out
}

func TestPublishedVectors(t *testing.T) {
	for _, v := range []struct {
		payload, air string
		whitened     bool
	}{
		{"010203", "C8 3C 00 20 84 CF 33 31 A2 FC 40 4A 44 30 47 EF", false},
		{"030100010203", "88 C8 3C 00 0C 33 30 12 4C F0 30 10 B8 DC A3 53 40 34 7F E3", false},
		{"010203", "12 15 EA 0B 0B 08 94 A8 9F B5 A5 56 44 33 44 ED", true},
	} {
		payload, air := testenv.Hex(t, v.payload), testenv.Hex(t, v.air)
		if got := testenv.Must(Encode(payload, Options{v.whitened, true})); !bytes.Equal(got, air) {
			t.Errorf("encoded as % X, want %s", got, v.air)
		}
		air[5] ^= 0x30 // which the code must mend
		if got, bits := Decode(soft(air)); !bytes.Equal(got, payload) || bits != 8*len(air) {
			t.Errorf("decoded as %X in %d bits", got, bits)
		}
	}
}

func TestRoundTripInEverySetting(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		want := rapid.SliceOfN(rapid.Byte(), 1, MaxPayload).Draw(t, "payload")
		air := testenv.Must(Encode(want, Options{rapid.Bool().Draw(t, "whitened"), rapid.Bool().Draw(t, "coded")}))
		if got, _ := Decode(soft(append(air, rapid.SliceOfN(rapid.Byte(), 0, 20).Draw(t, "noise after")...))); !bytes.Equal(got, want) {
			t.Fatalf("got %x", got)
		}
	})
}

func FuzzDecode(f *testing.F) {
	f.Add([]byte{3, 1, 2, 3, 0x30, 0x3A})
	f.Fuzz(func(t *testing.T, air []byte) {
		if payload, bits := Decode(soft(air)); payload != nil && bits > 8*len(air)+32 {
			t.Errorf("a packet of %d bits in %d bytes", bits, len(air))
		}
	})
}
