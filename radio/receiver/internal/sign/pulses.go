// Package sign recognises signals that the running modems cannot decode, so that the operator can be told what is there.
package sign

import (
	"math"
	"slices"

	"birdwatch/radio/dsp"
)

const (
	syncHz = 1200
	// The audio from 1000 to 2400 Hz is taken as baseHz samples a second, and weighed in ticks of a millisecond.
	centreHz, baseHz = 1700, 4000
	perTick          = baseHz / 1000
	// pulseTicks is nearly the shortest pulse of any mode. It lets the tuning be 100 Hz out.
	pulseTicks = 4
	// longestPulse is more than any mode's, in ticks.
	longestPulse = 30
	// Periods and lines: a picture is known by so many lines, of which mostMissing may lack their pulse.
	lines, mostMissing = 16, 4
	// slack is how far a sound card's clock may put the period out.
	slack = 0.004
	// leastSync is the share of the power that a pulse has at 1200 Hz, and mostStray what the rest of a line may have.
	leastSync, mostStray = 0.55, 0.3
)

// Picture is a mode of SSTV. The zero value is none.
type Picture struct {
	Name     string
	periodMS float64
}

// Heard reports whether there is one.
func (p Picture) Heard() bool { return p.Name != "" }

// Robot36 is the name of the mode that birdwatch can read.
const Robot36 = "Robot 36"

// pictures lists the usual modes by the time from one sync pulse to the next, shortest first.
var pictures = []Picture{
	{Name: Robot36, periodMS: 150},
	{Name: "Martin 2", periodMS: 226.798},
	{Name: "Scottie 2", periodMS: 277.692},
	{Name: "Robot 72", periodMS: 300},
	{Name: "PD50", periodMS: 388.16},
	{Name: "Scottie 1", periodMS: 428.22},
	{Name: "Martin 1", periodMS: 446.446},
	{Name: "PD120", periodMS: 508.48},
	{Name: "PD90", periodMS: 703.04},
	{Name: "PD180", periodMS: 754.24},
	{Name: "PD160", periodMS: 804.416},
	{Name: "PD290", periodMS: 937.28},
	{Name: "PD240", periodMS: 1000},
	{Name: "Scottie DX", periodMS: 1050.3},
}

// Pulses finds SSTV by its sync pulses: short bursts of 1200 Hz at a steady
// period, with the audio higher up between them.
type Pulses struct {
	band *dsp.Downconverter
	base dsp.Tape[complex64]
	// shares holds, for each tick, the part of the power that is at 1200 Hz.
	shares  dsp.Tape[float32]
	picture Picture
}

// NewPulses returns a finder.
func NewPulses(rateHz int) *Pulses {
	return &Pulses{band: dsp.NewDownconverter(rateHz, baseHz, centreHz, 700, 1100)}
}

// Picture returns the mode that has been heard, if any.
func (p *Pulses) Picture() Picture { return p.picture }

// Listen takes the next samples.
func (p *Pulses) Listen(samples []float32) {
	const size, lookEvery = pulseTicks * perTick, 2000
	p.base.Data = p.band.Process(p.base.Data, samples)
	for p.shares.End()*perTick+size <= p.base.End() && !p.picture.Heard() {
		window := p.base.Window(p.shares.End()*perTick, size)
		var power float32
		for _, z := range window {
			power += dsp.Power(z)
		}
		tone := dsp.Power(dsp.Tone(window, float64(syncHz-centreHz)/baseHz))
		p.shares.Add(tone / (size*power + 1e-20))
		if p.shares.End()%lookEvery == 0 {
			p.look()
		}
	}
	p.base.Forget(p.base.End() - size)
}

func (p *Pulses) look() {
	for _, candidate := range pictures {
		if p.fits(candidate.periodMS) {
			p.picture = candidate
			return
		}
	}
	p.shares.Forget(p.shares.End() - int64((lines+2)*pictures[len(pictures)-1].periodMS))
}

// fits tries periods near a mode's, close enough that the last line is at most a tick out.
func (p *Pulses) fits(periodMS float64) bool {
	needed := int((lines + 1) * periodMS * (1 + slack))
	if int64(needed) > p.shares.End()-p.shares.Start() {
		return false
	}
	shares := p.shares.Window(p.shares.End()-int64(needed), needed)
	for tried := periodMS * (1 - slack); tried < periodMS*(1+slack); tried += 2.0 / lines {
		if isPulseTrain(shares, tried) {
			return true
		}
	}
	return false
}

// isPulseTrain lays the lines over one another, and wants one short pulse that nearly all of them have.
func isPulseTrain(shares []float32, periodMS float64) bool {
	mean := make([]float32, int(periodMS))
	for line := range lines {
		for i, share := range shares[int(math.Round(float64(line)*periodMS)):][:len(mean)] {
			mean[i] += share / lines
		}
	}
	peak := slices.Index(mean, slices.Max(mean))
	if mean[peak] < leastSync {
		return false
	}
	for i, share := range mean {
		apart := max(i-peak, peak-i)
		if min(apart, len(mean)-apart) > longestPulse && share > mostStray {
			return false
		}
	}
	missing := 0
	for line := range lines {
		if shares[int(math.Round(float64(line)*periodMS))+peak] < mostStray {
			missing++
		}
	}
	return missing <= mostMissing
}
