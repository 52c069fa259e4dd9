package main

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"birdwatch/decode/catalog"
	"birdwatch/radio/link"
	"birdwatch/tracking/budget"
)

// linkRow is both directions at one elevation. One whose figures are missing is nil.
type linkRow struct {
	Sat          string       `json:"sat"`
	ElevationDeg float64      `json:"el_deg"`
	RangeKm      float64      `json:"range_km"`
	Uplink       *budget.Link `json:"uplink,omitempty"`
	Downlink     *budget.Link `json:"downlink,omitempty"`
}

var budgetLines = []struct {
	label, format string
	of            func(*budget.Link) float64
}{
	{"Frequency, MHz", "%.3f", func(l *budget.Link) float64 { return float64(l.FreqHz) / 1e6 }},
	{"Power, dBW", "%.2f", func(l *budget.Link) float64 { return l.PowerDBW }},
	{"Line loss, dB", "%.2f", func(l *budget.Link) float64 { return l.TransmitLineLossDB }},
	{"Transmit gain, dBi", "%.2f", func(l *budget.Link) float64 { return l.TransmitGainDBi }},
	{"Transmit pointing loss, dB", "%.2f", func(l *budget.Link) float64 { return l.TransmitPointingLossDB }},
	{"EIRP, dBW", "%.2f", func(l *budget.Link) float64 { return l.EIRPDBW }},
	{"Path loss, dB", "%.2f", func(l *budget.Link) float64 { return l.PathLossDB }},
	{"Receive gain, dBi", "%.2f", func(l *budget.Link) float64 { return l.ReceiveGainDBi }},
	{"Receive pointing loss, dB", "%.2f", func(l *budget.Link) float64 { return l.ReceivePointingLossDB }},
	{"Carrier, dBW", "%.2f", func(l *budget.Link) float64 { return l.CarrierDBW }},
	{"System noise, K", "%.2f", func(l *budget.Link) float64 { return l.SystemTemperatureK }},
	{"C/N0, dBHz", "%.2f", func(l *budget.Link) float64 { return l.CN0DBHz }},
	{"Bit rate, bit/s", "%.0f", func(l *budget.Link) float64 { return l.BitsPerS }},
	{"Eb/N0, dB", "%.2f", func(l *budget.Link) float64 { return l.EbN0DB }},
	{"Required Eb/N0, dB", "%.2f", func(l *budget.Link) float64 { return l.RequiredEbN0DB }},
	{"Implementation loss, dB", "%.2f", func(l *budget.Link) float64 { return l.ImplementationLossDB }},
	{"Margin, dB", "%.2f", func(l *budget.Link) float64 { return l.MarginDB }},
	{"Bit error rate", "%.1e", func(l *budget.Link) float64 { return l.BER }},
	{"Packet error rate", "%.1e", func(l *budget.Link) float64 { return l.PER }},
}

func newLink(e *env) *cobra.Command {
	var name string
	var json bool
	var elevations []float64
	cmd := &cobra.Command{Use: "link", Short: "Work out the link budget", Args: cobra.NoArgs}
	cmd.Flags().StringVar(&name, "sat", "", "the satellite's `ID`")
	cmd.Flags().Float64SliceVar(&elevations, "el", []float64{0, 10, 15, 20, 45, 90}, "at these elevations, in `DEG`")
	cmd.Flags().BoolVar(&json, "json", false, "print one JSON object an elevation")
	cmd.Flags().Lookup("el").DefValue = "[0,10,15,20,45,90]"
	cobra.CheckErr(cmd.MarkFlagRequired("sat"))
	cmd.RunE = func(*cobra.Command, []string) error {
		s, err := loadSetup()
		if err != nil {
			return err
		}
		if err := s.loadOrbits(e, ""); err != nil {
			return err
		}
		sat, err := s.orbits.Resolve(s.catalog, name)
		if err != nil {
			return misuseError{err}
		}
		rows, err := linkRows(e, s, sat, elevations)
		for i := 0; json && i < len(rows) && err == nil; i++ {
			err = e.printJSON(rows[i])
		}
		if json || err != nil {
			return err
		}
		return printLink(e, rows)
	}
	return cmd
}

func linkRows(e *env, s *setup, sat *catalog.Satellite, elevations []float64) (rows []linkRow, err error) {
	up, noUp := link.Uplink(sat, s.config.Link)
	down, noDown := link.Downlink(sat, s.config.Link)
	if noUp != nil && noDown != nil {
		return nil, fmt.Errorf("%w\n%w\nwhere you know these figures, add them under [link] in a satellite file of your own", noDown, noUp)
	} else if missing := errors.Join(noUp, noDown); missing != nil {
		e.notef("%v", missing)
	}
	set, _ := s.orbits.For(sat, e.now()) // the orbit that it had will do
	if set.Validate() != nil {
		return nil, fmt.Errorf("the height of %s is unknown: import its elements, or give it an [orbit]", sat.Name)
	}
	for _, elevation := range elevations {
		if !(elevation >= 0 && elevation <= 90) {
			return nil, misusef("--el must be from 0 to 90")
		}
		row := linkRow{Sat: sat.ID, ElevationDeg: elevation, RangeKm: budget.SlantRangeKm(budget.HeightKm(set.MeanMotionRevsDay), elevation)}
		if noUp == nil {
			row.Uplink = new(up.At(row.RangeKm))
		}
		if noDown == nil {
			row.Downlink = new(down.At(row.RangeKm))
		}
		rows = append(rows, row)
	}
	return rows, nil
}

func printLink(e *env, rows []linkRow) error {
	var out strings.Builder
	line := func(label string, cell func(linkRow) string) {
		fmt.Fprintf(&out, "%-28s", label)
		for _, row := range rows {
			fmt.Fprintf(&out, " %7s", cell(row))
		}
		out.WriteByte('\n')
	}
	line("Elevation", func(r linkRow) string { return fmt.Sprintf("%g°", r.ElevationDeg) })
	line("Range, km", func(r linkRow) string { return fmt.Sprintf("%.1f", r.RangeKm) })
	for i, direction := range []string{"Uplink", "Downlink"} {
		of := func(r linkRow) *budget.Link { return []*budget.Link{r.Uplink, r.Downlink}[i] }
		if of(rows[0]) == nil {
			continue
		}
		fmt.Fprintf(&out, "\n%s: %s, packets of %d bits\n", direction, of(rows[0]).Modulation, of(rows[0]).PacketBits)
		for _, l := range budgetLines {
			line("  "+l.label, func(r linkRow) string {
				if l.format == "%.1e" && l.of(of(r)) < 1e-15 {
					return "<1e-15"
				}
				return fmt.Sprintf(l.format, l.of(of(r)))
			})
		}
	}
	_, err := fmt.Fprint(e.stdout, out.String())
	return err
}
