package main

import (
	"cmp"
	"fmt"

	"github.com/spf13/cobra"

	"birdwatch/tracking/pass"
)

func newLook(e *env) *cobra.Command {
	var f skyFlags
	var when timeFlag
	var freqHz float64
	cmd := &cobra.Command{Use: "look", Short: "Say where a satellite is", Args: cobra.NoArgs}
	f.register(cmd)
	cmd.Flags().Var(&when, "time", "at this time (default now)")
	cmd.Flags().Float64Var(&freqHz, "freq", 0, "give the Doppler shift at this frequency, in `HZ` (default the downlink)")
	cobra.CheckErr(cmd.MarkFlagRequired("sat"))
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if freqHz != 0 && !(freqHz >= 1e5 && freqHz <= 1e13) || f.sat == "" {
			return misusef("name a satellite, and give --freq in hertz, as in 435000000")
		}
		k, err := f.load(cmd.Context(), e, nil)
		if err != nil {
			return err
		}
		at := when.or(e.now())
		set, err := k.elementsOf(e, k.sat, at)
		if err != nil {
			return err
		}
		look, err := pass.NewTracker(set, k.place).Look(at)
		if err != nil {
			return fmt.Errorf("by its elements %s has %w: fetch newer ones", k.sat.Name, err)
		}
		return printLook(e, f.json, k.sat.ID, stamp(at), look, cmp.Or(int64(freqHz), k.sat.DownlinkHz))
	}
	return cmd
}

func printLook(e *env, json bool, sat, at string, look pass.Look, freqHz int64) error {
	object := map[string]any{
		"sat": sat, "time": at, "az_deg": round(look.AzimuthDeg, 3), "el_deg": round(look.ElevationDeg, 3), "range_km": round(look.RangeKm, 3),
		"range_rate_km_s": round(look.RangeRateKmS, 5), "sunlit": look.Sunlit, "mean_anomaly_256": round(look.MeanAnomaly256, 1),
	}
	light := "in eclipse"
	if look.Sunlit {
		light = "sunlit"
	}
	w := e.table()
	fmt.Fprintf(w, "Time\t%s\nAzimuth\t%.1f°\nElevation\t%.1f°\nRange\t%.0f km, %+.3f km/s\nLight\t%s\nMean anomaly\t%.0f/256\n", at, look.AzimuthDeg, look.ElevationDeg,
		look.RangeKm, round(look.RangeRateKmS, 3), light, look.MeanAnomaly256)
	if freqHz != 0 {
		object["doppler_hz"], object["freq_hz"] = round(look.DopplerHz(freqHz), 1), freqHz
		fmt.Fprintf(w, "Doppler\t%+.0f Hz at %.3f MHz\n", round(look.DopplerHz(freqHz), 0), float64(freqHz)/1e6)
	}
	if json {
		return e.printJSON(object)
	}
	return w.Flush()
}
