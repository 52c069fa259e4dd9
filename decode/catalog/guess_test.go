package catalog

import (
	"bytes"
	"errors"
	"testing"

	"birdwatch/assets/testenv"
	"birdwatch/decode/ax25"
	"birdwatch/decode/layout"
	"birdwatch/decode/telemetry"
)

func TestLocalPacketsAreNoSatellitesWhateverTheirLength(t *testing.T) {
	c := testenv.Must(New())
	for _, sat := range c.All() {
		for _, to := range []string{"APRS", "BEACON", "CQ", "ID", "S32U6T", "TEST", "4X1"} {
			for size := range 520 {
				info := bytes.Repeat([]byte{'>'}, size)
				data := ax25.Beacon(ax25.Address{Call: "N0CALL"}, ax25.Address{Call: to}, info)
				r, err := c.Decode(telemetry.Frame{Bytes: data, Check: telemetry.CheckOK}, sat)
				if err != nil || r.Sat != "" || len(r.Values) > 0 || !bytes.Equal(r.Frame.Bytes, data) {
					t.Fatalf("on %s, %d bytes to %s became %s %s: %v", sat.ID, len(data), to, r.Sat, r.Kind, err)
				}
			}
		}
	}
}

func TestACallsignOutweighsASatelliteThatNamesNone(t *testing.T) {
	c := testenv.Must(New(File{Path: "mine.toml", Content: []byte("name = 'Mine'\nmodes = ['afsk1200']")}))
	mine := testenv.Must(c.Find("mine"))
	for call, want := range map[string]string{"RS0ISS": "iss", "N0CALL": "mine"} {
		if r := testenv.Must(c.Decode(telemetry.Frame{Bytes: beacon(call, "hello")}, mine)); r.Sat != want {
			t.Errorf("%s is taken for %q", call, r.Sat)
		}
	}
}

func TestAPanicInADecoderIsAnError(t *testing.T) {
	c := testenv.Must(New())
	broken := &Satellite{ID: "broken", Framing: FramingPlain, Layout: layout.Layout{nil}}
	r, err := c.Decode(telemetry.Frame{Bytes: []byte{1, 2, 3}}, broken)
	if !errors.Is(err, ErrDecoderFault) || r.Sat != "" || r.Kind != KindUnknown || len(r.Frame.Bytes) != 3 {
		t.Errorf("got %+v, %v", r, err)
	}
}
