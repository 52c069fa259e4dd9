package pass

import (
	"math"
	"time"

	"birdwatch/tracking/elements"
	"birdwatch/tracking/sgp4"
)

const (
	// earthTurnsDay has more places than any published mean motion, so only [OnStation] gives a set with it.
	earthTurnsDay   = 1.00273790935079
	geostationaryKm = 42_164.17
)

// OnStation returns the elements of a satellite that thrusters keep over a longitude, east being positive.
// A [Tracker] holds it there at any time, where SGP4 would let it drift by degrees in a few months.
func OnStation(longitudeDeg float64, epoch time.Time) elements.Set {
	return elements.Set{
		Epoch:             epoch,
		MeanAnomalyDeg:    math.Mod(sgp4.SiderealRad(epoch)/degree+longitudeDeg+360, 360),
		MeanMotionRevsDay: earthTurnsDay,
	}
}

// IsOnStation reports whether a set was made by [OnStation].
func IsOnStation(set elements.Set) bool {
	return set.MeanMotionRevsDay == earthTurnsDay && set.InclinationDeg == 0 && set.Eccentricity == 0
}

// motion says where a satellite is at any time.
type motion interface {
	At(time.Time) (sgp4.State, error)
}

func motionOf(set elements.Set) motion {
	if !IsOnStation(set) {
		return sgp4.New(set)
	}
	return kept{longitudeRad: set.MeanAnomalyDeg*degree - sgp4.SiderealRad(set.Epoch)}
}

// kept is a point over the equator that turns with the Earth.
type kept struct{ longitudeRad float64 }

func (k kept) At(at time.Time) (sgp4.State, error) {
	const speedKmS = geostationaryKm * earthRadPerS
	angle := math.Mod(sgp4.SiderealRad(at)+k.longitudeRad+2*math.Pi, 2*math.Pi)
	sin, cos := math.Sincos(angle)
	return sgp4.State{
		PositionKm:     sgp4.Vector{geostationaryKm * cos, geostationaryKm * sin, 0},
		VelocityKmS:    sgp4.Vector{-speedKmS * sin, speedKmS * cos, 0},
		MeanAnomalyRad: angle,
	}, nil
}
