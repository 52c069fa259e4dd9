package packet

import (
	"math"

	"birdwatch/radio/dsp"
	"birdwatch/radio/modem/internal/repair"
)

const (
	// LeastClarity lies well above the 1.75 of noise and under the 5 at which frames begin to pass.
	LeastClarity = 3.5
	// glance is the symbols judged together, and step how often that is done.
	glance, step = 64, 32
	// patience is the unclear glances in a row that end a stretch. A weak signal has one or two.
	patience = 4
	// Shown is the symbols in the eye.
	Shown = 192
	// mostClarity caps a glance, so that a few perfect ones do not speak for a stretch of noise.
	mostClarity = 12
)

// Stretch is the symbols from one up to another, counted from the first of the stream.
type Stretch struct{ From, To int64 }

// Len returns the number of symbols.
func (s Stretch) Len() int { return int(s.To - s.From) }

// overlap returns how many symbols two stretches share.
func (s Stretch) overlap(other Stretch) int64 {
	return max(0, min(s.To, other.To)-max(s.From, other.From))
}

// Presence follows the stretches in which soft symbols look like data. Much else looks so for a moment, so
// it reports a lock only in a stretch for which the framing has vouched.
type Presence struct {
	// floating is set where the symbols may ride on an offset, and average to nothing without it.
	floating bool
	count    int64
	// clarities has one for the glance that ends with each step.
	clarities dsp.Tape[float32]
	stretch   Stretch
	open      bool
	misses    int
	// vouchedAt is the symbol at which the framing last saw this mode, and vouched whether that still counts.
	vouchedAt int64
	vouched   bool
	// vouchedClarity is how clear the signal then was.
	vouchedClarity float64
}

// NewPresence returns a presence. Floating says that the symbols may ride on an offset.
func NewPresence(floating bool) *Presence {
	return &Presence{floating: floating, clarities: dsp.NewTape[float32](patience)}
}

// Tick counts a symbol, and reports whether that completes a step.
func (p *Presence) Tick() bool {
	p.count++
	return p.count%step == 0
}

// Judge is called after each step with one or more readings of the symbols, and goes by the
// clearest. It returns the stretch that has just ended, if any.
func (p *Presence) Judge(readings ...*dsp.Tape[float32]) (ended Stretch, ok bool) {
	now := p.count
	var clarity float64
	for _, soft := range readings {
		clarity = max(clarity, dataClarity(soft.Window(now-glance, glance), p.floating))
		if clarity > mostClarity {
			break
		}
	}
	p.clarities.Add(float32(clarity))
	p.clarities.Forget((now - 2*longest) / step)
	if clarity > p.least() {
		if !p.open {
			p.stretch.From = max(0, now-glance)
		}
		p.stretch.To = now
		p.open = true
		p.misses = 0
		p.vouched = p.vouched && now-p.vouchedAt < longest
		return Stretch{}, false
	}
	p.misses++
	if p.misses < patience {
		return Stretch{}, false
	}
	p.vouched = p.vouched && now-p.vouchedAt < glance
	ok = p.open
	p.open = false
	return p.stretch, ok
}

// Vouch says that the latest symbols are framed as this mode's are.
func (p *Presence) Vouch() {
	p.vouchedAt = p.count
	p.vouched = true
	p.vouchedClarity = p.Clarity(Stretch{From: p.count - 2*glance, To: p.count})
}

// least returns the clarity under which the signal is taken to have gone. Noise that
// is clipped hard is as clear as a weak signal, but not as the good one that it follows.
func (p *Presence) least() float64 {
	if !p.vouched {
		return LeastClarity
	}
	return max(LeastClarity, p.vouchedClarity/2)
}

// Clarity returns the mean clarity of the glances within a recent stretch.
func (p *Presence) Clarity(s Stretch) float64 {
	_, clarities := p.glances(s)
	var sum float32
	for _, clarity := range clarities {
		sum += min(clarity, mostClarity)
	}
	return float64(sum) / float64(max(1, len(clarities)))
}

// glances returns the clarities of those within a recent stretch, and the symbol in the middle of the first.
func (p *Presence) glances(s Stretch) (middle int64, clarities []float32) {
	first := max(p.clarities.Start(), (s.From+glance-1)/step)
	end := min(p.clarities.End(), s.To/step)
	if end <= first {
		return 0, nil
	}
	return (first+1)*step - glance/2, p.clarities.Window(first, int(end-first))
}

// Current returns the stretch that has not yet ended, if there is one.
func (p *Presence) Current() (Stretch, bool) { return p.stretch, p.open }

// Locked reports whether a signal of this mode is present.
func (p *Presence) Locked() bool {
	now := p.count
	return p.open && p.vouched && p.Clarity(Stretch{From: now - Shown, To: now}) > p.least()
}

// Eye returns soft symbols scaled for display.
func Eye(soft []float32) []float32 {
	mean, _ := repair.Clarity(soft)
	eye := make([]float32, len(soft))
	for i, v := range soft {
		eye[i] = v / float32(mean+1e-30)
	}
	return eye
}

// dataClarity returns the clarity of a glance, or 0 for one that is clear only as a tone or silence is.
func dataClarity(soft []float32, floating bool) float64 {
	if floating {
		var centred [glance]float32
		offset := Offset(soft)
		for i, v := range soft {
			centred[i] = v - offset
		}
		soft = centred[:]
	}
	_, clarity := repair.Clarity(soft)
	if clarity > LeastClarity && steady(soft) {
		return 0
	}
	return clarity
}

// Offset returns the level midway between the high symbols and the low ones.
func Offset(soft []float32) float32 {
	var sum float32
	for _, v := range soft {
		sum += v
	}
	size := float32(len(soft))
	mean := sum / size
	var spread float32
	var lows uint32
	for _, v := range soft {
		// The sign is taken as a number, since a branch on it could not be predicted.
		pattern := math.Float32bits(v - mean)
		lows += pattern >> 31
		spread += math.Float32frombits(pattern &^ (1 << 31))
	}
	low := max(1, float32(lows))
	high := max(1, size-low)
	return mean + spread/4*(1/high-1/low)
}

// steady reports whether symbols hardly change, or follow from the two before as a sine wave's do.
func steady(soft []float32) bool {
	const (
		// Flags have the fewest changes that data can have, two in eight.
		fewestChanges = 1.0 / 8
		// leastSurprise is the share of the power that data leave unpredicted.
		leastSurprise = 0.3
	)
	changes := 0
	for i := 1; i < len(soft); i++ {
		changes += int(math.Float32bits(soft[i])>>31 ^ math.Float32bits(soft[i-1])>>31)
	}
	share := float64(changes) / float64(len(soft))
	if share < fewestChanges {
		return true
	}
	if share > 0.75 { // a preamble, or a run of zeros in NRZI
		return false
	}
	n := len(soft) - 2
	power := float64(dsp.Dot(soft[:n], soft))
	near := float64(dsp.Dot(soft[1:n+1], soft)+dsp.Dot(soft[1:n+1], soft[2:])) / 2 / power
	far := float64(dsp.Dot(soft[:n], soft[2:])) / power
	surprise := 1 - near*near - (far-near*near)*(far-near*near)/(1-near*near)
	return !(surprise > leastSurprise)
}
