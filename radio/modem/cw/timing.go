package cw

import (
	"math"
	"slices"
)

// timing is how a sender keys: the lengths, in ticks, of its two marks and three gaps. By the book they
// are 1, 3, 1, 3 and 7 units, but marks may be heavy or light, dashes long, and letters and words set far apart.
type timing struct {
	dot, dash         float64
	gap, letter, word float64
	// scatter is the deviation of a length of one unit, in units.
	scatter float64
}

// unit is unmoved by weight, which gives the marks what it takes from the gaps.
func (t timing) unit() float64 { return (t.dot + t.gap) / 2 }

// weight is the ticks by which every mark is long.
func (t timing) weight() float64 { return (t.dot - t.gap) / 2 }

// lengths are those of one kind of run, in order of size.
type lengths []float64

func lengthsOf(runs []run, down bool) lengths {
	var all lengths
	for _, r := range runs {
		if r.down == down {
			all = append(all, float64(r.ticks))
		}
	}
	slices.Sort(all)
	return all
}

func (l lengths) between(low, high float64) lengths {
	from, _ := slices.BinarySearch(l, low)
	to, _ := slices.BinarySearch(l, high)
	return l[from:max(from, to)]
}

// cluster returns the mean length near the one that a share of them are shorter than, or else the usual length.
func (l lengths) cluster(share, usual float64) float64 {
	if len(l) == 0 {
		return usual
	}
	mean := l[int(share*float64(len(l)))]
	for range 2 {
		near := l.between(mean/1.3-1, mean*1.3+1)
		if len(near) == 0 {
			break
		}
		mean = 0
		for _, length := range near {
			mean += length / float64(len(near))
		}
	}
	return mean
}

// timings returns the ways in which runs may have been keyed. The commonest mark is a dot in most
// text, but a dash where digits are sent as short letters, and then there may be no dot at all.
func timings(runs []run) (possible []timing) {
	marks, gaps := lengthsOf(runs, true), lengthsOf(runs, false)
	if len(marks) == 0 {
		return nil
	}
	common := marks.cluster(0.5, 0)
	for _, guess := range []func(float64, lengths, lengths) timing{mostlyDots, mostlyDashes, mostlyTs} {
		t := guess(common, marks, gaps)
		ratio := (t.dash - t.weight()) / t.unit()
		if math.Abs(t.weight()) < 0.62*t.unit() && ratio > 2.2 && ratio < 5.2 {
			t.measureSpaces(gaps)
			t.measureScatter(runs)
			possible = append(possible, t)
		}
	}
	return possible
}

func mostlyDots(dot float64, marks, gaps lengths) timing {
	dash := marks.between(1.7*dot, 6.5*dot).cluster(0.5, 3*dot)
	return timing{dot: dot, dash: dash, gap: gaps.between(dot/5, min(0.75*dash, 3*dot)).cluster(0.3, dot)}
}

func mostlyDashes(dash float64, marks, gaps lengths) timing {
	gap := gaps.between(dash/15, 0.75*dash).cluster(0.3, dash/3)
	return timing{dot: marks.between(dash/6.5, dash/1.7).cluster(0.5, (dash-gap)/2), dash: dash, gap: gap}
}

// mostlyTs takes the commonest gap to be that between letters, which with a dash makes six units.
func mostlyTs(dash float64, marks, gaps lengths) timing {
	letter := gaps.cluster(0.4, dash)
	if letter > 1.3*dash {
		letter = dash // the letters are set apart, so their gaps tell nothing
	}
	unit, weight := (dash+letter)/6, (dash-letter)/2
	return timing{
		dot:  marks.between(dash/6.5, dash/1.7).cluster(0.5, unit+weight),
		dash: dash,
		gap:  gaps.between(dash/15, 0.6*letter).cluster(0.5, unit-weight),
	}
}

// measureSpaces finds the gaps between letters and between words.
func (t *timing) measureSpaces(gaps lengths) {
	units := func(n float64) float64 { return n*t.unit() - t.weight() }
	long := gaps.between(units(2), math.Inf(1))
	t.letter = long.cluster(0.2, units(3))
	wider := long.between(1.35*t.letter, 3.5*t.letter)
	t.word = wider.cluster(0.4, 2.33*t.letter)
	byTheBook := long.between(units(2.4), units(3.7))
	onlyWordGaps := len(wider) == 0 && t.letter > units(6.4) && t.letter < units(7.6)
	if onlyWordGaps || t.letter > units(4.5) && 10*len(byTheBook) >= len(long) {
		// The words are so short that most of the long gaps are theirs.
		t.word = t.letter
		t.letter = byTheBook.cluster(0.5, units(3))
	}
}

func (t *timing) measureScatter(runs []run) {
	const least, most = 0.07, 0.22
	misses := make([]float64, 0, len(runs))
	for _, r := range runs {
		ideal, _ := t.ideal(r)
		misses = append(misses, math.Abs(float64(r.ticks)-ideal)/math.Sqrt(ideal*t.unit()))
	}
	slices.Sort(misses)
	// Seven in ten of a normal distribution lie within about one deviation.
	t.scatter = max(least, min(most, misses[len(misses)*7/10]), 0.6/t.unit())
}

func (t timing) isDash(r run) bool { return float64(r.ticks) > 0.55*t.dot+0.45*t.dash }

// isCarrier reports whether a mark is too long for a dash.
func (t timing) isCarrier(r run) bool { return float64(r.ticks) > 2*t.dash }

func (t timing) endsLetter(gap run) bool {
	return float64(gap.ticks) > min(0.55*t.gap+0.45*t.letter, t.gap+1.5*t.unit())
}

func (t timing) endsWord(gap run) bool {
	return float64(gap.ticks) > min(math.Sqrt(t.letter*t.word), 1.75*t.letter)
}

// ideal returns the length that a run was meant to have, and the share of marks or of gaps that are of its kind.
func (t timing) ideal(r run) (ticks, share float64) {
	switch {
	case r.down && t.isDash(r):
		return t.dash, 0.5
	case r.down:
		return t.dot, 0.5
	case t.endsWord(r):
		return t.word, 0.2
	case t.endsLetter(r):
		return t.letter, 0.35
	}
	return t.gap, 0.45
}

// evidence returns the log of how much likelier a run's length is by this timing than by chance.
func (t timing) evidence(r run) float64 {
	// chance is the density of the logarithm of the lengths that noise gives, and worst allows for a damaged run.
	const chance, worst = 0.45, -2.5
	ideal, share := t.ideal(r)
	deviation := t.scatter * math.Sqrt(ideal*t.unit())
	miss := (float64(r.ticks) - ideal) / deviation
	evidence := math.Log(share*ideal/(deviation*math.Sqrt(2*math.Pi)*chance)) - miss*miss/2
	if !r.down && t.endsWord(r) {
		return max(-0.5, min(1, evidence)) // a pause may have any length
	}
	return max(worst, evidence)
}

// oddity is the evidence that a timing forfeits for being far from the book.
func (t timing) oddity() float64 {
	weight := t.weight() / t.unit()
	dash := math.Log((t.dash - t.weight()) / t.unit() / 3)
	letter := math.Abs(math.Log((t.letter + t.weight()) / t.unit() / 3))
	return 12*weight*weight + 15*dash*dash + min(3, 10*letter)
}
