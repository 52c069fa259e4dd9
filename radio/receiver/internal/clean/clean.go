// Package clean takes a shack's interference out of audio: steady lines, such as
// birdies and mains hum, and impulses.
//
//	audio -> history -> a notch for each line -> blanker -> audio
//	            \-> examination <- survey <-------------------/
//
// A signal has lines of its own, so one is removed only after it has outlasted
// any frame. That wait loses nothing, since [Cleaner.Again] gives the same
// stretch once more without it. Audio with no interference passes unchanged.
package clean

import (
	"cmp"
	"math"
	"slices"
	"time"

	"birdwatch/radio/dsp"
)

const (
	// Persistence is how long a line must last. A Phase 3 block of one repeated
	// byte is a set of perfect lines for 10.3 s.
	Persistence = 12 * time.Second
	// Notice is how long a new line takes to make a cleaner [Cleaner.Undecided].
	Notice = (leastSightings + 1) * time.Second
	// Memory is the audio that is kept for [Cleaner.Again].
	Memory = 20 * time.Second
	// maxRemembered bounds that memory in samples, which shortens it above 200 kHz.
	maxRemembered = 4 << 20
	// maxLines allows for a buzz, and bounds the work.
	maxLines = 32
	// apartHz is the least distance at which two notches leave each other alone.
	apartHz = 10
	// troubling is the share of the audio's power from which lines may have cost frames.
	troubling = 0.01
	// leastClicksPerS is more than a squelch or a relay makes.
	leastClicksPerS = 1
)

// Line is a steady tone that is being removed.
type Line struct {
	FreqHz float64
	// LevelDB is its power over that of the audio that is left.
	LevelDB float64
	// MainsHz is 50 or 60 for hum and its harmonics, and 0 for a birdie.
	MainsHz int
}

// Cleaner cleans one stream. Its output does not depend on how the input is cut.
type Cleaner struct {
	grid    grid
	history history
	filter  *filter
	survey  *survey
	claims  claims
	// filling is the block that is not yet whole.
	filling []float32
	out     []float32
	// clicksPerS is a running mean, and clicksSeen the filter's count at the last review.
	clicksPerS float64
	clicksSeen int
	// nextLesson is the block at which the shapes of the impulses are next learnt.
	nextLesson int64
	// lastLines are those that were being removed when the stream ended.
	lastLines []Line
}

// New returns a cleaner that looks for lines up to topHz.
func New(rateHz int, topHz float64) *Cleaner {
	g := newGrid(rateHz)
	return &Cleaner{
		grid:       g,
		history:    newHistory(min(g.blocksIn(Memory), int64(maxRemembered/g.block))),
		filter:     newFilter(g),
		survey:     newSurvey(g, topHz),
		nextLesson: g.blocksIn(Persistence + time.Second),
		filling:    make([]float32, 0, g.block),
	}
}

// Process returns the cleaned audio that samples complete, which is valid until
// the next call. It lags by up to 60 ms, but sample n of the output is sample n of the input.
func (c *Cleaner) Process(samples []float32) []float32 {
	c.out = c.out[:0]
	for len(samples) > 0 {
		n := min(len(samples), c.grid.block-len(c.filling))
		c.filling = append(c.filling, samples[:n]...)
		samples = samples[n:]
		if len(c.filling) == c.grid.block {
			c.out = c.filter.push(c.out, c.history.add(c.filling))
			c.filling = c.filling[:0]
		}
	}
	c.survey.add(c.out)
	return c.out
}

// Flush ends the stream and returns the audio still held.
func (c *Cleaner) Flush() []float32 {
	owed := int(min(c.filter.blocks, filterDelay))*c.grid.block + len(c.filling)
	c.lastLines = c.Lines() // the silence that follows would end them
	last := make([]float32, c.grid.block)
	copy(last, c.filling)
	c.filling = c.filling[:0]
	c.out = c.filter.push(c.out[:0], last)
	for len(c.out) < owed {
		c.out = c.filter.push(c.out, make([]float32, c.grid.block))
	}
	return c.out[:owed]
}

// Review is called once a second, with the carriers that modems are locked to.
// It reports whether it has found lines that make [Cleaner.Again] worth the work.
func (c *Cleaner) Review(lockedHz []float64) bool {
	now := c.history.end
	c.countClicks()
	c.claims.note(lockedHz)
	c.filter.notches = slices.DeleteFunc(c.filter.notches, (*notch).review)
	c.survey.glance(now)
	span := min(c.grid.blocksIn(Persistence), c.history.capacity())
	due := c.claims.unclaimed(c.survey.due(now, span), c.survey.standing())
	foundLines := c.admit(due, span)
	// Lines may have hidden the impulses until now.
	if foundLines || now >= c.nextLesson && c.clicksPerS >= leastClicksPerS {
		return c.study() || foundLines
	}
	return false
}

// Conclude is a last [Cleaner.Review] for a recording too short for any line to
// prove itself. It has all been heard as it was, so a wrong guess costs nothing.
func (c *Cleaner) Conclude() bool {
	const shortest = 400 * time.Millisecond
	now := c.history.end
	if now > c.history.capacity() || now < c.grid.blocksIn(shortest) {
		return false
	}
	c.survey.glance(now)
	foundLines := c.admit(c.survey.fromTheStart(), now)
	if foundLines || c.filter.clicks >= leastExamples/2 {
		return c.study() || foundLines
	}
	return false
}

// admit gives a notch to each suspect that has been steady through the last blocks.
func (c *Cleaner) admit(suspects []*suspect, blocks int64) (worthAnotherHearing bool) {
	var power float64
	for _, s := range suspects {
		if len(c.filter.notches) == maxLines || c.hasNotchNear(s.latestHz()) {
			continue
		}
		n := examine(c.grid, &c.history, c.history.end-blocks, s.earliestHz())
		if n != nil && !c.hasNotchNear(n.freqHz()) {
			c.filter.notches = append(c.filter.notches, n)
			c.survey.forget(s)
			power += n.usualPower
		}
	}
	return power > troubling*c.survey.power
}

func (c *Cleaner) hasNotchNear(hz float64) bool {
	return slices.ContainsFunc(c.filter.notches, func(n *notch) bool { return math.Abs(n.freqHz()-hz) < apartHz })
}

// study learns the shapes of the impulses in the history, and reports whether they were unknown before.
func (c *Cleaner) study() (isNew bool) {
	const interval = time.Minute
	c.nextLesson = c.history.end + c.grid.blocksIn(interval)
	audio := c.withoutLines()
	shapes := learnShapes(c.grid, audio, findImpulses(c.grid, audio))
	if len(shapes) == 0 {
		c.filter.ringing = nil
		return false
	}
	isNew = c.filter.ringing == nil
	c.filter.ringing = newRinging(c.grid, shapes)
	return isNew
}

// withoutLines returns the history with the lines taken out, and the impulses left in.
func (c *Cleaner) withoutLines() []float32 {
	notches := c.rewoundNotches()
	audio := make([]float32, 0, int(c.history.end-c.history.start())*c.grid.block)
	for i := c.history.start(); i+1 < c.history.end; i++ {
		audio = append(audio, c.history.at(i)...)
		removeLines(audio[len(audio)-c.grid.block:], c.history.at(i+1), notches)
	}
	return audio
}

func (c *Cleaner) rewoundNotches() (notches []*notch) {
	for _, n := range c.filter.notches {
		notches = append(notches, n.rewound())
	}
	return notches
}

// Again returns the remembered audio with all the lines now known taken out, and
// the number of its first sample. It ends where the output so far ends.
func (c *Cleaner) Again() (first int64, samples []float32) {
	again := newFilter(c.grid)
	again.notches = c.rewoundNotches()
	if c.filter.ringing != nil {
		again.ringing = newRinging(c.grid, c.filter.ringing.shapes)
	}
	start := c.history.start()
	samples = make([]float32, 0, int(c.history.end-start)*c.grid.block)
	for i := start; i < c.history.end; i++ {
		samples = again.push(samples, c.history.at(i))
	}
	c.filter = again
	c.clicksSeen = again.clicks
	c.clicksPerS = float64(again.clicks) * c.grid.blocksPerS() / float64(c.history.end-start)
	c.survey.add(samples)
	c.survey.glance(c.history.end)
	return start * int64(c.grid.block), samples
}

// Undecided reports whether a line has appeared that may yet be removed.
func (c *Cleaner) Undecided() bool { return len(c.survey.standing()) > 0 }

// Lines returns what is being removed, from the lowest.
func (c *Cleaner) Lines() []Line {
	if c.lastLines != nil {
		return c.lastLines
	}
	var lines []Line
	var all []float64
	for _, n := range c.filter.notches {
		if n.present() {
			all = append(all, n.freqHz())
			lines = append(lines, Line{FreqHz: n.freqHz(), LevelDB: dsp.Decibels(n.usualPower / (c.survey.power + 1e-12))})
		}
	}
	mainsHz, seriesHz := findMains(all, voiceLowHz)
	for i, line := range lines {
		if slices.Contains(seriesHz, line.FreqHz) {
			lines[i].MainsHz = mainsHz
		}
	}
	slices.SortFunc(lines, func(a, b Line) int { return cmp.Compare(a.FreqHz, b.FreqHz) })
	return lines
}

// ClicksPerS returns how many impulses have lately been removed in a second, or 0 unless they keep coming.
func (c *Cleaner) ClicksPerS() float64 {
	if c.clicksPerS < leastClicksPerS {
		return 0
	}
	return c.clicksPerS
}

func (c *Cleaner) countClicks() {
	const memory = 4 // reviews
	latest := float64(c.filter.clicks - c.clicksSeen)
	c.clicksSeen = c.filter.clicks
	c.clicksPerS += (latest - c.clicksPerS) / float64(memory)
}
