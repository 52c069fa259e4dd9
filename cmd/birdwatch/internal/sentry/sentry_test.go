package sentry

import (
	"fmt"
	"os"
	"os/exec"
	"strings"
	"testing"

	"birdwatch/assets/testenv"
	"birdwatch/radio/hamlib"
	"birdwatch/radio/transmit"
)

// TestMain lets the test program stand in for a station, and for its sentry.
func TestMain(m *testing.M) {
	switch {
	case Called():
		if err := Stand(); err != nil {
			fmt.Fprintln(os.Stderr, err)
		}
	case os.Getenv("TEST_RIG") != "":
		keyAndEnd(os.Getenv("TEST_RIG"), os.Getenv("TEST_END"))
	default:
		m.Run()
	}
}

func keyAndEnd(address, end string) {
	settings := transmit.DefaultSettings()
	settings.Via = transmit.ViaAudio
	settings.PTT = transmit.PTTRigctld
	settings.PTTPort = address
	s := testenv.Must(Post(settings))
	if err := hamlib.NewClient(address).Set("T 1"); err != nil {
		panic(err)
	}
	if end == "dismissal" {
		s.Dismiss()
		return
	}
	go func() { panic("in a goroutine that defers nothing") }()
	select {}
}

// keyedAfter returns the state of the radio once a station and its sentry have both ended, and what they said.
func keyedAfter(t *testing.T, end string) (keyed bool, said string) {
	t.Helper()
	address, _ := testenv.Hamlib(t, "rigctld", testenv.FreePort(t), "-P", "RIG")
	// It connects now, since rigctld may drop a connection that comes just as another ends.
	rig := hamlib.NewClient(address)
	if err := rig.Set("T 0"); err != nil {
		t.Fatal(err)
	}
	station := exec.Command(testenv.Must(os.Executable()))
	station.Env = append(os.Environ(), "TEST_RIG="+address, "TEST_END="+end)
	out, _ := station.CombinedOutput() // which waits for the sentry too, since that shares the pipe
	return testenv.Must(rig.Get("t", 1))[0] != 0, string(out)
}

func TestAPanicInAnyGoroutineIsFollowedByUnkeying(t *testing.T) {
	keyed, said := keyedAfter(t, "panic")
	if keyed || !strings.Contains(said, "defers nothing") {
		t.Errorf("keyed: %v, after:\n%s", keyed, said)
	}
}

func TestADismissedSentryLeavesTheRadioAlone(t *testing.T) {
	if keyed, said := keyedAfter(t, "dismissal"); !keyed {
		t.Errorf("it was unkeyed, after:\n%s", said)
	}
}
