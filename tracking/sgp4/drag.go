package sgp4

import "math"

// drag is the power-law atmosphere's effect, as series in time.
type drag struct {
	bStar, c1, c4, node float64
	// full is false for a perigee under 220 km and in deep space, where the terms below are dropped.
	full                       bool
	c5, d2, d3, d4, t3, t4, t5 float64
	eta, perigee, anomaly      float64
	cube0, sinAnomaly0         float64
}

func newDrag(p *Propagator, bStar, firstNodeRate float64) drag {
	m, a := p.at0, p.axis0
	perigeeKm := (a*(1-m.ecc) - 1) * earthRadiusKm
	// The density parameter s comes down with a perigee under 156 km.
	sKm := max(20, min(78, perigeeKm-78))
	s := 1 + sKm/earthRadiusKm

	sinI, theta := math.Sincos(m.incl)
	theta2, beta2 := theta*theta, 1-m.ecc*m.ecc
	xi := 1 / (a - s)
	eta := a * m.ecc * xi
	eta2, eEta := eta*eta, m.ecc*eta
	psi2 := math.Abs(1 - eta2)
	q := math.Pow((120-sKm)/earthRadiusKm*xi, 4)
	q1 := q / math.Pow(psi2, 3.5)

	d := drag{bStar: bStar, eta: eta, full: perigeeKm >= 220 && p.deep == nil}
	d.c1 = bStar * q1 * m.motion * (a*(1+1.5*eta2+eEta*(4+eta2)) + 0.375*j2*xi/psi2*(3*theta2-1)*(8+3*eta2*(8+eta2)))
	oblate := -3*(3*theta2-1)*(1-2*eEta+eta2*(1.5-0.5*eEta)) + 0.75*(1-theta2)*(2*eta2-eEta*(1+eta2))*math.Cos(2*m.perigee)
	d.c4 = 2 * m.motion * q1 * a * beta2 * (eta*(2+0.5*eta2) + m.ecc*(0.5+2*eta2) - j2*xi/(a*psi2)*oblate)
	d.node = 3.5 * beta2 * firstNodeRate * d.c1
	if !d.full {
		return d
	}
	d.c5 = 2 * q1 * a * beta2 * (1 + 2.75*(eta2+eEta) + eEta*eta2)
	if m.ecc > 1e-4 {
		c3 := -2 * q * xi * j3 / j2 * m.motion * sinI / m.ecc
		d.perigee, d.anomaly = bStar*c3*math.Cos(m.perigee), -2.0/3*q*bStar/eEta
	}
	d.cube0, d.sinAnomaly0 = d.cube(m.anomaly), math.Sin(m.anomaly)
	c1, c1c1 := d.c1, d.c1*d.c1
	d.d2 = 4 * a * xi * c1c1
	d.d3 = (17*a + s) * d.d2 * xi * c1 / 3
	d.d4 = d.d2 * xi * xi * a * c1c1 * (221*a + 31*s) / 6
	d.t3 = d.d2 + 2*c1c1
	d.t4 = 0.25 * (3*d.d3 + c1*(12*d.d2+10*c1c1))
	d.t5 = 0.2 * (3*d.d4 + 12*c1*d.d3 + 6*d.d2*d.d2 + 15*c1c1*(2*d.d2+c1c1))
	return d
}

func (d *drag) cube(anomaly float64) float64 {
	v := 1 + d.eta*math.Cos(anomaly)
	return v * v * v
}

// apply turns m's angles, and returns the square root of the axis's shrinkage,
// the loss of eccentricity, and the minutes by which the satellite runs ahead.
func (d *drag) apply(m *mean, t float64) (shrink, eccLoss, lead float64) {
	m.node += d.node * t * t
	shrink, eccLoss, lead = 1-d.c1*t, d.bStar*d.c4*t, 1.5*d.c1*t*t
	if !d.full {
		return shrink, eccLoss, lead
	}
	shift := d.perigee*t + d.anomaly*(d.cube(m.anomaly)-d.cube0)
	m.anomaly += shift
	m.perigee -= shift
	shrink -= t * t * (d.d2 + t*(d.d3+t*d.d4))
	eccLoss += d.bStar * d.c5 * (math.Sin(m.anomaly) - d.sinAnomaly0)
	return shrink, eccLoss, lead + t*t*t*(d.t3+t*(d.t4+t*d.t5))
}
