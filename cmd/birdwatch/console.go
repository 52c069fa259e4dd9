package main

import (
	"cmp"
	"context"
	"errors"
	"io"
	"os"
	"slices"
	"sync"

	tea "charm.land/bubbletea/v2"
	"github.com/spf13/cobra"

	"birdwatch/cmd/birdwatch/internal/process"
	"birdwatch/radio/config"
	"birdwatch/radio/remote"
	"birdwatch/radio/station"
	"birdwatch/radio/view"
	"birdwatch/ui"
)

type consoleFlags struct {
	stationFlags
	display config.Display
}

func (f *consoleFlags) command(e *env, cmd *cobra.Command) *cobra.Command {
	f.register(cmd)
	cmd.Flags().BoolVar(&f.display.ASCII, "ascii", false, "draw in ASCII alone")
	cmd.Flags().StringVar(&f.display.Colour, "colour", "", "use this `DEPTH`: auto, none, 16, 256 or true")
	cmd.Flags().StringVar(&f.display.Background, "background", "", "the terminal's `SHADE`: auto, dark or light")
	cmd.Args = noArguments
	cmd.SuggestionsMinimumDistance = 2
	cmd.RunE = func(cmd *cobra.Command, _ []string) error { return f.run(cmd.Context(), e) }
	return cmd
}

func noArguments(cmd *cobra.Command, args []string) error {
	if len(args) == 0 {
		return nil
	}
	if near := cmd.SuggestionsFor(args[0]); len(near) > 0 {
		return misusef("there is no command %q: did you mean %s?", args[0], near[0])
	}
	return misusef("there is no command %q: to open a file or a device, write --input before it", args[0])
}

func newConsole(e *env) *cobra.Command {
	return new(consoleFlags).command(e, &cobra.Command{
		Use:   "birdwatch",
		Short: "A terminal telemetry console for amateur satellites",
		Long: "birdwatch hears amateur satellites, shows their health, says when they rise, steers the\n" +
			"station and talks back.\n\n" +
			"With no command it opens the console: on a station that is running, else on your inputs,\n" +
			"else on a simulated station.",
	})
}

func newDemo(e *env) *cobra.Command {
	flags := &consoleFlags{stationFlags: stationFlags{demo: true}}
	return flags.command(e, &cobra.Command{Use: "demo", Short: "Open the console on the simulated station"})
}

func (f *consoleFlags) run(ctx context.Context, e *env) error {
	o, err := f.options(e)
	if err != nil {
		return err
	}
	display := o.Config.Display
	display.ASCII = display.ASCII || f.display.ASCII
	display.Colour = cmp.Or(f.display.Colour, display.Colour)
	display.Background = cmp.Or(f.display.Background, display.Background)
	if err := display.Validate(); err != nil {
		return misusef("--%w", err)
	}
	if !isTerminal(e.stdout) {
		return errors.New("the console needs a terminal: use 'birdwatch decode' for output that a program can read, " +
			"or 'birdwatch serve' to run without one")
	}
	keyboard, err := openKeyboard(e, slices.Contains(o.Config.Inputs, "-"))
	if err != nil {
		return err
	}
	show := func(ctx context.Context, s view.Station) error {
		terminal := ui.NewTerminal(ctx, s, display, keyboard, e.stdout)
		process.Of(ctx).OnSuspend(terminal.Lend)
		err := terminal.Run()
		// The banner has gone with the screen, and the last tries at unkeying take a while.
		if stuck := s.Snapshot().Transmitter.Stuck; stuck != "" {
			e.notef("%s: %s", stuckAlarm, stuck)
		}
		return err
	}
	if !f.demo && f.inputs == nil {
		if attached, err := attach(ctx, o, show); attached {
			return err
		}
	}
	_, noConfig := os.Stat(o.Home.ConfigFile())
	nowhere := noConfig != nil || o.Config.Place == "" && o.Config.GPS.Port == ""
	o.Simulated = f.demo || len(o.Config.Inputs) == 0 && nowhere
	return runStation(ctx, o, false, show)
}

// openKeyboard finds the keys elsewhere when standard input carries audio.
func openKeyboard(e *env, stdinTaken bool) (io.Reader, error) {
	if isTerminal(e.stdin) && stdinTaken {
		return nil, misusef("the input - needs something piped into it")
	}
	if isTerminal(e.stdin) {
		return e.stdin, nil
	}
	keyboard, _, err := tea.OpenTTY()
	return keyboard, err
}

// stationUser is a command's work with a station, which it gives up when the context ends.
type stationUser = func(context.Context, view.Station) error

// attach uses a station that is running already, if there is one.
func attach(ctx context.Context, o station.Options, use stationUser) (attached bool, err error) {
	ctx, leave := context.WithCancel(ctx)
	defer leave()
	client, err := remote.Attach(ctx, o.Home.DataDir)
	if err != nil {
		return !errors.Is(err, remote.ErrNoStation), err
	}
	p := process.Of(ctx)
	p.Arm()
	p.OnSuspend(func() (resume func()) {
		client.Withdraw()
		return func() {}
	})
	if o.Sat != nil && client.Snapshot().Sat.ID != o.Sat.ID {
		if _, err := client.Do(view.Choose{Sat: o.Sat.ID}); err != nil {
			return true, err
		}
	}
	return true, use(ctx, client)
}

// runStation runs a station for as long as use does.
// A live one claims the home and lets viewers attach, as does any other if shared.
func runStation(ctx context.Context, o station.Options, shared bool, use stationUser) (err error) {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	var claim *remote.Claim
	if shared || o.Live() {
		claim, err = remote.Stake(o.Home.DataDir)
		if err != nil {
			return err
		}
		defer func() { err = errors.Join(err, claim.Close()) }()
	}
	p := process.Of(ctx)
	p.Arm()
	if o.Live() {
		p.PostSentry(o.Config.Transmit)
	}
	s, err := station.New(o)
	if err != nil {
		return err
	}
	var running sync.WaitGroup
	var stationErr error
	running.Go(func() {
		defer stop()
		stationErr = s.Run(ctx)
	})
	if claim != nil {
		running.Go(func() { claim.Serve(ctx, s) })
	}
	// This runs on a panic too, so that the transmitter is unkeyed first.
	defer func() {
		if err != nil {
			p.End()
		}
		stop()
		running.Wait()
		err = errors.Join(err, stationErr)
	}()
	return use(ctx, s)
}
