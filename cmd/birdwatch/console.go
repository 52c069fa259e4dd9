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

	"birdwatch/radio/config"
	"birdwatch/radio/input"
	"birdwatch/radio/modem/modes"
	"birdwatch/radio/remote"
	"birdwatch/radio/station"
	"birdwatch/radio/view"
	"birdwatch/tracking/place"
	"birdwatch/ui"
)

// stationFlags are those of the commands that run a station.
type stationFlags struct {
	sat, at, mode string
	inputs        []string
	rateHz        int
	start         timeFlag
	demo, noClean bool
}

func (f *stationFlags) register(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.sat, "sat", "", "listen for this satellite (`ID`, name or NORAD number)")
	cmd.Flags().StringVar(&f.at, "at", "", "the station's `PLACE`: LAT,LON[,METRES] or a locator")
	if f.demo {
		return
	}
	cmd.Flags().StringArrayVar(&f.inputs, "input", nil, "read from this `SPEC`; may be repeated (see 'birdwatch decode --help')")
	cmd.Flags().StringVar(&f.mode, "mode", "", "demodulate this `MODE`, whatever the satellite")
	cmd.Flags().BoolVar(&f.noClean, "no-clean", false, noCleanHelp)
	cmd.Flags().IntVar(&f.rateHz, "rate", 0, "the sample rate of bare samples, in `HZ` (default 48000)")
	cmd.Flags().Var(&f.start, "start", "when a recording began")
}

// options lays the flags over the configuration.
func (f *stationFlags) options(e *env) (o station.Options, err error) {
	s, err := loadSetup()
	if err != nil {
		return o, err
	}
	if err := s.loadOrbits(e, ""); err != nil {
		return o, err
	}
	o = station.Options{Config: s.config, Home: s.home, Catalog: s.catalog, Orbits: s.orbits, Simulated: f.demo, Stdin: e.stdin, Start: f.start.Time}
	o.Config.Place, o.Config.RawRateHz = cmp.Or(f.at, s.config.Place), cmp.Or(f.rateHz, s.config.RawRateHz)
	if f.noClean {
		o.Config.Clean = false
	}
	if f.inputs != nil {
		o.Config.Inputs = f.inputs
	}
	var badPlace, badMode, badInput error
	if f.at != "" {
		_, badPlace = place.Parse(f.at)
	}
	if f.mode != "" {
		o.Config.Mode, badMode = modes.Parse(f.mode)
	}
	for i := 0; i < len(f.inputs) && badInput == nil; i++ {
		_, badInput = input.Parse(f.inputs[i], input.Options{})
	}
	if err := cmp.Or(badPlace, badMode, badInput); err != nil {
		return o, misuseError{err}
	}
	o.Sat, err = s.satellite(f.sat)
	return o, err
}

type consoleFlags struct {
	stationFlags
	display config.Display
}

func (f *consoleFlags) command(e *env, cmd *cobra.Command) *cobra.Command {
	f.register(cmd)
	cmd.Flags().BoolVar(&f.display.ASCII, "ascii", false, "draw in ASCII alone")
	cmd.Flags().StringVar(&f.display.Colour, "colour", "", "use this `DEPTH`: auto, none, 16, 256 or true")
	cmd.Flags().StringVar(&f.display.Background, "background", "", "the terminal's `SHADE`: auto, dark or light")
	cmd.Args, cmd.SuggestionsMinimumDistance = noArguments, 2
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
		Long: "birdwatch hears amateur satellites, shows their health, says when they rise, steers the\nstation and talks back.\n\n" +
			"With no command it opens the console: on a station that is running, else on your inputs,\nelse on a simulated station.",
	})
}

func newDemo(e *env) *cobra.Command {
	return (&consoleFlags{stationFlags: stationFlags{demo: true}}).command(e, &cobra.Command{Use: "demo", Short: "Open the console on the simulated station"})
}

func (f *consoleFlags) run(ctx context.Context, e *env) error {
	o, err := f.options(e)
	if err != nil {
		return err
	}
	display := o.Config.Display
	display.ASCII, display.Colour, display.Background = display.ASCII || f.display.ASCII, cmp.Or(f.display.Colour, display.Colour), cmp.Or(f.display.Background, display.Background)
	if err := display.Validate(); err != nil {
		return misusef("--%w", err)
	}
	if !isTerminal(e.stdout) {
		return errors.New("the console needs a terminal: use 'birdwatch decode' for output that a program can read, or 'birdwatch serve' to run without one")
	}
	keyboard, err := openKeyboard(e, slices.Contains(o.Config.Inputs, "-"))
	if err != nil {
		return err
	}
	show := func(ctx context.Context, s view.Station) error { return ui.Run(ctx, s, display, keyboard, e.stdout) }
	if !f.demo && f.inputs == nil {
		if attached, err := attach(ctx, o, show); attached {
			return err
		}
	}
	_, noConfig := os.Stat(o.Home.ConfigFile())
	o.Simulated = f.demo || len(o.Config.Inputs) == 0 && (noConfig != nil || o.Config.Place == "" && o.Config.GPS.Port == "")
	return runStation(ctx, o, false, show)
}

// openKeyboard finds the keys elsewhere when standard input carries audio.
func openKeyboard(e *env, stdinTaken bool) (io.Reader, error) {
	if isTerminal(e.stdin) && stdinTaken {
		return nil, misusef("the input - needs something piped into it")
	} else if isTerminal(e.stdin) {
		return e.stdin, nil
	}
	keyboard, _, err := tea.OpenTTY()
	return keyboard, err
}

// attach uses a station that is running already, if there is one.
func attach(ctx context.Context, o station.Options, use func(context.Context, view.Station) error) (attached bool, err error) {
	ctx, leave := context.WithCancel(ctx)
	defer leave()
	client, err := remote.Attach(ctx, o.Home.DataDir)
	if err != nil {
		return !errors.Is(err, remote.ErrNoStation), err
	}
	if o.Sat != nil && client.Snapshot().Sat.ID != o.Sat.ID {
		if _, err := client.Do(view.Choose{Sat: o.Sat.ID}); err != nil {
			return true, err
		}
	}
	return true, use(ctx, client)
}

// runStation runs a station for as long as use does. A live one claims the home and lets viewers attach, as does any other if shared.
func runStation(ctx context.Context, o station.Options, shared bool, use func(context.Context, view.Station) error) (err error) {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	var claim *remote.Claim
	if shared || o.Live() {
		if claim, err = remote.Stake(o.Home.DataDir); err != nil {
			return err
		}
		defer func() { err = errors.Join(err, claim.Close()) }()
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
		stop()
		running.Wait()
		err = errors.Join(err, stationErr)
	}()
	return use(ctx, s)
}
