package aprs

import (
	"testing"

	"birdwatch/decode/ax25"
)

// The packets are the worked examples of the protocol's reference.
func TestDescribe(t *testing.T) {
	for _, c := range [][3]string{
		{"APRS", "!4903.50N/07201.75W-Test", "position 49.0583 N 72.0292 W Test"},
		{"APRS", "@092345z/5L!!<*e7>7P[", "position 49.5000 N 72.7500 W"},
		{"S32UVT", "`(_fn\"Oj/", "position 33.4273 N 112.1290 W"},
		{"APRS", ":N0CALL   :Testing{003", "message to N0CALL: Testing"},
		{"APRS", ">on \x1b[2Jair", "status: on [2Jair"},
		{"CQ", "hello", ""},
	} {
		if got := Describe(ax25.Frame{To: ax25.Address{Call: c[0]}, Type: ax25.UI, PID: ax25.NoLayer3, Info: []byte(c[1])}); got != c[2] {
			t.Errorf("got %q, want %q", got, c[2])
		}
	}
}
