package main

import (
	"context"
	"errors"
	"fmt"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"birdwatch/radio/retry"
	"birdwatch/radio/view"
)

// lookInterval is how often serve looks at its station.
const lookInterval = 100 * time.Millisecond

var errLogUnread = errors.New("the program that read the log has gone: send the log to a file instead")

type serveFlags struct {
	stationFlags
	days float64
}

func newServe(e *env) *cobra.Command {
	var f serveFlags
	cmd := &cobra.Command{
		Use:   "serve",
		Short: "Run the station with no terminal",
		Long: "Run the station with no terminal, and log a line for each frame and change of state.\n" +
			"Run 'birdwatch' to attach to it.",
		Args: cobra.NoArgs,
	}
	f.register(cmd)
	cmd.Flags().BoolVar(&f.demo, "demo", false, "serve the simulated station")
	cmd.Flags().Float64Var(&f.days, "days", 0,
		"with --demo, run through this many days of passes at full speed, and end")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error { return f.run(cmd.Context(), e) }
	return cmd
}

func (f *serveFlags) run(ctx context.Context, e *env) error {
	o, err := f.options(e)
	if err != nil {
		return err
	}
	daysInRange := f.days >= 0 && f.days <= 366
	if !daysInRange || f.days > 0 && !f.demo {
		return misusef("--days needs --demo, and a number up to 366")
	}
	steers := o.Config.Radio.Address != "" || o.Config.Rotator.Address != ""
	if !f.demo && len(o.Config.Inputs) == 0 && !steers {
		return misusef("there is nothing to serve: give --input, or run 'birdwatch init'")
	}
	o.FlatOut = time.Duration(f.days * float64(24*time.Hour))

	ctx, end := context.WithCancelCause(ctx)
	defer end(nil)
	o.Log = func(line string) {
		// Any other failure, such as a full disk, may pass.
		if _, err := fmt.Fprintln(e.stdout, line); errors.Is(err, syscall.EPIPE) {
			end(errLogUnread)
		}
	}
	err = runStation(ctx, o, true, func(ctx context.Context, s view.Station) error {
		go report(ctx, e, s) // not waited for, since nobody may be reading
		return awaitInputs(ctx, s)
	})
	if errors.Is(context.Cause(ctx), errLogUnread) {
		return errors.Join(errLogUnread, err)
	}
	return err
}

// awaitInputs returns when the station has nothing more to hear.
func awaitInputs(ctx context.Context, s view.Station) error {
	for retry.Sleep(ctx, lookInterval) == nil {
		if over, err := inputsOver(s.Snapshot()); over {
			return err
		}
	}
	return nil
}

// inputsOver reports whether a live input has ended, which is a failure, or every recording has been played.
func inputsOver(shot *view.Snapshot) (bool, error) {
	ended := 0
	for _, in := range shot.Inputs {
		if in.State != view.InputEnded {
			continue
		}
		// Devices and ports are opened again, so this is standard input.
		if in.Live && shot.Playback == nil {
			return true, fmt.Errorf("%s has ended (%s): check the program that feeds it", in.Name, in.Detail)
		}
		ended++
	}
	if ended == 0 || ended < len(shot.Inputs) {
		return false, nil
	}
	if len(shot.Notices) > 0 && shot.Notices[0].Level == view.LevelAlarm {
		return true, errors.New(shot.Notices[0].Text)
	}
	return true, nil
}
