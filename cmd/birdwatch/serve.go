package main

import (
	"context"
	"fmt"
	"runtime"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"birdwatch/radio/retry"
	"birdwatch/radio/view"
)

func newServe(e *env) *cobra.Command {
	var flags stationFlags
	var days float64
	cmd := &cobra.Command{
		Use:   "serve",
		Short: "Run the station with no terminal",
		Long:  "Run the station with no terminal, and log a line for each frame and change of state.\nRun 'birdwatch' to attach to it.",
		Args:  cobra.NoArgs,
	}
	flags.register(cmd)
	cmd.Flags().BoolVar(&flags.demo, "demo", false, "serve the simulated station")
	cmd.Flags().Float64Var(&days, "days", 0, "with --demo, run through this many days of passes at full speed, and end")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		o, err := flags.options(e)
		switch {
		case err != nil:
			return err
		case !(days >= 0 && days <= 366) || days > 0 && !flags.demo:
			return misusef("--days needs --demo, and a number up to 366")
		case !flags.demo && len(o.Config.Inputs) == 0 && o.Config.Radio.Address == "" && o.Config.Rotator.Address == "":
			return misusef("there is nothing to serve: give --input, or run 'birdwatch init'")
		}
		o.FlatOut, o.Log = time.Duration(days*float64(24*time.Hour)), func(line string) { fmt.Fprintln(e.stdout, line) }
		return runStation(cmd.Context(), o, true, func(ctx context.Context, s view.Station) error { return watch(ctx, e, s) })
	}
	return cmd
}

// watch reports the program's own health by the station's clock, and ends a replay that has nothing left to play.
func watch(ctx context.Context, e *env, s view.Station) error {
	const interval = 6 * time.Hour
	for last := s.Snapshot().Now; retry.Sleep(ctx, 100*time.Millisecond) == nil; {
		shot := s.Snapshot()
		if shot.Playback != nil && !slices.ContainsFunc(shot.Inputs, func(in view.Input) bool { return in.State != view.InputEnded }) {
			if len(shot.Notices) > 0 && shot.Notices[0].Level == view.LevelAlarm {
				return fmt.Errorf("%s", shot.Notices[0].Text)
			}
			break
		}
		if shot.Now.Sub(last).Abs() >= interval {
			var memory runtime.MemStats
			runtime.GC()
			runtime.ReadMemStats(&memory)
			last = shot.Now
			e.notef("%s health: heap %d kB, %d goroutines", last.UTC().Format(time.RFC3339), memory.HeapAlloc>>10, runtime.NumGoroutine())
		}
	}
	return nil
}
