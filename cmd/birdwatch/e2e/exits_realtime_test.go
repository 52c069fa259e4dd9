//go:build linux && realtime

package e2e

import (
	"os/exec"
	"slices"
	"strings"
	"syscall"
	"testing"

	"birdwatch/assets/testenv"
)

var (
	orderlySignals    = []syscall.Signal{syscall.SIGINT, syscall.SIGTERM, syscall.SIGHUP, syscall.SIGXCPU}
	suspendingSignals = []syscall.Signal{syscall.SIGTSTP, syscall.SIGTTIN, syscall.SIGTTOU}
	fatalSignals      = []syscall.Signal{
		syscall.SIGQUIT, syscall.SIGABRT, syscall.SIGILL, syscall.SIGTRAP,
		syscall.SIGBUS, syscall.SIGFPE, syscall.SIGSEGV, syscall.SIGSYS,
	}
)

func TestPTTIsReleasedByEverySignal(t *testing.T) {
	for sender := range senders {
		for _, signal := range slices.Concat(orderlySignals, fatalSignals) {
			trySignal(t, sender, signal, endsUnkeyed)
		}
		for _, signal := range suspendingSignals {
			if sender == "console" { // which has no shell here
				trySignal(t, sender, signal, isUnkeyedSoon)
			} else {
				trySignal(t, sender, signal, stopsUnkeyed)
			}
		}
		// On the first Go crashes as it does on a panic, and nothing can catch the second.
		trySignal(t, sender, syscall.SIGSTKFLT, isUnkeyedSoon)
		trySignal(t, sender, syscall.SIGKILL, isUnkeyedSoon)
	}
}

func TestPTTThatIsStuckMakesEveryExitAFailure(t *testing.T) {
	t.Parallel()
	for name, key := range senders {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := newShack(t, "")
			p := key(s)
			s.cable.pull()
			if code := p.end(syscall.SIGTERM); code != 1 {
				t.Errorf("it exited with %d", code)
			}
			p.await("birdwatch: .*the radio may still be keyed")
		})
	}
}

func TestPTTThatIsStuckRaisesAlarmsUntilItIsOff(t *testing.T) {
	t.Parallel()
	s := newShack(t, "")
	station := s.startServing()
	viewer := s.console(80, 24).await("attached")
	move := s.keyByMove()
	s.cable.pull()
	viewer.press("x").await("THE RADIO MAY STILL BE KEYED")
	if code := move.await("may still be keyed").exitCode(); code != 1 {
		t.Errorf("the move exited with %d", code)
	}
	s.console(80, 24).await("STILL BE KEYED").press("q").await("ALARM: SWITCH THE RADIO OFF")
	station.awaitCount("ALARM: SWITCH THE RADIO OFF", 2)

	s.cable.putBack()
	s.awaitKeyed(false)
	testenv.Eventually(t, "the alarm to end", func() bool { return !strings.Contains(viewer.text(), "STILL BE") })
	if code := station.end(syscall.SIGTERM); code != 0 {
		t.Errorf("it exited with %d", code)
	}
}

func TestPTTIsReleasedWhenTheSoundServerNeverPlays(t *testing.T) {
	t.Parallel()
	env, _ := testenv.Pulse(t, "up")
	suspend := func(state string) {
		pactl := exec.Command(testenv.Program(t, "pactl", "pulseaudio-utils"), "suspend-sink", "up", state)
		pactl.Env = append(pactl.Environ(), env...)
		testenv.Must(pactl.Output())
	}
	s := newShack(t, "device = 'up'", env...)
	station := s.startServing()

	suspend("1")
	if code := s.keyByMove().await("does not play").exitCode(); code != 1 || s.keyed() {
		t.Errorf("the move exited with %d, and keyed is %v", code, s.keyed())
	}
	suspend("0")
	if code := s.keyByMove().exitCode(); code != 0 {
		t.Errorf("with the card mended, the move exited with %d", code)
	}
	suspend("1")
	s.keyByMove()
	endsUnkeyed(s, station, syscall.SIGTERM)
}

func TestPTTIsReleasedWhenThePlayerNeverEnds(t *testing.T) {
	t.Parallel()
	s := newShack(t, "max_key_down_s = 4")
	s.startServing()
	for range 2 {
		if code := s.keyByMove().await("key-down limit ended").exitCode(); code != 1 || s.keyed() {
			t.Errorf("the move exited with %d, and keyed is %v", code, s.keyed())
		}
	}
}
