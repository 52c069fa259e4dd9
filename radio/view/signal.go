package view

import "birdwatch/radio/modem"

// Signal is what the receiver hears.
type Signal struct {
	// Seq rises with each new spectrum, so that a waterfall knows when to advance.
	Seq       int64
	RateHz    int
	LevelDBFS float64
	Clipping  bool
	// SpectrumDB runs in even steps from 0 Hz to SpanHz.
	SpectrumDB []float32
	SpanHz     float64
	// Modem is the demodulator with most to say. Its Picture is nil; see Picture below.
	Modem modem.Status
	// Counts are those of all demodulators together.
	Counts modem.Counts
	// Tune is "UP" or "DOWN" when the carrier is over 100 Hz from its place.
	Tune string
	// Advice is the likely cause and remedy when nothing decodes.
	Advice string
	// Removed is the interference that is being taken out, or nil. SpectrumDB still shows it.
	Removed *Interference
	// Picture is the SSTV picture now arriving, or nil.
	Picture *Picture
}
