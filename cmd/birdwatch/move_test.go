package main

import (
	"fmt"
	"testing"

	"birdwatch/assets/testenv"
	"birdwatch/radio/hamlib"
)

func TestAMoveWithNoStationIsRefusedOffTheUplinkAndLeavesTheDialAlone(t *testing.T) {
	address, stop := testenv.Hamlib(t, "rigctld", testenv.FreePort(t), "-P", "RIG")
	rig := hamlib.NewClient(address)
	defer rig.Close()
	if err := rig.Set("F 145825000"); err != nil {
		t.Fatal(err)
	}
	// No TNC is connected, so a move that gets past the radio ends there.
	const form = "call = 'N0CALL'\n[radio]\naddress = '%s'\n[transmit]\nvia = 'kiss'\n[tnc]\nraw_hades = true"
	newHome(t, fmt.Sprintf(form, address))
	send := []string{"move", "e2e4", "--send", "--yes"}
	refuse(t, exitFailed, send, "145.82500 MHz", "145.97350 MHz")
	if hz := testenv.Must(rig.Get("f", 1))[0]; hz != 145_825_000 {
		t.Errorf("the dial has moved to %.0f", hz)
	}

	for _, command := range []string{"F 145973500", "M USB 2400"} {
		if err := rig.Set("%s", command); err != nil {
			t.Fatal(err)
		}
	}
	refuse(t, exitFailed, send, "the TNC is not connected")
	stop()
	refuse(t, exitFailed, send, "start rigctld")
}
