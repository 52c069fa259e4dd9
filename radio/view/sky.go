package view

import "time"

// Sky is the passes to come. It is computed afresh when one ends.
type Sky struct {
	// Place names the station's position, and is empty when none is set; there
	// are then no forecasts.
	Place string
	// Forecasts cover the next 24 hours, for the chosen satellite and the followed ones.
	Forecasts []Forecast
	// Summaries tell of the last passes heard, newest first.
	Summaries []PassSummary
}

// Forecast is what one satellite will do.
type Forecast struct {
	Sat, Name string
	// Verdict stands in place of passes: "always up", "never rises", "decayed",
	// "re-entered 2025-02-13", "no elements". It is empty when there are passes.
	Verdict string
	// AlwaysUp is set for a satellite that never sets, with where it stands.
	AlwaysUp                 bool
	AzimuthDeg, ElevationDeg float64
	// ElementsEpoch is zero when there are no elements.
	ElementsEpoch time.Time
	// ElementsOld is set when they are too old to trust.
	ElementsOld bool
	// Passes begin with the one in progress, if there is one.
	Passes []Pass
}

// Pass is one rise and set. [ShowPass] fetches the path between.
type Pass struct {
	AOS, TCA, LOS                time.Time
	MaxElevationDeg              float64
	AOSAzimuthDeg, LOSAzimuthDeg float64
}

// Position is where a satellite is at one moment, and what follows from that.
type Position struct {
	At                       time.Time
	AzimuthDeg, ElevationDeg float64
	RangeKm, RangeRateKmS    float64
	// DopplerHz is the downlink's, and 0 when its frequency is unknown.
	DopplerHz float64
	Sunlit    bool
	// MeanAnomaly256 is in 256ths of an orbit, as Phase 3 counts; it holds only
	// when HasMeanAnomaly is set, for eccentric orbits.
	MeanAnomaly256 int
	HasMeanAnomaly bool
	// EbN0DB and MarginDB are the downlink's predicted figures, and hold only
	// when HasLink is set.
	EbN0DB, MarginDB float64
	HasLink          bool
}

// Path is the course of a pass.
type Path struct {
	// Positions are evenly spaced from AOS to LOS.
	Positions []Position
	// NoLink says why the positions have no link figures, if they have none.
	NoLink string
	// Measured is the Eb/N0 in dB of each frame heard during the pass so far.
	Measured []Sample
}

// PassSummary is how a pass went.
type PassSummary struct {
	Sat      string
	AOS, LOS time.Time
	Frames   int
	// BestEbN0DB and WorstEbN0DB hold only when HasEbN0 is set.
	BestEbN0DB, WorstEbN0DB float64
	HasEbN0                 bool
	Alarms                  []string
}

// Steering is the state of the link to a radio or a rotator.
type Steering struct {
	Connected, Engaged bool
	// Doing is a word or two, such as "tracking" or "parked", or why the link is down.
	Doing string
	// Setting is the frequencies or the angles last known.
	Setting string
	// Warning says what is amiss though the link works, such as a radio in the wrong mode.
	Warning string
	// DialIgnored is set while turns of a radio's dial are undone.
	DialIgnored bool
}
