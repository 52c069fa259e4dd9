//go:build linux

package e2e

import (
	"os"
	"strings"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"

	"birdwatch/assets/testenv"
	"birdwatch/decode/kiss"
)

// senders are the ways to be on the air. Each returns the process that the operator would signal.
var senders = map[string]func(*shack) *process{
	"console": (*shack).keyByConsole,
	"move":    (*shack).keyByMove,
	"serve": func(s *shack) *process {
		station := s.startServing()
		s.keyByMove()
		return station
	},
	"attached move": func(s *shack) *process {
		s.startServing()
		return s.keyByMove()
	},
}

// signalCheck signals a process that is on the air, and checks what follows.
type signalCheck func(s *shack, p *process, signal syscall.Signal)

func trySignal(t *testing.T, sender string, signal syscall.Signal, check signalCheck) {
	t.Run(sender+" "+unix.SignalName(signal), func(t *testing.T) {
		t.Parallel()
		s := newShack(t, "")
		check(s, senders[sender](s), signal)
	})
}

func endsUnkeyed(s *shack, p *process, signal syscall.Signal) {
	// Any other status is that of a program which the signal has killed.
	if code := p.end(signal); code != 0 && code != 1 || s.keyed() {
		s.Errorf("it exited with %d, and keyed is %v", code, s.keyed())
	}
}

func stopsUnkeyed(s *shack, p *process, signal syscall.Signal) {
	_ = p.Process.Signal(signal)
	testenv.Eventually(s.TB, "its suspension", func() bool { return isSuspended(p.Process.Pid) })
	if s.keyed() {
		s.Error("it is suspended with the radio keyed")
	}
	_ = p.Process.Signal(syscall.SIGCONT)
	p.await("aborted")
}

func isUnkeyedSoon(s *shack, p *process, signal syscall.Signal) {
	_ = p.Process.Signal(signal)
	s.awaitKeyed(false)
}

// The tests in real time try every signal on every sender.
func TestSignalsUnkey(t *testing.T) {
	t.Parallel()
	trySignal(t, "serve", syscall.SIGTERM, endsUnkeyed)
	trySignal(t, "attached move", syscall.SIGHUP, endsUnkeyed)
	trySignal(t, "move", syscall.SIGABRT, endsUnkeyed)
	trySignal(t, "console", syscall.SIGQUIT, endsUnkeyed)
	trySignal(t, "move", syscall.SIGTSTP, stopsUnkeyed)
	trySignal(t, "attached move", syscall.SIGTTIN, stopsUnkeyed)
	trySignal(t, "move", syscall.SIGKILL, isUnkeyedSoon)
}

func TestAConsoleThatNoShellCouldContinueUnkeysAndRunsOn(t *testing.T) {
	t.Parallel()
	s := newShack(t, "")
	console := s.keyByConsole()
	isUnkeyedSoon(s, console, syscall.SIGTSTP)
	if code := console.await("aborted").press("q").exitCode(); code != 0 {
		t.Errorf("it quit with %d", code)
	}
}

func TestASuspendedConsoleGivesTheShellItsTerminalBack(t *testing.T) {
	t.Parallel()
	s := newShack(t, "")
	s.program = testenv.Program(t, "bash", "bash")
	shell := s.console(80, 24, "--norc", "--noprofile")
	s.keyFrom(shell.press("birdwatch --sat uresat-1\r"))
	job := testenv.Must(unix.IoctlGetInt(int(shell.tty.Fd()), unix.TIOCGPGRP))
	if err := syscall.Kill(job, syscall.SIGTSTP); err != nil {
		t.Fatal(err)
	}
	shell.await("Stopped")
	if s.keyed() || strings.Contains(shell.text(), "URESAT") {
		t.Errorf("keyed is %v, on this screen:\n%s", s.keyed(), shell.text())
	}
	shell.press("fg; exit\r").await("URESAT").await("aborted")
	if code := shell.press("q").exitCode(); code != 0 {
		t.Errorf("it quit with %d", code)
	}
}

func TestABrokenPipeEndsServeUnkeyed(t *testing.T) {
	t.Parallel()
	s := newShack(t, "")
	station, tnc := s.serve()
	reader, writer := pipe(t)
	station.Stdout = writer
	station.start()
	link := tnc()
	s.keyByMove()
	_ = reader.Close()
	// A program that another test is starting may hold the pipe open for a moment.
	testenv.Eventually(t, "its complaint", func() bool {
		_, _ = link.Write(kiss.Append(nil, kiss.Data, beacon("a line for the log"))) // it may have ended
		return strings.Contains(station.text(), "read the log has gone")
	})
	if code := station.exitCode(); code != 1 || s.keyed() {
		t.Errorf("it exited with %d, and keyed is %v", code, s.keyed())
	}
}

func pipe(t *testing.T) (reader, writer *os.File) {
	t.Helper()
	reader, writer, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		_ = reader.Close()
		_ = writer.Close()
	})
	return reader, writer
}
