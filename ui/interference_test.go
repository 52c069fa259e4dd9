package ui

import (
	"testing"

	"birdwatch/radio/view"
)

func TestTheSignalTabMarksWhatIsRemoved(t *testing.T) {
	station := emptyStation()
	station.shot.Signal = &view.Signal{
		Seq:        1,
		SpectrumDB: make([]float32, 256),
		SpanHz:     4000,
		Removed: &view.Interference{
			Lines:      []view.SteadyLine{{FreqHz: 50, LevelDB: 6, MainsHz: 50}, {FreqHz: 2500, LevelDB: -0.2}},
			ClicksPerS: 19.6,
		},
	}
	open(t, station, 80, 24).keys("6").shows(`Removing`, `birdie 2500 Hz \+0 dB, 50 Hz hum \+6 dB, 20 clicks/s`, `│ x +1k +2k +x +3k`)
}
