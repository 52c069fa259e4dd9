// Command birdwatch is a terminal telemetry console for amateur satellites.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime/debug"
	"time"

	"github.com/spf13/cobra"

	"birdwatch/cmd/birdwatch/internal/process"
	"birdwatch/cmd/birdwatch/internal/sentry"
	"birdwatch/decode/telemetry"
)

// The exit codes that scripts rely on.
const (
	exitOK     = 0
	exitFailed = 1
	exitMisuse = 2
)

func main() {
	if sentry.Called() {
		os.Exit(standSentry())
	}
	ctx, p := process.Begin()
	e := &env{stdin: os.Stdin, stdout: p.Stdout, stderr: p.Stderr, now: time.Now}
	p.Exit(run(ctx, os.Args[1:], e))
}

func standSentry() int {
	if err := sentry.Stand(); err != nil {
		complain(os.Stderr, err)
		return exitFailed
	}
	return exitOK
}

// run carries out a command line and returns the exit code.
func run(ctx context.Context, args []string, e *env) int {
	root := newRoot(e)
	root.SetArgs(args)
	root.SetIn(e.stdin)
	root.SetOut(e.stdout)
	root.SetErr(e.stderr)
	// Whatever goes wrong before a command begins is a fault of the command line.
	begun := false
	root.PersistentPreRunE = func(cmd *cobra.Command, _ []string) error {
		err := errors.Join(cmd.ValidateRequiredFlags(), cmd.ValidateFlagGroups())
		begun = err == nil
		spareMemory(cmd)
		return err
	}
	cmd, err := root.ExecuteContextC(ctx)
	if err == nil {
		return exitOK
	}
	complain(e.stderr, err)
	if _, misused := errors.AsType[misuseError](err); misused || !begun {
		fmt.Fprintf(e.stderr, "See '%s --help'.\n", cmd.CommandPath())
		return exitMisuse
	}
	return exitFailed
}

// spareMemory collects garbage early where every modem may run at once, since a Pi has little
// to spare. With one mode the heap is small, and that would only cost time.
func spareMemory(cmd *cobra.Command) {
	const slackPercent = 25
	mode := cmd.Flag("mode")
	if os.Getenv("GOGC") == "" && (mode == nil || !mode.Changed || mode.Value.String() == string(telemetry.ModeAuto)) {
		debug.SetGCPercent(slackPercent)
	}
}

func complain(w io.Writer, err error) {
	fmt.Fprintln(w, "birdwatch:", err)
}

// misuseError marks a fault of the command line, as against a failure to carry it out.
type misuseError struct{ error }

func (e misuseError) Unwrap() error { return e.error }

// misusef reports a fault of the command line.
func misusef(format string, args ...any) error {
	return misuseError{fmt.Errorf(format, args...)}
}
