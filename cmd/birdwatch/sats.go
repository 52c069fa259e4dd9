package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"birdwatch/decode/catalog"
)

func newSats(e *env) *cobra.Command {
	var json bool
	cmd := &cobra.Command{Use: "sats", Short: "List the satellites", Args: cobra.NoArgs}
	cmd.Flags().BoolVar(&json, "json", false, "print one JSON object a line")
	cmd.RunE = func(*cobra.Command, []string) error {
		s, err := loadSetup()
		if err != nil {
			return err
		}
		e.warnOf(s.catalog.Clashes())
		w := e.table()
		fmt.Fprintln(w, "Id\tNORAD\tStatus\tMHz\tModes")
		for _, sat := range s.catalog.All() {
			if fmt.Fprintln(w, strings.Join(satelliteCells(sat), "\t")); json && err == nil {
				err = e.printJSON(map[string]any{
					"sat": sat.ID, "name": sat.Name, "norad": sat.NORAD, "status": sat.Status, "since": sat.Since, "about": sat.About,
					"downlink_hz": sat.DownlinkHz, "uplink_hz": sat.UplinkHz, "modes": sat.Modes,
				})
			}
		}
		if json {
			return err
		}
		return w.Flush()
	}
	return cmd
}

// satelliteCells also makes the manual's table.
func satelliteCells(sat *catalog.Satellite) []string {
	cells := []string{sat.ID, "-", sat.State(), "-", strings.Trim(fmt.Sprint(sat.Modes), "[]")}
	if sat.NORAD != 0 {
		cells[1] = fmt.Sprint(sat.NORAD)
	}
	if sat.DownlinkHz != 0 {
		cells[3] = fmt.Sprintf("%.3f", float64(sat.DownlinkHz)/1e6)
	}
	return cells
}
