package sgp4

import "math"

const (
	earthRadPerMinute = 4.37526908801129966e-3
	stepMinutes       = 720
)

// resonance integrates the pull of the Earth's tesseral harmonics on orbits of
// a day, and on eccentric ones of half a day.
type resonance struct {
	terms []harmonic
	// The resonant longitude is anomaly + nodes·(node - sidereal angle) + perigees·perigee.
	nodes, perigees       float64
	sidereal0, drift      float64
	perigee0, perigeeRate float64
	// last is the latest whole step, kept so that a search does not integrate from the epoch each time.
	start, last integral
}

// harmonic adds size·sin(perigees·ω + longitudes·λ - phase) to the rate of the mean motion.
type harmonic struct{ size, perigees, longitudes, phase float64 }

type integral struct{ t, longitude, motion float64 }

func newResonance(p *Propagator, lunisolar mean) *resonance {
	m := p.at0
	r := &resonance{sidereal0: SiderealRad(p.epoch), perigee0: m.perigee, perigeeRate: p.perigeeRate}
	switch {
	case m.motion > 0.0034906585 && m.motion < 0.0052359877:
		r.terms, r.nodes, r.perigees = dayTerms(m, p.axis0), 1, 1
	case m.motion >= 8.26e-3 && m.motion <= 9.24e-3 && m.ecc >= 0.5:
		r.terms, r.nodes = halfDayTerms(m, p.axis0), 2
	default:
		return nil
	}
	r.drift = p.anomalyRate + lunisolar.anomaly + r.nodes*(p.nodeRate+lunisolar.node-earthRadPerMinute) +
		r.perigees*(p.perigeeRate+lunisolar.perigee) - m.motion
	r.start = integral{longitude: reduce(m.anomaly + r.nodes*(m.node-r.sidereal0) + r.perigees*m.perigee), motion: m.motion}
	r.last = r.start
	return r
}

func dayTerms(m mean, axis float64) []harmonic {
	sin, cos := math.Sincos(m.incl)
	e2, k := m.ecc*m.ecc, 3*m.motion*m.motion/(axis*axis)
	f220, f311, f330 := 0.75*(1+cos)*(1+cos), 0.9375*sin*sin*(1+3*cos)-0.75*(1+cos), 1.875*cube(1+cos)
	return []harmonic{
		{k * f311 * (1 + 2*e2) * 2.1460748e-6 / axis, 0, 1, 0.13130908},
		{2 * k * f220 * (1 + e2*(-2.5+0.8125*e2)) * 1.7891679e-6, 0, 2, 2 * 2.8843198},
		{3 * k * f330 * (1 + e2*(-6+6.60937*e2)) * 2.2123015e-7 / axis, 0, 3, 3 * 0.37448087},
	}
}

func halfDayTerms(m mean, axis float64) []harmonic {
	e := m.ecc
	// The eccentricity functions are cubics, fitted in pieces.
	fit := func(edge float64, below, above [4]float64) float64 {
		c := below
		if e > edge {
			c = above
		}
		return c[0] + e*(c[1]+e*(c[2]+e*c[3]))
	}
	type cubic = [4]float64
	g201 := -0.306 - (e-0.64)*0.440
	g211 := fit(0.65, cubic{3.616, -13.2470, 16.2900}, cubic{-72.099, 331.819, -508.738, 266.724})
	g310 := fit(0.65, cubic{-19.302, 117.3900, -228.4190, 156.5910}, cubic{-346.844, 1582.851, -2415.925, 1246.113})
	g322 := fit(0.65, cubic{-18.9068, 109.7927, -214.6334, 146.5816}, cubic{-342.585, 1554.908, -2366.899, 1215.972})
	g410 := fit(0.65, cubic{-41.122, 242.6940, -471.0940, 313.9530}, cubic{-1052.797, 4758.686, -7193.992, 3651.957})
	g422 := fit(0.65, cubic{-146.407, 841.8800, -1629.014, 1083.4350}, cubic{-3581.690, 16178.110, -24462.770, 12422.520})
	g520 := fit(0.65, cubic{-532.114, 3017.977, -5740.032, 3708.2760}, cubic{1464.74, -4664.75, 3763.64})
	if e > 0.715 {
		g520 = -5149.66 + e*(29936.92+e*(-54087.36+e*31324.56))
	}
	g533 := fit(0.7, cubic{-919.22770, 4988.6100, -9064.7700, 5542.21}, cubic{-37995.780, 161616.52, -229838.20, 109377.94})
	g521 := fit(0.7, cubic{-822.71072, 4568.6173, -8491.4146, 5337.524}, cubic{-51752.104, 218913.95, -309468.16, 146349.42})
	g532 := fit(0.7, cubic{-853.66600, 4690.2500, -8624.7700, 5341.4}, cubic{-40023.880, 170470.89, -242699.48, 115605.82})

	s, c := math.Sincos(m.incl)
	s2, c2 := s*s, c*c
	f220 := 0.75 * (1 + 2*c + c2)
	f522 := 9.84375 * s * (s2*(1-2*c-5*c2) + 0.33333333*(-2+4*c+6*c2))
	f523 := s * (4.92187512*s2*(-2-4*c+10*c2) + 6.56250012*(1+2*c-3*c2))
	f542, f543 := 29.53125*s*(2-8*c+c2*(-12+8*c+10*c2)), 29.53125*s*(-2-8*c+c2*(12+8*c-10*c2))

	k := 3 * m.motion * m.motion / (axis * axis)
	k22, k32, k44 := k*1.7891679e-6, k/axis*3.7393792e-7, 2*k/(axis*axis)*7.3636953e-9
	k52, k54 := k/cube(axis)*1.1428639e-7, 2*k/cube(axis)*2.1765803e-9
	const p22, p32, p44, p52, p54 = 5.7686396, 0.95240898, 1.8014998, 1.0508330, 4.4108898
	return []harmonic{
		{k22 * f220 * g201, 2, 1, p22}, {k22 * 1.5 * s2 * g211, 0, 1, p22},
		{k32 * 1.875 * s * (1 - 2*c - 3*c2) * g310, 1, 1, p32}, {-k32 * 1.875 * s * (1 + 2*c - 3*c2) * g322, -1, 1, p32},
		{k44 * 35 * s2 * f220 * g410, 2, 2, p44}, {k44 * 39.375 * s2 * s2 * g422, 0, 2, p44},
		{k52 * f522 * g520, 1, 1, p52}, {k52 * f523 * g532, -1, 1, p52},
		{k54 * f542 * g521, 1, 2, p54}, {k54 * f543 * g533, -1, 2, p54},
	}
}

func (r *resonance) apply(m *mean, t float64) {
	if t*r.last.t <= 0 || math.Abs(t) < math.Abs(r.last.t) {
		r.last = r.start
	}
	for math.Abs(t-r.last.t) >= stepMinutes {
		r.last = r.advance(r.last, math.Copysign(stepMinutes, t))
	}
	now := r.advance(r.last, t-r.last.t)
	m.motion = now.motion
	m.anomaly = now.longitude - r.nodes*(m.node-reduce(r.sidereal0+t*earthRadPerMinute)) - r.perigees*m.perigee
}

// advance takes one step of the second-order Taylor series.
func (r *resonance) advance(from integral, dt float64) integral {
	perigee, rate := r.perigee0+r.perigeeRate*from.t, from.motion+r.drift
	var first, second float64
	for _, h := range r.terms {
		sin, cos := math.Sincos(h.perigees*perigee + h.longitudes*from.longitude - h.phase)
		first += h.size * sin
		second += h.size * h.longitudes * cos * rate
	}
	return integral{from.t + dt, from.longitude + rate*dt + first*dt*dt/2, from.motion + first*dt + second*dt*dt/2}
}

func cube(x float64) float64 { return x * x * x }
