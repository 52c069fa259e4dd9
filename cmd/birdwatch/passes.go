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
			return export.Calendar(e.stdout, passes, e.now())
		case f.json:
			return printPassesJSON(e, passes)
		}
		return printPasses(e, passes, from, map[bool]*time.Location{false: time.UTC, true: time.Local}[local || k.config.Display.LocalTime])
	}
	return cmd
}

// wanted returns the satellite named, or else those of a given file, those configured, or those that are active.
func (f *windowFlags) wanted(k sky) (sats []*catalog.Satellite, err error) {
	names := k.config.Satellites
	switch {
	case k.sat != nil:
		return []*catalog.Satellite{k.sat}, nil
	case f.elements != "":
		names = nil
		for _, set := range k.orbits.All() {
			names = append(names, fmt.Sprint(set.NORAD))
		}
	case len(names) == 0:
		return slices.DeleteFunc(k.catalog.All(), func(s *catalog.Satellite) bool { return s.Status != catalog.StatusActive }), nil
	}
	for _, name := range names {
		sat, err := k.orbits.Resolve(k.catalog, name)
		if err != nil {
			return nil, k.config.LocateKey("satellites", err)
		}
		sats = append(sats, sat)
	}
	return sats, nil
}

func (f *windowFlags) find(e *env, k sky, from, to time.Time) (all []export.Pass, err error) {
	sats, err := f.wanted(k)
	for _, sat := range sats {
		set, err := k.elementsOf(e, sat, from)
		if err != nil && k.sat != nil && !errors.Is(err, errFallen) {
			return nil, err
		} else if err != nil {
			e.notef("%v", err)
			continue
		}
		tracker := pass.NewTracker(set, k.place)
		passes, verdict := tracker.Passes(from, to, f.minElevationDeg)
		for _, p := range passes {
			all = append(all, export.Pass{Sat: sat.ID, Name: sat.Name, Epoch: set.Epoch, Pass: p})
		}
		if look, _ := tracker.Look(from); verdict == pass.AlwaysUp { // so it has not decayed
			all = append(all, export.Pass{Sat: sat.ID, Name: sat.Name, Epoch: set.Epoch, AlwaysUp: &look})
		} else if verdict != "" || len(passes) == 0 {
			e.notef("%s: %s", sat.Name, cmp.Or(verdict, "no pass in that time"))
		}
	}
	slices.SortStableFunc(all, func(a, b export.Pass) int { return a.AOS.Compare(b.AOS) })
	return all, err
}

func round(v float64, places int) float64 {
	return math.Round(v*math.Pow10(places))/math.Pow10(places) + 0
}

func stamp(t time.Time) string { return t.UTC().Format("2006-01-02T15:04:05.000Z") }

func printPassesJSON(e *env, passes []export.Pass) (err error) {
	for i := 0; i < len(passes) && err == nil; i++ {
		p := passes[i]
		object := map[string]any{"sat": p.Sat, "elements_epoch": stamp(p.Epoch)}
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

func printPasses(e *env, passes []export.Pass, from time.Time, zone *time.Location) error {
	if len(passes) == 0 {
		return nil
	}
	w := e.table()
	fmt.Fprintf(w, "Satellite\tAOS (%s)\tLOS\tLength\tMax\tBearings\tElements\n", from.In(zone).Format("MST"))
	for _, p := range passes {
		age := fmt.Sprintf("%.0f d old", from.Sub(p.Epoch).Abs().Hours()/24)
		if look := p.AlwaysUp; look != nil {
			fmt.Fprintf(w, "%s\talways up\t\t\t%2.0f°\t%3.0f°\t%s\n", p.Name, look.ElevationDeg, look.AzimuthDeg, age)
			continue
		}
		fmt.Fprintf(w, "%s\t%s\t%s\t%s\t%2.0f°\t%3.0f° to %3.0f°\t%s\n", p.Name, p.AOS.In(zone).Format(time.DateTime), p.LOS.In(zone).Format(time.TimeOnly),
			p.Duration().Round(time.Second), p.MaxElevationDeg, p.AOSAzimuthDeg, p.LOSAzimuthDeg, age)
	}
	return w.Flush()
}
