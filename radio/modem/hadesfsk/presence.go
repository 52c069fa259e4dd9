package hadesfsk

import "math"

// In a symbol of noise, of any level and colour, the two tones have independent powers with an exponential
// distribution. Their contrast, ln((a+b)/2b) for the stronger a and the weaker b, is then exponential with a mean of 1.
// A packet at its threshold gives 2.2. The sum of the contrasts less a toll for each is a sequential test.
//
// Noise matches the sync word to sureMatch some 300 times a month. It then reaches sureEvidence with a chance of
// exp(-0.58·sureEvidence), where 0.58 is the root of exp(-loopToll·x) = 1-x. That makes one false lock in 3 years.
const (
	sureMatch    = 0.86
	sureEvidence = 16
	// Each tone must give eachEvidence of it, since a carrier or a rise in the noise at one tone gives contrast too.
	eachEvidence = 6
	// A path chooses the tuning at which a tone is strongest, which flatters noise, so it pays more.
	loopToll, pathToll = 1.5, 1.9
	// mostContrast keeps a few symbols from deciding.
	mostContrast = 4
	// The signal is taken to be gone at goneDoubt, and for good after lostSymbols more.
	goneDoubt, lostSymbols = 8, 64
	// longestRun of one tone is data. A longer one may be a carrier.
	longestRun = 24
)

// presence judges from the symbols after a sync word whether a signal is there.
type presence struct {
	toll float64
	// levels are the tones' sizes in the known bits.
	levels [2]float32

	// byTone is the evidence of the symbols in which each tone was the stronger.
	byTone [2]float64
	proven bool
	// doubt grows while the symbols look like noise.
	doubt    float64
	gone     bool
	goneFor  int // symbols
	bit, run int
}

func (p *presence) note(sizes [2]float32) {
	zero, one := float64(sizes[0]/p.levels[0]), float64(sizes[1]/p.levels[1])
	bit := 0
	if one > zero {
		bit = 1
	}
	if bit != p.bit {
		p.bit = bit
		p.run = 0
	}
	p.run++
	const silence = 1e-4 // of the signal's power
	weaker := min(zero*zero, one*one) + silence
	gain := min(mostContrast, math.Log((zero*zero+one*one+2*silence)/(2*weaker))) - p.toll
	p.byTone[bit] += gain
	if p.evidence() >= sureEvidence && min(p.byTone[0], p.byTone[1]) >= eachEvidence {
		p.proven = true
	}
	p.doubt = max(0, min(goneDoubt, p.doubt-gain))
	p.gone = p.doubt == goneDoubt || p.gone && p.doubt > 0
	if p.gone {
		p.goneFor++
	} else {
		p.goneFor = 0
	}
}

func (p *presence) evidence() float64 { return p.byTone[0] + p.byTone[1] }

// keyed reports whether the signal is there now.
func (p *presence) keyed() bool { return !p.gone && p.run <= longestRun }

// lost reports whether so much is missing that no packet can come of it.
func (p *presence) lost() bool { return p.goneFor > lostSymbols }
