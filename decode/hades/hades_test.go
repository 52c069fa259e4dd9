package hades

import (
	"bytes"
	"errors"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"birdwatch/assets/testenv"
)

func TestMain(m *testing.M) { testenv.Seed(m) }

func TestScramblerExample(t *testing.T) {
	if got := scramble([]byte("\x17GENESIS-Genesis\x00"), false)[1:]; !bytes.Equal(got, testenv.Hex(t, "C7434C274B1713D76B05AAD1899747C8")) {
		t.Errorf("got %X", got)
	}
}

func TestEncodingAgreesWithTheOperatorsDecoder(t *testing.T) {
	var file struct{ Vectors []struct{ Hex, Clear string } }
	testenv.ReadJSON(t, "hades/uresat_vectors.json", &file)
	for _, v := range file.Vectors {
		packet := testenv.Hex(t, v.Clear)
		if got := OnAir(packet); !bytes.Equal(got, testenv.Hex(t, v.Hex)) {
			t.Errorf("got %X, want %s", got, v.Hex)
		}
		if b, ok := ParseBoard(packet); ok && !bytes.Equal(b.Packet()[7:], packet[7:]) {
			t.Errorf("%+v is encoded as %X", b, b.Packet())
		}
	}
}

func TestMove(t *testing.T) {
	if got := OnAir(testenv.Must(Move{"n0call", "C2C4"}.Packet())); !bytes.Equal(got, testenv.Hex(t, "A7CE36637DAA965ACCC08B")) {
		t.Errorf("got %X", got)
	}
	_, err := Move{"N0CALLX", "e2e4"}.Packet()
	testenv.Refuses(t, err, "six")
	_, err = Move{"N0CALL", "e2e9"}.Packet()
	testenv.Refuses(t, err, "not a move")
}

func TestEveryFormGivesTheClearPacket(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		first := rapid.SampledFrom([]byte{0x17, 0x47, 0xB7, 0x38, 0x1D, 0x72, 0xAC, 0x33, 0xF5}).Draw(t, "first")
		shape, _ := ShapeOf(first)
		want := append([]byte{first}, rapid.SliceOfN(rapid.Byte(), shape.Length-3, shape.Length-3).Draw(t, "body")...)
		sent := OnAir(want)
		for i, form := range [][]byte{want, sent, slices.Concat(want, sent[len(want):]), Burst(want, 8), Burst(want, 0)[2:]} {
			if got, checked, err := Normalise(form); err != nil || checked != (i > 0) || !bytes.Equal(got, want) {
				t.Fatalf("form %d gave %X, %v, %v", i, got, checked, err)
			}
		}
		sent[3] ^= 1
		if _, _, err := Normalise(sent); !errors.Is(err, ErrCRC) {
			t.Fatalf("damage gave %v", err)
		}
	})
}
