package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"birdwatch/decode/catalog"
	"birdwatch/radio/config"
	"birdwatch/radio/gps"
	"birdwatch/radio/orbits"
	"birdwatch/tracking/elements"
	"birdwatch/tracking/pass"
	"birdwatch/tracking/place"
)

// setup is what the user's home holds.
type setup struct {
	home    config.Home
	config  config.Config
	catalog *catalog.Catalog
	orbits  *orbits.Book
}

// loadSetup reads the user's home, and creates nothing in it. It leaves the elements to loadOrbits.
func loadSetup() (s *setup, err error) {
	s = &setup{}
	if s.home, err = config.FindHome(); err != nil {
		return nil, err
	}
	if s.config, err = config.Load(s.home.ConfigFile()); err != nil {
		return nil, err
	}
	s.catalog, err = s.home.Catalog()
	return s, err
}

// loadOrbits reads a file of elements, or the stored ones if path is empty.
func (s *setup) loadOrbits(e *env, path string) (err error) {
	if path == "" {
		if s.orbits, err = orbits.Open(s.home.ElementsDir()); err != nil {
			e.notef("warning: using the built-in elements, because %v", err)
		}
		return nil
	}
	sets, problems, err := orbits.ReadFile(path)
	s.orbits = orbits.Of(sets)
	if err == nil {
		e.noteProblems(path, problems)
		e.warnOf(s.orbits.SharedNumbers())
	}
	return err
}

func (e *env) warnOf(troubles []error) {
	for _, trouble := range troubles {
		e.notef("warning: %v", trouble)
	}
}

func (e *env) noteProblems(source string, problems []elements.Problem) {
	const most = 10
	for _, p := range problems[:min(most, len(problems))] {
		if errors.Is(p.Err, elements.ErrRoughEpoch) {
			e.notef("warning: %s: %v", source, p)
		} else {
			e.notef("%s: skipped %v", source, p)
		}
	}
	if len(problems) > most {
		e.notef("%s: %d more sets have faults", source, len(problems)-most)
	}
}

// satellite returns nil for no name. With elements loaded it also knows whatever they hold.
func (s *setup) satellite(name string) (sat *catalog.Satellite, err error) {
	switch {
	case name == "":
	case s.orbits != nil:
		sat, err = s.orbits.Resolve(s.catalog, name)
	default:
		sat, err = s.catalog.Find(name)
	}
	if err != nil {
		err = misuseError{err}
	}
	return sat, err
}

// skyFlags are those of the commands that track.
type skyFlags struct {
	sat, elements, at string
	json              bool
}

func (f *skyFlags) register(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.sat, "sat", "", "the satellite's `ID`, name or NORAD number")
	cmd.Flags().StringVar(&f.elements, "elements", "", "use the elements in this `FILE`, and no others")
	cmd.Flags().StringVar(&f.at, "at", "", "the station's `PLACE`: LAT,LON[,METRES] or a locator")
	cmd.Flags().BoolVar(&f.json, "json", false, "print one JSON object a line")
}

// sky is what the tracking commands start from. Sat is nil if none was named.
type sky struct {
	*setup
	sat   *catalog.Satellite
	place place.Place
	// given is set when the elements are those of a named file.
	given bool
}

func (f *skyFlags) load(ctx context.Context, e *env, fallback *place.Place) (k sky, err error) {
	if k.setup, err = loadSetup(); err != nil {
		return k, err
	}
	if err = k.loadOrbits(e, f.elements); err != nil {
		return k, err
	}
	k.given = f.elements != ""
	if k.sat, err = k.satellite(f.sat); err != nil {
		return k, err
	}
	switch at := cmp.Or(f.at, k.config.Place); {
	case at != "":
		if k.place, err = place.Parse(at); err != nil {
			err = misuseError{err}
		}
	case k.config.GPS.Port != "":
		k.place, err = gps.Locate(ctx, k.config.GPS)
	case fallback != nil:
		k.place = *fallback
		e.notef("no place is set, so this is from %s: give --at for your own", fallback.Locator())
	default:
		err = misusef("no place is set: give --at LAT,LON or a locator, or run 'birdwatch init'")
	}
	return k, err
}

// errFallen marks a satellite for which saying so is the whole answer.
var errFallen = errors.New("it has no passes")

// elementsOf returns a satellite's elements for a time, after any warning of their age.
func (k sky) elementsOf(e *env, sat *catalog.Satellite, at time.Time) (elements.Set, error) {
	if namesakes := k.orbits.Namesakes(k.catalog, sat); namesakes != "" {
		e.notef("warning: %s", namesakes)
	}
	set, verdict := k.orbits.For(sat, at)
	switch {
	case verdict == sat.State():
		return set, fmt.Errorf("%s %s: %w", sat.Name, verdict, errFallen)
	case verdict == orbits.NoElements:
		return set, fmt.Errorf("there are no elements for %s: run 'birdwatch elements update', or give a file that has them", sat.Name)
	case verdict != "":
		return set, fmt.Errorf("%s: %s", sat.Name, verdict)
	case orbits.Stale(set, at):
		e.notef("warning: %s", orbits.AgeWarning(sat.Name, set, at))
	case k.given && sat.LongitudeDeg != nil && pass.IsOnStation(set):
		e.notef("%s is taken to be on station at %g° east: the file has no elements of it within a week of that time",
			sat.Name, *sat.LongitudeDeg)
	}
	return set, nil
}
