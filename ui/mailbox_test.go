package ui

import (
	"slices"
	"strings"
	"testing"

	"birdwatch/radio/view"
)

func TestACallIsConfirmedWithTheWarningsOfTheSatelliteCalled(t *testing.T) {
	f := emptyStation()
	f.shot.Transmitter = view.Transmitter{OnAir: true, Warnings: []string{"ISS is below the horizon"}}
	f.reply.Warnings = []string{"FO-12 cannot hear this"}
	v := open(t, f, 80, 24).keys("8 c enter").shows("Connect to 8J1JAS", "FO-12 cannot hear this")
	if strings.Contains(v.text(), "ISS") {
		t.Error(v.text())
	}
	v.keys("y")
	want := []view.Command{view.CheckCall{Call: "8J1JAS"}, view.Connect{Call: "8J1JAS", Confirmed: true}}
	if !slices.Equal(f.commands, want) {
		t.Errorf("sent %+v", f.commands)
	}
}
