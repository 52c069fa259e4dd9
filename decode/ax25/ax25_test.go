package ax25

import (
	"errors"
	"maps"
	"reflect"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"birdwatch/assets/testenv"
)

func TestMain(m *testing.M) { testenv.Seed(m) }

func TestMonitorForm(t *testing.T) {
	for digits, want := range map[string]string{
		"82A0A4A64040E0 9C608682989862 A4A66092A6A6E0 AE92888A644063 03F0 68690D1B00": "N0CALL-1>APRS,RS0ISS*,WIDE2-1:hi\n<0x1b><0x00>",
		"82A0A4A64040E0 9C608682989861 3F":                                            "N0CALL>APRS <SABM P>",
		"82A0A4A6404060 9C6086829898E1 B1":                                            "N0CALL>APRS <RR R5 F>",
		"82A0A4A64040E0 9C608682989861 46F0 41":                                       "N0CALL>APRS <I S3 R2>:A",
		"82A0A4A60000E0 40404040404060 03F0 4142434445464748":                         ">APRS:ABCDEFGH", // NUL padding, a blank call, and no end bit
	} {
		if got := testenv.Must(Parse(testenv.Hex(t, digits))).Monitor(); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
	if _, err := Parse([]byte("ON01SE ON01SE \x03\xF0")); !errors.Is(err, ErrMalformed) {
		t.Errorf("unshifted addresses gave %v", err)
	}
}

func TestRoundTrip(t *testing.T) {
	address := rapid.Map(rapid.StringMatching(`[A-Z0-9]{1,6}(-[1-9])?`), func(s string) Address { return testenv.Must(ParseAddress(s)) })
	rapid.Check(t, func(t *rapid.T) {
		want := Frame{
			To: address.Draw(t, "to"), From: address.Draw(t, "from"), Via: []Hop{{address.Draw(t, "via"), true}}, Type: rapid.SampledFrom(slices.Sorted(maps.Keys(typeNames))).Draw(t, "type"),
			Command: rapid.Bool().Draw(t, "command"), Poll: rapid.Bool().Draw(t, "poll"), Info: rapid.SliceOfN(rapid.Byte(), 1, 30).Draw(t, "info"),
		}
		if want.Type == I {
			want.NS, want.NR, want.PID = rapid.ByteRange(0, 7).Draw(t, "ns"), rapid.ByteRange(0, 7).Draw(t, "nr"), NoLayer3
		}
		if got, err := Parse(want.Bytes()); err != nil || !reflect.DeepEqual(got, want) {
			t.Fatalf("got %+v, %v", got, err)
		}
	})
}
