package packet

const (
	// trim is the symbols at each end of a clear stretch that may be a neighbour's.
	trim = 16
	// leastCore is the symbols from which a burst's timing can be told.
	leastCore = 48
	// hopefulClarity is the least at which a second reading may pass.
	hopefulClarity = 4.5
	// seamedClarity is the least at which a dip in clarity is more likely a seam than chance.
	seamedClarity = 6
)

// Reviewer reads a signal a second time.
type Reviewer interface {
	// Passed returns the latest good frames, those that Retry has found among them.
	Passed() []Stretch
	// Retry looks for frames around a core, which should lie within one burst.
	Retry(core Stretch)
}

// Review has each part of a recent clear stretch read again that no good frame accounts for.
func (p *Presence) Review(s Stretch, r Reviewer) {
	if s.Len() < leastCore+2*trim || p.reviewAround(s, r) {
		return
	}
	for _, core := range p.cores(s) {
		r.Retry(core)
		if p.reviewAround(s, r) {
			return
		}
	}
}

// reviewAround reviews what lies either side of a good frame in a stretch, and reports whether there is one.
func (p *Presence) reviewAround(s Stretch, r Reviewer) bool {
	for _, passed := range r.Passed() {
		if passed.overlap(s) > 0 {
			p.Review(Stretch{From: s.From, To: passed.From}, r)
			p.Review(Stretch{From: passed.To, To: s.To}, r)
			return true
		}
	}
	return false
}

// cores returns the parts of a recent stretch that are worth a second reading, and can guide one.
// The first is nearly all of it. The others are for when it holds several bursts, with a blur at each seam.
func (p *Presence) cores(s Stretch) (cores []Stretch) {
	add := func(part Stretch, least float64) {
		core := Stretch{From: part.From + trim, To: part.To - trim}
		if core.Len() >= leastCore && p.Clarity(part) >= least {
			cores = append(cores, core)
		}
	}
	add(s, hopefulClarity)
	middle, clarities := p.glances(s)
	from := s.From
	for i := range clarities {
		if isSeam(clarities, i) {
			seam := middle + int64(i)*step
			add(Stretch{From: from, To: seam}, seamedClarity)
			from = seam
		}
	}
	if from > s.From {
		add(Stretch{From: from, To: s.To}, seamedClarity)
	}
	return cores
}

// isSeam reports whether a glance is far less clear than those a little to one side.
func isSeam(clarities []float32, i int) bool {
	const side = 3
	mean := func(glances []float32) (sum float32) {
		for _, clarity := range glances {
			sum += clarity / side
		}
		return sum
	}
	before := mean(clarities[max(0, i-side):i])
	after := mean(clarities[i+1 : min(len(clarities), i+1+side)])
	return clarities[i] < 0.55*max(before, after)
}
