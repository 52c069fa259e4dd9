package clean

import (
	"math"
	"math/cmplx"
	"slices"

	"birdwatch/radio/dsp"
)

const (
	// retuneHz is how far a line may stray before its tables are made again. What that leaves is 40 dB down.
	retuneHz = 0.2
	// chances is how many spells of [Persistence] in a row a line may be unsteady or away before its notch goes.
	chances = 2
)

// probe measures one frequency, in a Hann window over two blocks. Phases are those at the instant between the two.
type probe struct {
	grid grid
	hz   float64
	// cos and sin span the two blocks, and so do their weighted copies.
	cos, sin                 []float32
	weightedCos, weightedSin []float32
	window                   []float32
}

func newProbe(g grid, hz float64) *probe {
	size := 2 * g.block
	p := &probe{
		grid:        g,
		cos:         make([]float32, size),
		sin:         make([]float32, size),
		weightedCos: make([]float32, size),
		weightedSin: make([]float32, size),
		window:      dsp.Hann(size),
	}
	p.tune(hz)
	return p
}

func (p *probe) tune(hz float64) {
	p.hz = hz
	radians := 2 * math.Pi * hz / float64(p.grid.rateHz)
	step := cmplx.Rect(1, radians)
	z := cmplx.Rect(1, radians*(0.5-float64(p.grid.block)))
	scale := 2 / float32(p.grid.block) // so that a tone reads its amplitude
	for i, weight := range p.window {
		p.cos[i] = float32(real(z))
		p.sin[i] = float32(imag(z))
		p.weightedCos[i] = p.cos[i] * weight * scale
		p.weightedSin[i] = p.sin[i] * weight * scale
		z *= step
	}
}

func (p *probe) measure(first, second []float32) complex128 {
	re1, im1 := dsp.Dot2(first, p.weightedCos, p.weightedSin)
	re2, im2 := dsp.Dot2(second, p.weightedCos[len(first):], p.weightedSin[len(first):])
	return complex(float64(re1+re2), -float64(im1+im2))
}

// notch follows one line's amplitude, phase and frequency, and subtracts it.
// Unlike a filter it takes next to nothing from a signal that lies under the line.
type notch struct {
	probe   *probe
	tracker tracker
	// before and after are the line at the two ends of the block to be cleaned.
	before, after complex128

	record record
	// usualPower is the line's mean square when it was last found steady.
	usualPower float64
	failures   int
	// pastHz is its frequency at each review that the history reaches, oldest first.
	pastHz []float64
}

func newNotch(g grid, hz float64) *notch {
	return &notch{
		probe:   newProbe(g, hz),
		tracker: newTracker(2 * math.Pi * hz / g.blocksPerS()),
		record:  newRecord(g),
		pastHz:  []float64{hz},
	}
}

// rewound returns a notch for the same line that is ready for the start of the history.
func (n *notch) rewound() *notch {
	again := newNotch(n.probe.grid, n.pastHz[0])
	again.usualPower = n.usualPower
	again.pastHz = n.pastHz
	return again
}

func (n *notch) freqHz() float64 {
	return n.tracker.best().turn * n.probe.grid.blocksPerS() / (2 * math.Pi)
}

func (n *notch) present() bool { return power(n.after)/2 > n.usualPower/10 }

// follow measures the line between a block and the next.
func (n *notch) follow(block, next []float32) {
	if math.Abs(n.freqHz()-n.probe.hz) > retuneHz {
		n.probe.tune(n.freqHz())
	}
	measured := n.probe.measure(block, next)
	n.record.add(measured, n.tracker.best().predict())
	n.tracker.update(measured)
	n.before = n.after
	n.after = n.tracker.best().phasor
}

// subtract takes the line out of the block that was last followed.
func (n *notch) subtract(block []float32) {
	line := n.after
	if n.before != 0 {
		line = (line + n.before*cmplx.Rect(1, n.tracker.best().turn)) / 2
	}
	re, im := float32(real(line)), float32(imag(line))
	cos, sin := n.probe.cos[:len(block)], n.probe.sin[:len(block)]
	for i := range block {
		block[i] -= re*cos[i] - im*sin[i]
	}
}

// review is called once a second. It reports whether the line has gone, or has been lost to a passing signal.
func (n *notch) review() (over bool) {
	dropped := max(0, len(n.pastHz)+1-int(Memory.Seconds()))
	n.pastHz = append(slices.Delete(n.pastHz, 0, dropped), n.freqHz())
	if n.record.blocks < n.probe.grid.blocksIn(Persistence) {
		return false
	}
	if !n.judge() {
		n.failures++
	}
	return n.failures >= chances
}

// judge reports whether the line has been steady, and begins a new record.
func (n *notch) judge() bool {
	amplitude, steady := n.record.verdict()
	n.record = newRecord(n.probe.grid)
	if steady {
		n.usualPower = amplitude * amplitude / 2
		n.failures = 0
	}
	return steady
}

func power(z complex128) float64 { return real(z)*real(z) + imag(z)*imag(z) }
