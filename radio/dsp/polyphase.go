package dsp

// polyphase is the bookkeeping of a change of rate by any ratio: it holds the
// input still needed, and says which window of it and which set of taps make
// the next output. Time is counted in whole numbers, so it never drifts.
type polyphase struct {
	inHz, outHz int64
	taps        int // a window's length, a multiple of the kernels' stride
	lead        int // samples of a window that come before the output's instant
	phases      int // sets of taps, evenly spaced over one input sample

	held      []float32
	start     int   // of the next window, in held
	remainder int64 // the next output lies remainder/outHz of a sample past start+lead
}

// Rounding an output's instant to this fraction of the faster of its two
// periods keeps the error under the filter's stop band.
const timeSteps = 512

// maxFeed bounds the input held at once, whatever size the caller's chunks are.
const maxFeed = 4096

func newPolyphase(inHz, outHz int, reach float64) polyphase {
	p := polyphase{inHz: int64(inHz), outHz: int64(outHz), lead: int(reach)}
	p.taps = (2*p.lead + 2 + stride - 1) / stride * stride
	exact := p.outHz / gcd(p.inHz, p.outHz)
	p.phases = int(min(exact, timeSteps, timeSteps*p.outHz/p.inHz+1))
	p.held = make([]float32, p.lead, p.taps+maxFeed)
	return p
}

// offset returns the time from the output's instant to a tap, in input samples.
func (p *polyphase) offset(phase, tap int) float64 {
	return float64(tap-p.lead) - float64(phase)/float64(p.phases)
}

// feed takes as much input as fits and returns the rest.
func (p *polyphase) feed(samples []float32) []float32 {
	used := min(p.start, len(p.held))
	p.held = p.held[:copy(p.held, p.held[used:])]
	p.start -= used
	n := min(len(samples), cap(p.held)-len(p.held))
	p.held = append(p.held, samples[:n]...)
	return samples[n:]
}

func (p *polyphase) ready() bool { return p.start+p.taps <= len(p.held) }

// window returns the input for the next output, and where its taps begin in a
// table that holds the phases one after another.
func (p *polyphase) window() (samples []float32, firstTap int) {
	if p.remainder != 0 {
		firstTap = int(p.remainder*int64(p.phases)/p.outHz) * p.taps
	}
	return p.held[p.start : p.start+p.taps], firstTap
}

// advance moves on by whole samples and rest/outHz of one. It returns 1 if the
// fractions added up to a further sample, and otherwise 0.
func (p *polyphase) advance(whole int, rest int64) (carry int) {
	if p.remainder += rest; p.remainder >= p.outHz {
		p.remainder -= p.outHz
		carry = 1
	}
	p.start += whole + carry
	return carry
}

// step returns the arguments of advance.
func (p *polyphase) step() (whole int, rest int64) {
	return int(p.inHz / p.outHz), p.inHz % p.outHz
}

// padding returns the silence that brings out every output up to the end of the input.
func (p *polyphase) padding() []float32 { return make([]float32, p.taps-p.lead-1) }

func gcd(a, b int64) int64 {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}
