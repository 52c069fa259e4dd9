package export

import (
	"errors"
	"strings"
	"testing"

	"birdwatch/decode/telemetry"
)

func TestCSVKeepsTextFromTheAirAsText(t *testing.T) {
	volts := telemetry.Value{Channel: &telemetry.Channel{ID: "v", Unit: "V"}, Number: -1.5, HasNumber: true}
	reports := []telemetry.Report{
		{Frame: telemetry.Frame{Bytes: []byte{0x1E, 5}}, Values: []telemetry.Value{volts}, Text: "=cmd|' /C calc'!A0"},
		{Frame: telemetry.Frame{Bytes: []byte{7}}, Values: []telemetry.Value{telemetry.TextValue("call", "", "", "1E5")}},
	}
	var out strings.Builder
	w := NewCSV(&out)
	for _, r := range reports {
		w.Survey(r)
	}
	if err := errors.Join(w.Write(reports[0], ""), w.Write(reports[1], "")); err != nil {
		t.Fatal(err)
	}
	if want := "time,sat,mode,kind,check,hex,text,v (V),call\n,,,,,0x1e05,'=cmd|' /C calc'!A0,-1.5,\n,,,,,0x07,,,'1E5\n"; out.String() != want {
		t.Errorf("got\n%s", out.String())
	}
}
