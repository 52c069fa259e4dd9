// Command ladder measures each modem's sensitivity and cost on its own modulator's
// signal, through the receiver, in white noise and in a shack's interference.
package main

import (
	"flag"
	"fmt"
	"strings"

	"birdwatch/radio/sim"
)

// The interference of the table that -shack prints. The birdie lies inside every mode's signal, or between its tones.
var (
	usualBirdie = sim.Nuisance{Hz: 1350, LevelDB: 20}
	usualHum    = sim.Nuisance{Hz: 50, LevelDB: 10}
	usualClicks = sim.Nuisance{Hz: 10, LevelDB: 30}
)

func main() {
	var t trial
	flag.IntVar(&t.frames, "frames", 100, "frames at each step")
	flag.Uint64Var(&t.seed, "seed", 1, "seed of the frames and the noise")
	flag.BoolVar(&t.noClean, "no-clean", false, "leave the interference in")
	flag.Var(&t.interference.Birdie, "birdie", "add a steady carrier, as `HZ,DB`")
	flag.Var(&t.interference.Hum, "hum", "add mains hum, as `HZ,DB`")
	flag.Var(&t.interference.Clicks, "clicks", "add impulses, as `PER_S,DB`")
	only := flag.String("only", "", "measure only the signals whose names hold this `TEXT`")
	shack := flag.Bool("shack", false, "print what cleaning and each kind of interference cost")
	flag.Parse()

	row := sensitivity
	header := "| Signal | Half the frames, dB | Without repair, dB | CPU, ms a second of audio |\n|---|---|---|---|"
	if *shack {
		row = costs
		header = "| Signal | Cleaning alone | Birdie | Hum | Clicks | All three |\n|---|---|---|---|---|---|"
	}
	fmt.Println(header)
	for _, s := range signals {
		if strings.Contains(s.name, *only) {
			t.signal = s
			fmt.Printf("| %s | %s |\n", s.name, strings.Join(row(t), " | "))
		}
	}
}

func sensitivity(t trial) []string {
	with, msPerS := t.halfPoint()
	t.noRepair = true
	without, _ := t.halfPoint()
	return []string{fmt.Sprintf("%.1f", with), fmt.Sprintf("%.1f", without), fmt.Sprintf("%.1f", msPerS)}
}

// costs returns the decibels lost to each kind of interference, against a receiver with none and no cleaning.
func costs(t trial) (cells []string) {
	plain := t
	plain.noClean = true
	plain.interference = sim.Interference{}
	baseDB, _ := plain.halfPoint()
	all := sim.Interference{Birdie: usualBirdie, Hum: usualHum, Clicks: usualClicks}
	for _, interference := range []sim.Interference{{}, {Birdie: usualBirdie}, {Hum: usualHum}, {Clicks: usualClicks}, all} {
		t.interference = interference
		ebN0DB, _ := t.halfPoint()
		cells = append(cells, fmt.Sprintf("%.2f", ebN0DB-baseDB))
	}
	return cells
}
