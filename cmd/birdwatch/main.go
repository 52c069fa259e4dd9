// Command birdwatch is a terminal telemetry console for amateur satellites.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime/debug"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"birdwatch/decode/telemetry"
)

// The exit codes that scripts rely on.
const (
	exitOK     = 0
	exitFailed = 1
	exitMisuse = 2
)

func main() {
	// SIGHUP means that the operator is gone, so it ends the program as cleanly as the others.
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	code := run(ctx, os.Args[1:], &env{stdin: os.Stdin, stdout: os.Stdout, stderr: os.Stderr, now: time.Now})
	stop()
	os.Exit(code)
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
