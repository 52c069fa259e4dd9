// Package interleave tells whether bare samples are one channel, or two by turns.
//
// In mono, nothing sets the even samples apart from the odd ones, and each odd
// sample lies half way between two even ones. In stereo, either the two sets carry
// the same sound at the same instant, or they carry different sounds. Silence and
// independent white noise show neither, and get no verdict.
package interleave

import "math"

const (
	// blockPairs is the run that counts as one observation.
	blockPairs = 4 * cyclePairs
	// offsetPairs is the time constant with which each channel's offset is removed.
	offsetPairs = 128
)

// windowBlocks are the spans that are judged: a short one for a prompt verdict, and
// longer ones for a faint difference. They last 0.08 to 5 s in stereo at 48000.
var windowBlocks = [...]int{32, 128, 512, 2048}

// LookBackSamples is how long before its verdict a steady signal may have begun.
const LookBackSamples = 2 * 2048 * 2 * blockPairs

// Detector watches a stream, in pieces of any size.
type Detector struct {
	// A stream that was joined part way may begin with either channel, so it is paired both ways.
	fromFirst, fromSecond pairing
	started               bool
}

// NewDetector takes the samples a second in each channel.
func NewDetector(rateHz int) *Detector {
	fresh := pairing{leastSmoothness: smoothnessBound(rateHz)}
	return &Detector{fromFirst: fresh, fromSecond: fresh}
}

// Write returns the number of channels that the stream has just shown, or 0 if
// these samples settled nothing.
func (d *Detector) Write(samples []float32) (channels int) {
	if len(samples) == 0 {
		return 0
	}
	channels = d.fromFirst.write(samples)
	if !d.started {
		d.started = true
		samples = samples[1:]
	}
	return max(channels, d.fromSecond.write(samples))
}

// pairing judges the stream as pairs that begin at its first sample.
type pairing struct {
	leastSmoothness float64

	samples [2 * blockPairs]float32
	held    int
	started bool
	offset  pair
	last    pair
	windows [len(windowBlocks)]window
}

// pair is an even sample and the odd one after it.
type pair struct{ left, right float64 }

func (p *pairing) write(samples []float32) (channels int) {
	for len(samples) > 0 {
		n := copy(p.samples[p.held:], samples)
		samples = samples[n:]
		p.held += n
		if p.held < len(p.samples) {
			break
		}
		p.held = 0
		verdict := p.judge(p.measure())
		if verdict != 0 {
			channels = verdict
		}
	}
	return channels
}

// measure sums the block that has just fillep.
func (p *pairing) measure() *sums {
	if !p.started {
		p.started = true
		p.offset = pair{left: float64(p.samples[0]), right: float64(p.samples[1])}
	}
	var block sums
	for i := range blockPairs {
		now := pair{
			left:  float64(p.samples[2*i]) - p.offset.left,
			right: float64(p.samples[2*i+1]) - p.offset.right,
		}
		p.offset.left += now.left / offsetPairs
		p.offset.right += now.right / offsetPairs
		block.addPair(p.last, now, i%cyclePairs)
		p.last = now
	}
	// In silence the offsets would sink to denormal numbers, which are slow.
	if math.Abs(p.offset.left) < 1e-20 {
		p.offset.left = 0
	}
	if math.Abs(p.offset.right) < 1e-20 {
		p.offset.right = 0
	}
	return &block
}

func (p *pairing) judge(block *sums) (channels int) {
	for i := range p.windows {
		w := &p.windows[i]
		w.add(block)
		if w.blocks < windowBlocks[i] {
			continue
		}
		channels = w.channels(p.leastSmoothness)
		*w = window{}
		if channels != 0 {
			// What came before a verdict must not outvote what comes after it.
			clear(p.windows[:])
			return channels
		}
	}
	return 0
}
