// Package sgp4 propagates mean elements by SGP4, with its deep-space terms.
//
// It follows Hoots and Roehrich, Spacetrack Report 3 (1980), as corrected by
// Vallado, Crawford, Hujsak and Kelso in AIAA 2006-6753, with WGS-72 constants.
// Coefficients keep the reports' symbols. Inside, lengths are in Earth radii,
// angles in radians and time in minutes.
package sgp4

import (
	"errors"
	"math"
	"time"

	"birdwatch/tracking/elements"
)

const (
	earthRadiusKm = 6378.135
	muKm3S2       = 398600.8
	j2, j3, j4    = 0.001082616, -0.00000253881, -0.00000165597
	turn          = 2 * math.Pi
	degree        = math.Pi / 180
	// deepSpaceMinutes is the period from which the Sun, the Moon and resonance count.
	deepSpaceMinutes = 225
)

// ke is the square root of the gravitational parameter, in the units above.
var ke = 60 / math.Sqrt(earthRadiusKm*earthRadiusKm*earthRadiusKm/muKm3S2)

// ErrDecayed says that the elements describe no orbit at the time asked for.
var ErrDecayed = errors.New("decayed")

// Vector is in the true-equator, mean-equinox frame.
type Vector [3]float64

// State is where a satellite is and how it moves.
type State struct {
	PositionKm, VelocityKmS Vector
	// MeanAnomalyRad is from 0 to 2π.
	MeanAnomalyRad float64
}

// mean is a set of mean elements at one time.
type mean struct{ motion, ecc, incl, node, perigee, anomaly float64 }

// Propagator follows one satellite. It is not safe for concurrent use.
type Propagator struct {
	epoch time.Time
	at0   mean
	axis0 float64
	// The secular rates from the zonal harmonics.
	anomalyRate, perigeeRate, nodeRate float64
	drag                               drag
	deep                               *deepSpace
}

// New prepares the propagation of a set.
func New(s elements.Set) *Propagator {
	m := mean{
		motion: s.MeanMotionRevsDay * turn / 1440, ecc: s.Eccentricity, incl: s.InclinationDeg * degree,
		node: s.RAANDeg * degree, perigee: s.ArgPerigeeDeg * degree, anomaly: s.MeanAnomalyDeg * degree,
	}
	theta := math.Cos(m.incl)
	theta2, beta2 := theta*theta, 1-m.ecc*m.ecc
	beta := math.Sqrt(beta2)

	// The published mean motion is Kozai's; the theory wants Brouwer's.
	a1, k := semiMajorAxis(m.motion), 0.75*j2*(3*theta2-1)/(beta*beta2)
	d1 := k / (a1 * a1)
	a0 := a1 * (1 - d1/3 - d1*d1 - 134*d1*d1*d1/81)
	m.motion /= 1 + k/(a0*a0)

	p := &Propagator{epoch: s.Epoch, at0: m, axis0: semiMajorAxis(m.motion)}
	inverseP2 := 1 / (p.axis0 * p.axis0 * beta2 * beta2)
	first := 1.5 * j2 * inverseP2 * m.motion
	second := 0.5 * first * j2 * inverseP2
	fourth := -0.46875 * j4 * inverseP2 * inverseP2 * m.motion
	theta4 := theta2 * theta2
	p.anomalyRate = m.motion + 0.5*first*beta*(3*theta2-1) + 0.0625*second*beta*(13-78*theta2+137*theta4)
	p.perigeeRate = -0.5*first*(1-5*theta2) + 0.0625*second*(7-114*theta2+395*theta4) + fourth*(3-36*theta2+49*theta4)
	p.nodeRate = -first*theta + (0.5*second*(4-19*theta2)+2*fourth*(3-7*theta2))*theta

	if turn/m.motion >= deepSpaceMinutes {
		p.deep = newDeepSpace(p)
	}
	p.drag = newDrag(p, s.BStar, -first*theta)
	return p
}

func semiMajorAxis(motion float64) float64 { return math.Cbrt(ke * ke / (motion * motion)) }

// At returns the state at a time.
func (p *Propagator) At(t time.Time) (State, error) { return p.After(t.Sub(p.epoch).Minutes()) }

// After returns the state some minutes after the epoch.
func (p *Propagator) After(minutes float64) (State, error) {
	m, axis := p.at0, p.axis0
	m.anomaly += p.anomalyRate * minutes
	m.perigee += p.perigeeRate * minutes
	m.node += p.nodeRate * minutes
	shrink, eccLoss, lead := p.drag.apply(&m, minutes)
	if p.deep != nil {
		p.deep.secular(&m, minutes)
		axis = semiMajorAxis(m.motion)
	}
	// Past the zero of shrink the series grows again, and would fling a fallen satellite far out.
	if m.ecc -= eccLoss; m.motion <= 0 || shrink <= 0 || m.ecc >= 1 || m.ecc < -0.001 {
		return State{}, ErrDecayed
	}
	axis *= shrink * shrink
	m.motion = ke / (axis * math.Sqrt(axis))
	m.ecc = max(m.ecc, 1e-6)
	m.anomaly += p.at0.motion * lead
	m.node, m.perigee, m.anomaly = reduce(m.node), reduce(m.perigee), reduce(m.anomaly)
	if p.deep != nil {
		if p.deep.periodic(&m, minutes); m.ecc < 0 || m.ecc > 1 {
			return State{}, ErrDecayed
		}
	}
	return osculate(m, axis)
}

// reduce takes whole turns off an angle and keeps its sign. It is several times faster than math.Mod.
func reduce(angle float64) float64 { return angle - turn*math.Trunc(angle/turn) }

// osculate adds the periodic terms of the Earth's shape and turns elements into vectors.
func osculate(m mean, axis float64) (State, error) {
	sinI, theta := math.Sincos(m.incl)
	sinW, cosW := math.Sincos(m.perigee)
	long := -j3 / j2 * sinI / (axis * (1 - m.ecc*m.ecc))
	axN, ayN := m.ecc*cosW, m.ecc*sinW+0.5*long
	u := reduce(m.anomaly + m.perigee + 0.25*long*axN*(3+5*theta)/max(1+theta, 1.5e-12))

	sinE, cosE := kepler(u, axN, ayN)
	eCosE, eSinE, e2 := axN*cosE+ayN*sinE, axN*sinE-ayN*cosE, axN*axN+ayN*ayN
	semiLatus := axis * (1 - e2)
	r, beta := axis*(1-eCosE), math.Sqrt(1-e2)
	sinU := axis / r * (sinE - ayN - axN*eSinE/(1+beta))
	cosU := axis / r * (cosE - axN + ayN*eSinE/(1+beta))
	sin2U, cos2U := 2*sinU*cosU, 1-2*sinU*sinU

	k1 := 0.5 * j2 / semiLatus
	k2, theta2 := k1/semiLatus, theta*theta
	radius := r*(1-1.5*k2*beta*(3*theta2-1)) + 0.5*k1*(1-theta2)*cos2U
	if !(semiLatus > 0 && radius >= 1) {
		return State{}, ErrDecayed
	}
	outward := math.Sqrt(axis)*eSinE/r - m.motion*k1*(1-theta2)*sin2U/ke
	along := math.Sqrt(semiLatus)/r + m.motion*k1*((1-theta2)*cos2U+1.5*(3*theta2-1))/ke

	sinU, cosU = math.Sincos(math.Atan2(sinU, cosU) - 0.25*k2*(7*theta2-1)*sin2U)
	sinN, cosN := math.Sincos(m.node + 1.5*k2*theta*sin2U)
	sinI, cosI := math.Sincos(m.incl + 1.5*k2*theta*sinI*cos2U)
	toNode, across := Vector{cosN, sinN, 0}, Vector{-sinN * cosI, cosN * cosI, sinI}
	s := State{MeanAnomalyRad: reduce(m.anomaly + 2*turn)}
	for i := range 3 {
		up, ahead := across[i]*sinU+toNode[i]*cosU, across[i]*cosU-toNode[i]*sinU
		s.PositionKm[i] = radius * up * earthRadiusKm
		s.VelocityKmS[i] = (outward*up + along*ahead) * earthRadiusKm * ke / 60
	}
	return s, nil
}

// kepler solves Kepler's equation for the eccentric anomaly plus the argument of perigee.
func kepler(u, axN, ayN float64) (sin, cos float64) {
	e := u
	for range 10 {
		sin, cos = math.Sincos(e)
		step := (u - ayN*cos + axN*sin - e) / (1 - cos*axN - sin*ayN)
		if math.Abs(step) < 1e-12 {
			break
		}
		e += max(-0.95, min(0.95, step))
	}
	return sin, cos
}

// SiderealRad returns the Greenwich mean sidereal angle (IAU 1982), taking UT1 as UTC.
func SiderealRad(t time.Time) float64 {
	c := DaysSinceJ2000(t) / 36525
	seconds := 67310.54841 + c*(876600*3600+8640184.812866+c*(0.093104-6.2e-6*c))
	return reduce(reduce(seconds*degree/240) + turn)
}

// DaysSinceJ2000 counts from noon on 2000-01-01.
func DaysSinceJ2000(t time.Time) float64 {
	return (float64(t.Unix()-946_728_000) + float64(t.Nanosecond())/1e9) / 86400
}
