// Package rotator plans a whole pass for a rotator's real range and speed, so
// that it never unwinds with the satellite up.
package rotator

import (
	"math"
	"time"
)

// Limits are what a rotator can do.
type Limits struct {
	MinAzimuthDeg, MaxAzimuthDeg float64
	// MaxElevationDeg is 180 for one that can flip over.
	MaxElevationDeg float64
	SpeedDegS       float64
}

// Aim is a direction. In a plan it is in the rotator's own angles.
type Aim struct{ AzimuthDeg, ElevationDeg float64 }

// gridDeg is the spacing of the azimuths among which a plan is chosen.
const gridDeg = 1.0

// Plan returns an aim for each direction of a track, whose points are a step apart.
//
// It is a shortest path through time and azimuth: every move is within the
// rotator's speed, and the sum of squared pointing errors is least. Using the
// overlap, flipping, and going over the top all fall out of that.
func Plan(track []Aim, step time.Duration, l Limits) []Aim {
	if len(track) == 0 {
		return nil
	}
	cells := int((l.MaxAzimuthDeg-l.MinAzimuthDeg)/gridDeg) + 1
	reach := max(1, int(l.SpeedDegS*step.Seconds()/gridDeg))
	azimuth := func(cell int) float64 { return l.MinAzimuthDeg + float64(cell)*gridDeg }

	cost, next := make([]float64, cells), make([]float64, cells)
	cameFrom := make([][]int16, len(track))
	for i, target := range track {
		cameFrom[i] = make([]int16, cells)
		for cell := range cells {
			from := cheapest(cost, max(0, cell-reach), min(cells, cell+reach+1))
			aim := l.best(azimuth(cell), target)
			miss := ErrorDeg(aim, target)
			if next[cell] = cost[from] + miss*miss; aim.ElevationDeg > 90 {
				next[cell] += 0.05 // other things equal, stay the right way up
			}
			cameFrom[i][cell] = int16(from)
		}
		cost, next = next, cost
	}
	plan := make([]Aim, len(track))
	for i, cell := len(track)-1, cheapest(cost, 0, cells); i >= 0; i-- {
		plan[i] = l.best(azimuth(cell), track[i])
		cell = int(cameFrom[i][cell])
	}
	return plan
}

func cheapest(cost []float64, from, to int) int {
	best := from
	for i := from + 1; i < to; i++ {
		if cost[i] < cost[best] {
			best = i
		}
	}
	return best
}

// best returns the elevation that comes nearest to a target at a given azimuth.
func (l Limits) best(azimuthDeg float64, target Aim) Aim {
	sin, cos := math.Sincos(radians(max(0, target.ElevationDeg)))
	elevation := math.Atan2(sin, cos*math.Cos(radians(target.AzimuthDeg-azimuthDeg))) * 180 / math.Pi
	return Aim{azimuthDeg, min(elevation, l.MaxElevationDeg)}
}

// ErrorDeg returns the angle between two directions.
func ErrorDeg(a, b Aim) float64 {
	sinA, cosA := math.Sincos(radians(a.ElevationDeg))
	sinB, cosB := math.Sincos(radians(b.ElevationDeg))
	return math.Acos(min(1, sinA*sinB+cosA*cosB*math.Cos(radians(a.AzimuthDeg-b.AzimuthDeg)))) * 180 / math.Pi
}

func radians(degrees float64) float64 { return degrees * math.Pi / 180 }
