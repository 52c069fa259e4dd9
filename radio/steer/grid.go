package steer

import "math"

const (
	// coarsestHz is a multiple of the tuning steps of radios, from 1 Hz to an FM channel.
	coarsestHz = 25_000
	// coarseHz is the step of the coarsest sideband radios.
	coarseHz = 100
	// slackHz allows for the finer steps, and for a synthesiser that does not count in whole hertz.
	slackHz = 10
)

// grid is what a radio's readings have shown of how it rounds.
type grid struct {
	// hz divides every reading that was learnt from, and is 0 before the first.
	hz int64
	// roundings counts the readings that were not what the radio was told.
	roundings int
}

// learn takes the reading that a setting gave.
func (g *grid) learn(toldHz, readHz int64) {
	switch {
	case readHz == toldHz:
		g.hz = gcd(g.hz, readHz)
	case readHz%coarseHz == 0: // any other might be a small turn of a dial that is finer than the commands
		g.hz = gcd(g.hz, readHz)
		g.roundings++
	}
}

// stepHz returns the coarsest step that the radio can have, given one more reading.
func (g *grid) stepHz(readHz int64) int64 { return gcd(gcd(coarsestHz, g.hz), readHz) }

// explains reports whether rounding can have made a reading of a setting.
func (g *grid) explains(toldHz, readHz int64) bool {
	return abs(readHz-toldHz) < max(slackHz, g.stepHz(readHz))
}

// fit rounds a frequency for a radio that has proved coarse, which then reports just what it is told.
func (g *grid) fit(hz int64) int64 {
	const proof = 2
	if g.roundings < proof || g.hz%coarseHz != 0 {
		return hz
	}
	return nearest(float64(hz), coarseHz)
}

func nearest(hz float64, stepHz int64) int64 { return int64(math.Round(hz/float64(stepHz))) * stepHz }

func abs(n int64) int64 { return max(n, -n) }

func gcd(a, b int64) int64 {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}
