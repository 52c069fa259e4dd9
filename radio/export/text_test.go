package export_test

import (
	"strings"
	"testing"

	"birdwatch/decode/telemetry"
	"birdwatch/radio/export"
)

func TestText(t *testing.T) {
	var out strings.Builder
	w := export.NewText(&out)
	unknown := telemetry.Report{Kind: "unknown", Frame: telemetry.Frame{
		Bytes: []byte{0x1B, 0xFF}, Check: telemetry.CheckNone, Origin: telemetry.OriginSimulated,
	}}
	for _, err := range []error{w.Write(powerReport(), "dump.bin"), w.Write(unknown, "")} {
		if err != nil {
			t.Fatal(err)
		}
	}
	const want = `2020-01-01T00:00:00.000Z  +1.25 s  uresat-1  power  hades50  ok  1500 Hz  Eb/N0 12.3 dB
  two
  lines
  Power
    vbat  Battery        3.10 V [ALARM]
    i     Panel current     -  [dead]
  Radio
    mote  Transponder  0  off
  rad  Radiometer: 3 samples
       1.5      -     -2
  saved as dump.bin

SIMULATED  unknown  unchecked
  1bff

`
	if out.String() != want {
		t.Errorf("got\n%s\nwant\n%s", &out, want)
	}
}
