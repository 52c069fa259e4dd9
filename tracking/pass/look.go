// Package pass says where a satellite stands in a station's sky, and when it rises and sets.
package pass

import (
	"math"
	"time"

	"birdwatch/tracking/elements"
	"birdwatch/tracking/place"
	"birdwatch/tracking/sgp4"
)

const (
	degree = math.Pi / 180
	// WGS-84.
	equatorKm, flattening = 6378.137, 1 / 298.257223563
	earthRadPerS          = 7.292115e-5
	lightKmS              = 299_792.458
)

// Tracker follows one satellite from one place. It is not safe for concurrent use.
type Tracker struct {
	set   elements.Set
	orbit motion
	// These are fixed to the Earth.
	station, east, north, up sgp4.Vector
}

// NewTracker returns the tracker of a set from a place.
func NewTracker(set elements.Set, at place.Place) *Tracker {
	sinLat, cosLat := math.Sincos(at.LatDeg * degree)
	sinLon, cosLon := math.Sincos(at.LonDeg * degree)
	const e2 = flattening * (2 - flattening)
	normal, height := equatorKm/math.Sqrt(1-e2*sinLat*sinLat), at.HeightM/1000
	return &Tracker{
		set: set, orbit: motionOf(set),
		station: sgp4.Vector{(normal + height) * cosLat * cosLon, (normal + height) * cosLat * sinLon, (normal*(1-e2) + height) * sinLat},
		east:    sgp4.Vector{-sinLon, cosLon, 0},
		north:   sgp4.Vector{-sinLat * cosLon, -sinLat * sinLon, cosLat},
		up:      sgp4.Vector{cosLat * cosLon, cosLat * sinLon, sinLat},
	}
}

// Elements returns the set that the tracker follows.
func (t *Tracker) Elements() elements.Set { return t.set }

// Look is a satellite as a station sees it, without refraction.
type Look struct {
	AzimuthDeg, ElevationDeg float64
	// RangeRateKmS is positive while the satellite recedes.
	RangeKm, RangeRateKmS float64
	Sunlit                bool
	// MeanAnomaly256 is in 256ths of an orbit from perigee, as Phase 3 counts.
	MeanAnomaly256 float64
}

// DopplerHz returns the shift with which a frequency sent by either end arrives at the other.
func (l Look) DopplerHz(freqHz int64) float64 { return -float64(freqHz) * l.RangeRateKmS / lightKmS }

// Look returns the view at a time, or [sgp4.ErrDecayed].
func (t *Tracker) Look(at time.Time) (Look, error) {
	state, err := t.orbit.At(at)
	if err != nil {
		return Look{}, err
	}
	sin, cos := math.Sincos(sgp4.SiderealRad(at))
	position, velocity := rotate(state.PositionKm, sin, cos), rotate(state.VelocityKmS, sin, cos)
	velocity[0] += earthRadPerS * position[1]
	velocity[1] -= earthRadPerS * position[0]
	line := minus(position, t.station)
	return Look{
		AzimuthDeg:     math.Mod(math.Atan2(dot(line, t.east), dot(line, t.north))/degree+360, 360),
		ElevationDeg:   t.elevationDeg(line),
		RangeKm:        length(line),
		RangeRateKmS:   dot(line, velocity) / length(line),
		Sunlit:         sunlit(state.PositionKm, at),
		MeanAnomaly256: state.MeanAnomalyRad / (2 * math.Pi) * 256,
	}, nil
}

func (t *Tracker) elevationDeg(line sgp4.Vector) float64 {
	return math.Asin(max(-1, min(1, dot(line, t.up)/length(line)))) / degree
}

// sunlit uses a cylindrical shadow and the Astronomical Almanac's low-precision Sun.
func sunlit(position sgp4.Vector, at time.Time) bool {
	days := sgp4.DaysSinceJ2000(at)
	anomaly := (357.528 + 0.9856003*days) * degree
	sinL, cosL := math.Sincos((280.460 + 0.9856474*days + 1.915*math.Sin(anomaly) + 0.020*math.Sin(2*anomaly)) * degree)
	sinE, cosE := math.Sincos((23.439 - 4e-7*days) * degree)
	sunward := dot(position, sgp4.Vector{cosL, cosE * sinL, sinE * sinL})
	return sunward > 0 || dot(position, position)-sunward*sunward > equatorKm*equatorKm
}

func rotate(v sgp4.Vector, sin, cos float64) sgp4.Vector {
	return sgp4.Vector{cos*v[0] + sin*v[1], cos*v[1] - sin*v[0], v[2]}
}

func minus(a, b sgp4.Vector) sgp4.Vector { return sgp4.Vector{a[0] - b[0], a[1] - b[1], a[2] - b[2]} }
func dot(a, b sgp4.Vector) float64       { return a[0]*b[0] + a[1]*b[1] + a[2]*b[2] }
func length(v sgp4.Vector) float64       { return math.Sqrt(dot(v, v)) }
