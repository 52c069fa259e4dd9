// Package sentry unkeys the transmitter after a process has died with no chance to do so itself: by a panic
// in any goroutine, a fatal error of the runtime, or SIGKILL.
//
// The sentry is a second process of the same program. It waits on a pipe, which the system
// closes however the first ends.
package sentry

import (
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/exec"

	"birdwatch/radio/transmit"
)

// argument is the whole command line of a sentry.
const argument = "ptt-sentry"

// Sentry is one that has been posted.
type Sentry struct {
	cmd *exec.Cmd
}

// Post starts a sentry over a transmitter. The program's main must begin as [Called] describes.
func Post(settings transmit.Settings) (*Sentry, error) {
	program, err := os.Executable()
	if err != nil {
		return nil, err
	}
	cmd := exec.Command(program, argument)
	cmd.Stderr = os.Stderr
	cmd.SysProcAttr = apart()
	pipe, err := cmd.StdinPipe()
	if err != nil {
		return nil, err
	}
	if err := cmd.Start(); err != nil {
		return nil, err
	}
	s := &Sentry{cmd: cmd}
	if err := json.NewEncoder(pipe).Encode(settings); err != nil {
		s.Dismiss()
		return nil, err
	}
	return s, nil
}

// Dismiss ends the sentry, which then leaves the transmitter alone.
func (s *Sentry) Dismiss() {
	_ = s.cmd.Process.Kill() // it may have been killed already
	_ = s.cmd.Wait()         // which closes the pipe
}

// Called reports whether this process is a sentry. If so, main calls [Stand] and nothing else.
func Called() bool { return len(os.Args) == 2 && os.Args[1] == argument }

// Stand waits for the process that posted this one to die, and then unkeys.
func Stand() error {
	var settings transmit.Settings
	if err := json.NewDecoder(os.Stdin).Decode(&settings); err != nil {
		return fmt.Errorf("%s is for birdwatch's own use: %w", argument, err)
	}
	// A service manager signals every process of a service, and the sentry must be the last to go.
	ignoreSignals()
	_, _ = io.Copy(io.Discard, os.Stdin) // an error is an end too
	if err := transmit.Unkey(settings); err != nil {
		return fmt.Errorf("the station has died, and %w", err)
	}
	return nil
}
