package sgp4

import "math"

// deepSpace holds what the Sun, the Moon and resonance do to a long orbit.
type deepSpace struct {
	bodies    [2]body
	rates     mean
	resonance *resonance
}

// body is the Sun or the Moon. Each periodic term has a coefficient for f2, f3 and sin f.
type body struct {
	anomaly0, motion, ecc             float64
	dEcc, dIncl, dLong, dPeri, dNodal [3]float64
}

// plane is a body's orbit: its perigee, its inclination, and its node against the satellite's.
type plane struct{ sinG, cosG, sinI, cosI, sinH, cosH float64 }

func newDeepSpace(p *Propagator) *deepSpace {
	const sinObliquity, cosObliquity = 0.39785416, 0.91744867
	day := DaysSinceJ2000(p.epoch) + 36525 // from 1900 January 0.5
	sinNode, cosNode := math.Sincos(p.at0.node)

	sinM, cosM := math.Sincos(reduce(4.5236020 - 9.2422029e-4*day)) // the Moon's node
	cosI := 0.91375164 - 0.03568096*cosM
	sinI := math.Sqrt(1 - cosI*cosI)
	sinH := 0.089683511 * sinM / sinI
	cosH := math.Sqrt(1 - sinH*sinH)
	gamma := 5.8351514 + 0.0019443680*day
	sinG, cosG := math.Sincos(gamma + math.Atan2(sinObliquity*sinM/sinI, cosH*cosM+cosObliquity*sinH*sinM) - math.Atan2(sinM, cosM))

	d := &deepSpace{bodies: [2]body{
		{anomaly0: reduce(6.2565837 + 0.017201977*day), motion: 1.19459e-5, ecc: 0.01675},
		{anomaly0: reduce(4.7199672 + 0.22997150*day - gamma), motion: 1.5835218e-4, ecc: 0.05490},
	}}
	d.couple(&d.bodies[0], p.at0, 2.9864797e-6, plane{-0.98088458, 0.1945905, sinObliquity, cosObliquity, sinNode, cosNode})
	d.couple(&d.bodies[1], p.at0, 4.7968065e-7, plane{sinG, cosG, sinI, cosI, sinNode*cosH - cosNode*sinH, cosH*cosNode + sinH*sinNode})
	d.resonance = newResonance(p, d.rates)
	return d
}

// couple fills in a body's periodic coefficients and adds its secular rates.
func (d *deepSpace) couple(b *body, m mean, strength float64, z plane) {
	sinI, cosI := math.Sincos(m.incl)
	sinW, cosW := math.Sincos(m.perigee)
	e2 := m.ecc * m.ecc
	beta := math.Sqrt(1 - e2)

	a1, a3 := z.cosG*z.cosH+z.sinG*z.cosI*z.sinH, -z.sinG*z.cosH+z.cosG*z.cosI*z.sinH
	a7, a8 := -z.cosG*z.sinH+z.sinG*z.cosI*z.cosH, z.sinG*z.sinI
	a9, a10 := z.sinG*z.sinH+z.cosG*z.cosI*z.cosH, z.cosG*z.sinI
	a2, a4 := cosI*a7+sinI*a8, cosI*a9+sinI*a10
	a5, a6 := -sinI*a7+cosI*a8, -sinI*a9+cosI*a10
	x1, x2, x3, x4 := a1*cosW+a2*sinW, a3*cosW+a4*sinW, -a1*sinW+a2*cosW, -a3*sinW+a4*cosW
	x5, x6, x7, x8 := a5*sinW, a6*sinW, a5*cosW, a6*cosW

	z31, z32, z33 := 12*x1*x1-3*x3*x3, 24*x1*x2-6*x3*x4, 12*x2*x2-3*x4*x4
	z1, z2, z3 := 6*(a1*a1+a2*a2)+(1+e2)*z31, 12*(a1*a3+a2*a4)+(1+e2)*z32, 6*(a3*a3+a4*a4)+(1+e2)*z33
	z11 := -6*a1*a5 + e2*(-24*x1*x7-6*x3*x5)
	z12 := -6*(a1*a6+a3*a5) + e2*(-24*(x2*x7+x1*x8)-6*(x3*x6+x4*x5))
	z13 := -6*a3*a6 + e2*(-24*x2*x8-6*x4*x6)
	z21 := 6*a2*a5 + e2*(24*x1*x5-6*x3*x7)
	z22 := 6*(a4*a5+a2*a6) + e2*(24*(x2*x5+x1*x6)-6*(x4*x7+x3*x8))
	z23 := 6*a4*a6 + e2*(24*x2*x6-6*x4*x8)
	s3 := strength / m.motion
	s2, s4 := -0.5*s3/beta, s3*beta
	s1 := -15 * m.ecc * s4

	b.dEcc = [3]float64{2 * s1 * (x2*x3 + x1*x4), 2 * s1 * (x2*x4 - x1*x3)}
	b.dIncl = [3]float64{2 * s2 * z12, 2 * s2 * (z13 - z11)}
	b.dLong = [3]float64{-2 * s3 * z2, -2 * s3 * (z3 - z1), 2 * s3 * (21 + 9*e2) * b.ecc}
	b.dPeri = [3]float64{2 * s4 * z32, 2 * s4 * (z33 - z31), -18 * s4 * b.ecc}
	b.dNodal = [3]float64{-2 * s2 * z22, -2 * s2 * (z23 - z21)}

	nodal := 0.0
	if m.incl >= 3*degree && m.incl <= 177*degree { // near the equator the node is ill defined
		nodal = -b.motion * s2 * (z21 + z23) / sinI
	}
	d.rates.ecc += b.motion * s1 * (x1*x3 + x2*x4)
	d.rates.incl += b.motion * s2 * (z11 + z13)
	d.rates.anomaly -= b.motion * s3 * (z1 + z3 - 14 - 6*e2)
	d.rates.perigee += b.motion*s4*(z31+z33-6) - cosI*nodal
	d.rates.node += nodal
}

func (d *deepSpace) secular(m *mean, t float64) {
	m.ecc += d.rates.ecc * t
	m.incl += d.rates.incl * t
	m.perigee += d.rates.perigee * t
	m.node += d.rates.node * t
	m.anomaly += d.rates.anomaly * t
	if d.resonance != nil {
		d.resonance.apply(m, t)
	}
}

func (d *deepSpace) periodic(m *mean, t float64) {
	var incl, long, peri, nodal float64
	for i := range d.bodies {
		b := &d.bodies[i]
		anomaly := b.anomaly0 + b.motion*t
		sin, cos := math.Sincos(anomaly + 2*b.ecc*math.Sin(anomaly))
		term := func(c [3]float64) float64 { return c[0]*(0.5*sin*sin-0.25) - c[1]*0.5*sin*cos + c[2]*sin }
		m.ecc += term(b.dEcc)
		incl, long, peri, nodal = incl+term(b.dIncl), long+term(b.dLong), peri+term(b.dPeri), nodal+term(b.dNodal)
	}
	m.incl += incl
	sinI, cosI := math.Sincos(m.incl)
	if m.incl >= 0.2 {
		m.perigee += peri - cosI*nodal/sinI
		m.node += nodal / sinI
	} else {
		// Lyddane's form, which has no singularity at zero inclination.
		sin, cos := math.Sincos(m.node)
		node := math.Atan2(sinI*sin+nodal*cos+incl*cosI*sin, sinI*cos-nodal*sin+incl*cosI*cos)
		node += turn * math.Round((m.node-node)/turn)
		m.perigee += cosI*(m.node-node) + peri - incl*m.node*sinI
		m.node = node
	}
	m.anomaly += long
	if m.incl < 0 {
		m.incl, m.node, m.perigee = -m.incl, m.node+math.Pi, m.perigee-math.Pi
	}
}
