package main

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"birdwatch/decode/catalog"
	"birdwatch/radio/export"
	"birdwatch/tracking/pass"
)

const maxHours = 366 * 24

// windowFlags choose the passes to look for.
type windowFlags struct {
	skyFlags
	from            timeFlag
	minElevationDeg float64
}

func (f *windowFlags) register(cmd *cobra.Command) {
	f.skyFlags.register(cmd)
	cmd.Flags().Var(&f.from, "from", "begin at this time (default now)")
	cmd.Flags().Float64Var(&f.minElevationDeg, "min-el", 0, "count a pass from this elevation, in `DEG`")
}

// window returns the times to search between, and settles the mask.
func (f *windowFlags) window(cmd *cobra.Command, e *env, k sky, hours float64) (from, to time.Time, err error) {
	if !cmd.Flags().Changed("min-el") {
		f.minElevationDeg = k.config.MinElevationDeg
	}
	if !(hours > 0 && hours <= maxHours) || !(f.minElevationDeg >= -5 && f.minElevationDeg < 90) {
		return from, to, misusef("the period must be above 0 and up to a year, and --min-el from -5 to under 90")
	}
	if warning := k.orbits.ClockWarning(e.now(), time.Time{}); warning != "" && f.from.IsZero() {
		e.notef("warning: %s", warning)
	}
	from = f.from.or(e.now())
	return from, from.Add(time.Duration(hours * float64(time.Hour))), nil
}

func newPasses(e *env) *cobra.Command {
	var f windowFlags
	var hours float64
	var calendar, local bool
	cmd := &cobra.Command{Use: "passes", Short: "List the coming passes", Args: cobra.NoArgs}
	f.register(cmd)
	cmd.Flags().Float64Var(&hours, "hours", 24, "look this far ahead")
	cmd.Flags().BoolVar(&calendar, "ical", false, "print an iCalendar file")
	cmd.Flags().BoolVar(&local, "local", false, "give the table in local time")
	cmd.MarkFlagsMutuallyExclusive("json", "ical")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		k, err := f.load(cmd.Context(), e, nil)
		if err != nil {
			return err
		}
		from, to, err := f.window(cmd, e, k, hours)
		if err != nil {
			return err
		}
		passes, err := f.find(e, k, from, to)
		switch {
		case err != nil:
			return err
		case calendar:
			return printCalendar(e, passes)
		case f.json:
			return printPassesJSON(e, passes)
		}
		return printPasses(e, passes, from, map[bool]*time.Location{false: time.UTC, true: time.Local}[local || k.config.Display.LocalTime])
	}
	return cmd
}

// wanted returns the satellite named, or else those of a given file, those configured, or those that are active.
func (k sky) wanted(e *env) ([]*catalog.Satellite, error) {
	switch {
	case k.sat != nil:
		return []*catalog.Satellite{k.sat}, nil
	case k.given:
		return k.orbits.Satellites(k.catalog), nil
	case len(k.config.Satellites) == 0:
		inactive := func(s *catalog.Satellite) bool { return s.Status != catalog.StatusActive }
		return slices.DeleteFunc(k.catalog.All(), inactive), nil
	}
	var sats []*catalog.Satellite
	var troubles []error
	for _, name := range k.config.Satellites {
		sat, err := k.orbits.Resolve(k.catalog, name)
		if err != nil {
			troubles = append(troubles, k.config.LocateKey("satellites", err))
			continue
		}
		sats = append(sats, sat)
	}
	if len(sats) == 0 {
		return nil, errors.Join(troubles...)
	}
	e.warnOf(troubles)
	return sats, nil
}

// listedPass is a line of the answer.
type listedPass struct {
	export.Pass
	// onStation is set for a satellite whose place comes from its longitude, so that it has no age.
	onStation bool
}

func (f *windowFlags) find(e *env, k sky, from, to time.Time) ([]listedPass, error) {
	sats, err := k.wanted(e)
	if err != nil {
		return nil, err
	}
	var all []listedPass
	for _, sat := range sats {
		set, err := k.elementsOf(e, sat, from)
		if err != nil && k.sat != nil && !errors.Is(err, errFallen) {
			return nil, err
		} else if err != nil {
			e.notef("%v", err)
			continue
		}
		passes, verdict := k.orbits.Course(sat, from, to).Passes(k.place, f.minElevationDeg)
		for _, p := range passes {
			one := export.Pass{Sat: sat.ID, Name: sat.Name, Epoch: p.Elements.Epoch, Pass: p.Pass}
			all = append(all, listedPass{Pass: one})
		}
		switch {
		case verdict == pass.AlwaysUp:
			look, _ := pass.NewTracker(set, k.place).Look(from) // so it has not decayed
			one := export.Pass{Sat: sat.ID, Name: sat.Name, Epoch: set.Epoch, AlwaysUp: &look}
			all = append(all, listedPass{Pass: one, onStation: pass.IsOnStation(set)})
		case verdict != "" || len(passes) == 0:
			e.notef("%s: %s", sat.Name, cmp.Or(verdict, "no pass in that time"))
		}
	}
	slices.SortStableFunc(all, func(a, b listedPass) int { return a.AOS.Compare(b.AOS) })
	return all, nil
}

// age says how the epoch of the elements stands to the start of the list.
func (p listedPass) age(from time.Time) string {
	days := from.Sub(p.Epoch).Hours() / 24
	switch {
	case p.onStation:
		return "on station"
	case days <= -0.5:
		return fmt.Sprintf("%.0f d ahead", -days)
	}
	return fmt.Sprintf("%.0f d old", max(0, days))
}

func printCalendar(e *env, passes []listedPass) error {
	var events []export.Pass
	for _, p := range passes {
		if p.AlwaysUp != nil {
			e.notef("%s is always up, so it has no event", p.Name)
			continue
		}
		events = append(events, p.Pass)
	}
	if len(events) == 0 {
		e.notef("the calendar has no events")
	}
	return export.Calendar(e.stdout, events, e.now())
}

func round(v float64, places int) float64 {
	return math.Round(v*math.Pow10(places))/math.Pow10(places) + 0
}

func stamp(t time.Time) string { return t.UTC().Format("2006-01-02T15:04:05.000Z") }

func printPassesJSON(e *env, passes []listedPass) (err error) {
	for i := 0; i < len(passes) && err == nil; i++ {
		p := passes[i]
		object := map[string]any{"sat": p.Sat, "elements_epoch": stamp(p.Epoch)}
		if p.onStation {
			object["on_station"] = true
		}
		if look := p.AlwaysUp; look != nil {
			object["always_up"], object["az_deg"], object["el_deg"] = true, round(look.AzimuthDeg, 2), round(look.ElevationDeg, 2)
		} else {
			object["aos"], object["tca"], object["los"] = stamp(p.AOS), stamp(p.TCA), stamp(p.LOS)
			object["max_el_deg"], object["aos_az_deg"], object["los_az_deg"] = round(p.MaxElevationDeg, 3), round(p.AOSAzimuthDeg, 2), round(p.LOSAzimuthDeg, 2)
		}
		err = e.printJSON(object)
	}
	return err
}

func printPasses(e *env, passes []listedPass, from time.Time, zone *time.Location) error {
	if len(passes) == 0 {
		return nil
	}
	w := e.table()
	fmt.Fprintf(w, "Satellite\tAOS (%s)\tLOS\tLength\tMax\tBearings\tElements\n", from.In(zone).Format("MST"))
	for _, p := range passes {
		age := p.age(from)
		if look := p.AlwaysUp; look != nil {
			fmt.Fprintf(w, "%s\talways up\t\t\t%2.0f°\t%3.0f°\t%s\n", p.Name, look.ElevationDeg, look.AzimuthDeg, age)
			continue
		}
		fmt.Fprintf(w, "%s\t%s\t%s\t%s\t%2.0f°\t%3.0f° to %3.0f°\t%s\n", p.Name, p.AOS.In(zone).Format(time.DateTime), p.LOS.In(zone).Format(time.TimeOnly),
			p.Duration().Round(time.Second), p.MaxElevationDeg, p.AOSAzimuthDeg, p.LOSAzimuthDeg, age)
	}
	return w.Flush()
}
