package main

import (
	"github.com/spf13/cobra"

	"birdwatch/radio/config"
	"birdwatch/radio/input"
	"birdwatch/radio/modem/modes"
	"birdwatch/radio/station"
	"birdwatch/tracking/place"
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
	cmd.Flags().StringArrayVar(&f.inputs, "input", nil,
		"read from this `SPEC`; may be repeated (see 'birdwatch decode --help')")
	cmd.Flags().StringVar(&f.mode, "mode", "", "demodulate this `MODE`, whatever the satellite")
	cmd.Flags().BoolVar(&f.noClean, "no-clean", false, noCleanHelp)
	cmd.Flags().IntVar(&f.rateHz, "rate", 0, "the sample rate of bare samples, in `HZ` (default 48000)")
	cmd.Flags().Var(&f.start, "start", "when a recording began")
}

// options lays the flags over the configuration.
func (f *stationFlags) options(e *env) (station.Options, error) {
	s, err := loadSetup()
	if err != nil {
		return station.Options{}, err
	}
	if err := s.loadOrbits(e, ""); err != nil {
		return station.Options{}, err
	}
	o := station.Options{
		Config:    s.config,
		Home:      s.home,
		Catalog:   s.catalog,
		Orbits:    s.orbits,
		Simulated: f.demo,
		Stdin:     e.stdin,
		Start:     f.start.Time,
	}
	if err := f.override(&o.Config); err != nil {
		return o, misuseError{err}
	}
	o.Sat, err = s.satellite(f.sat)
	return o, err
}

func (f *stationFlags) override(c *config.Config) error {
	if f.at != "" {
		if _, err := place.Parse(f.at); err != nil {
			return err
		}
		c.Place = f.at
	}
	if f.mode != "" {
		mode, err := modes.Parse(f.mode)
		if err != nil {
			return err
		}
		c.Mode = mode
	}
	for _, spec := range f.inputs {
		if _, err := input.Parse(spec, input.Options{}); err != nil {
			return err
		}
	}
	if f.inputs != nil {
		c.Inputs = f.inputs
	}
	if f.rateHz != 0 {
		c.RawRateHz = f.rateHz
	}
	if f.noClean {
		c.Clean = false
	}
	return nil
}
