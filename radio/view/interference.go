package view

import (
	"fmt"
	"math"
)

// Interference is what is being taken out of the audio.
type Interference struct {
	// Lines run from the lowest.
	Lines []SteadyLine
	// ClicksPerS is 0 unless impulses keep coming.
	ClicksPerS float64
}

// SteadyLine is a birdie, or a harmonic of the mains.
type SteadyLine struct {
	FreqHz float64
	// LevelDB is its power over that of the audio that is left.
	LevelDB float64
	// MainsHz is 50 or 60 for hum, and 0 for a birdie.
	MainsHz int
}

func (l SteadyLine) wholeDB() int { return int(math.Round(l.LevelDB)) }

// Describe returns a few words for each birdie, for the hum, and for the clicks.
func (i *Interference) Describe() (phrases []string) {
	var hum SteadyLine
	for _, line := range i.Lines {
		if line.MainsHz == 0 {
			phrases = append(phrases, fmt.Sprintf("birdie %.0f Hz %+d dB", line.FreqHz, line.wholeDB()))
		} else if hum.MainsHz == 0 || line.LevelDB > hum.LevelDB {
			hum = line
		}
	}
	if hum.MainsHz != 0 {
		phrases = append(phrases, fmt.Sprintf("%d Hz hum %+d dB", hum.MainsHz, hum.wholeDB()))
	}
	if i.ClicksPerS > 0 {
		phrases = append(phrases, fmt.Sprintf("%.0f clicks/s", i.ClicksPerS))
	}
	return phrases
}
