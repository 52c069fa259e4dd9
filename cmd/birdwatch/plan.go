package main

import (
	"cmp"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"birdwatch/radio/modem/modes"
	"birdwatch/radio/sim"
	"birdwatch/tracking/budget"
	"birdwatch/tracking/pass"
)

type planFlags struct {
	windowFlags
	days            float64
	measurements    int
	measurementBits int64
	list            int
}

// plan is access statistics and a data budget. Durations are in seconds.
type plan struct {
	Sat   string    `json:"sat"`
	Count int       `json:"count"`
	Pass  spread    `json:"pass_s"`
	Wait  spread    `json:"wait_s"`
	Data  *dataPlan `json:"data,omitempty"`
}

type spread struct {
	Shortest float64 `json:"shortest"`
	Mean     float64 `json:"mean"`
	Longest  float64 `json:"longest"`
}

type dataPlan struct {
	Measurements int        `json:"measurements_an_orbit"`
	OrbitBits    int64      `json:"orbit_bits"`
	FramedBits   int64      `json:"orbit_bits_framed"`
	Mean         passPlan   `json:"mean_pass"`
	Passes       []passPlan `json:"passes"`
}

// passPlan is what one pass can bring down of what was stored in the wait before it.
type passPlan struct {
	AOS              string  `json:"aos,omitempty"`
	LengthS          float64 `json:"length_s"`
	WaitS            float64 `json:"wait_s"`
	CapacityBits     int64   `json:"capacity_bits"`
	SpareBits        int64   `json:"spare_bits"`
	MostMeasurements int     `json:"most_measurements"`
}

func newPlan(e *env) *cobra.Command {
	var f planFlags
	cmd := &cobra.Command{Use: "plan", Short: "Give access statistics and the data budget", Args: cobra.NoArgs}
	f.register(cmd)
	cmd.Flags().Float64Var(&f.days, "days", 30, "over this many days")
	cmd.Flags().IntVar(&f.measurements, "measurements", 24, "measurements an orbit")
	cmd.Flags().Int64Var(&f.measurementBits, "bits", 0, "the size of a measurement (default the satellite file's)")
	cmd.Flags().IntVar(&f.list, "list", 10, "list this many of the coming passes")
	cobra.CheckErr(cmd.MarkFlagRequired("sat"))
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if f.measurements < 1 || f.measurements > 1e6 || f.measurementBits < 0 || f.measurementBits > 1e9 || f.list < 0 || f.sat == "" {
			return misusef("name a satellite, and give --measurements, --bits and --list as counts")
		}
		k, err := f.load(cmd.Context(), e, &sim.Home)
		if err != nil {
			return err
		}
		from, to, err := f.window(cmd, e, k, 24*f.days)
		if err != nil {
			return err
		}
		set, err := k.elementsOf(e, k.sat, from)
		if err != nil {
			return err
		}
		found, verdict := k.orbits.Course(k.sat, from, to).Passes(k.place, f.minElevationDeg)
		if pass.IsOnStation(set) {
			return fmt.Errorf("%s has no passes (%s): 'birdwatch look' says where it is", k.sat.Name, verdict)
		}
		passes := make([]pass.Pass, len(found))
		for i, p := range found {
			passes[i] = p.Pass
		}
		if len(passes) < 2 {
			return fmt.Errorf("%s has too few passes for statistics (%s): give more --days or a lower --min-el", k.sat.Name, cmp.Or(verdict, "under two"))
		}
		row, _ := modes.Find(append(k.sat.Modes[:len(k.sat.Modes):len(k.sat.Modes)], "")[0]) // no mode has no bit rate
		p := f.plan(k.sat.ID, passes, budget.Mission{MeasurementBits: cmp.Or(f.measurementBits, k.sat.MeasurementBits), BitsPerS: row.BitsPerS, Period: set.Period()})
		if f.json {
			return e.printJSON(p)
		}
		return printPlan(e, p)
	}
	return cmd
}

func (f *planFlags) plan(sat string, passes []pass.Pass, m budget.Mission) plan {
	seconds := func(s pass.Spread) spread {
		return spread{round(s.Shortest.Seconds(), 1), round(s.Mean.Seconds(), 1), round(s.Longest.Seconds(), 1)}
	}
	access := pass.Summarise(passes)
	p := plan{Sat: sat, Count: access.Count, Pass: seconds(access.Pass), Wait: seconds(access.Wait)}
	if m.MeasurementBits == 0 || m.BitsPerS == 0 {
		return p
	}
	one := func(aos string, length, wait time.Duration) passPlan {
		capacity := m.CapacityBits(length)
		return passPlan{aos, round(length.Seconds(), 1), round(wait.Seconds(), 1), capacity, capacity - budget.Framed(m.StoredBits(f.measurements, wait)), m.MostMeasurements(length, wait)}
	}
	p.Data = &dataPlan{Measurements: f.measurements, OrbitBits: m.OrbitBits(f.measurements), FramedBits: budget.Framed(m.OrbitBits(f.measurements)), Mean: one("", access.Pass.Mean, access.Wait.Mean)}
	for i, next := range passes[:min(len(passes), f.list)] {
		wait := access.Wait.Mean // the pass before the first is outside the period
		if i > 0 {
			wait = next.AOS.Sub(passes[i-1].LOS)
		}
		p.Data.Passes = append(p.Data.Passes, one(stamp(next.AOS), next.Duration(), wait))
	}
	return p
}

func printPlan(e *env, p plan) error {
	w := e.table()
	fmt.Fprintf(w, "%d passes\tShortest\tMean\tLongest\nPass, s\t%.0f\t%.1f\t%.0f\nWait, min\t%.0f\t%.1f\t%.0f\n",
		p.Count, p.Pass.Shortest, p.Pass.Mean, p.Pass.Longest, p.Wait.Shortest/60, p.Wait.Mean/60, p.Wait.Longest/60)
	if p.Data == nil {
		e.notef("no data budget: it needs a mode with a bit rate, and --bits for the size of a measurement")
		return w.Flush()
	}
	fmt.Fprintf(w, "\n%d measurements an orbit make %d bits, or %d in AX.25 frames.\n\nAOS\tLength, s\tWait, min\tCarries, kbit\tSpare, kbit\tMost an orbit\n", p.Data.Measurements, p.Data.OrbitBits, p.Data.FramedBits)
	for _, one := range append(p.Data.Passes, p.Data.Mean) {
		fmt.Fprintf(w, "%.16s\t%.0f\t%.0f\t%d\t%+d\t%d\n", cmp.Or(one.AOS, "the mean pass"), one.LengthS, one.WaitS/60, one.CapacityBits/1000, one.SpareBits/1000, one.MostMeasurements)
	}
	return w.Flush()
}
