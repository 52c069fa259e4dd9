package cw

import (
	"slices"
	"strings"
)

// The dots that are tried, in ticks: from 40 words a minute down to 5.
const shortestDot, longestDot, dotStep = 5.0, 50.0, 1.2

const (
	// sureEvidence makes a line Morse, and a line that follows one keyed alike needs sequelEvidence.
	sureEvidence, sequelEvidence = 13, 2
	// changeCost is the evidence that it takes to believe that Morse has begun or ended between two words.
	changeCost = 2.5
	// shortestPart is the least that is read apart from the rest of its line.
	shortestPart = 2 * tickHz
)

// reading is one way of taking a line.
type reading struct {
	timing
	words    []word
	evidence float64
}

// word holds the runs from its first mark to its last.
type word struct {
	runs     []run
	evidence float64
}

// readAll returns the Morse in a line that it may share with something else, such as a packet just before it,
// and how the last of it was keyed. Before is how the sender was keying just before, or zero.
func readAll(ticks []tick, before timing) (text string, keyed timing) {
	if r, ok := read(ticks, before); ok {
		text, keyed = r.text(), r.timing
		first, last := r.words[0].runs, r.words[len(r.words)-1].runs
		if head := ticks[:first[0].start]; len(head) > 2*shortestPart {
			earlier, _ := readAll(head, timing{})
			text = earlier + " " + text
		}
		if tail := ticks[last[len(last)-1].end():]; len(tail) > 2*shortestPart {
			later, _ := readAll(tail, timing{})
			text += " " + later
		}
		return strings.TrimSpace(text), keyed
	}
	if len(ticks) < 4*shortestPart {
		return "", timing{}
	}
	cut := quietest(ticks)
	text, keyed = readAll(ticks[:cut], before)
	if later, laterKeyed := readAll(ticks[cut:], timing{}); later != "" {
		return strings.TrimSpace(text + " " + later), laterKeyed
	}
	return text, keyed
}

// quietest returns the tick at which the tone is weakest, away from the ends.
func quietest(ticks []tick) int {
	margin := max(shortestPart, len(ticks)/5)
	sizes := (&envelope{ticks: ticks}).at(2 * tickHz)[margin : len(ticks)-margin]
	return margin + slices.Index(sizes, slices.Min(sizes))
}

// read tries every speed with the filter that suits it, and keeps the reading with the most evidence.
func read(ticks []tick, before timing) (best reading, isMorse bool) {
	tone := envelope{ticks: ticks}
	for dot := shortestDot; dot < longestDot; dot *= dotStep {
		runs := trim(slice(tone.at(dot), dot))
		for _, t := range timings(runs) {
			if t.unit() < max(shortestDot, 0.8*dot) || t.unit() > 2.2*dot {
				continue
			}
			if r := t.read(runs, t.oddity()); r.evidence > best.evidence {
				best = r
			}
		}
	}
	if best.evidence >= sureEvidence && best.varied() {
		best.dropStrays(ticks)
		return best, len(best.words) > 0 && best.keyedAlone(ticks)
	}
	if before == (timing{}) {
		return best, false
	}
	// A word or two after a pause are too few to show their own timing.
	return before.readSequel(ticks)
}

// readSequel reads ticks as keyed by a known sender.
func (t timing) readSequel(ticks []tick) (r reading, isMorse bool) {
	dot := 0.8 * t.unit()
	tone := envelope{ticks: ticks}
	r = t.read(trim(slice(tone.at(dot), dot)), 0)
	return r, r.evidence >= sequelEvidence && r.marks() >= 3 && r.keyedAlone(ticks)
}

// trim leaves out the silence before the first mark and after the last.
func trim(runs []run) []run {
	if len(runs) > 0 && !runs[0].down {
		runs = runs[1:]
	}
	if len(runs) > 0 && !runs[len(runs)-1].down {
		runs = runs[:len(runs)-1]
	}
	return runs
}

// read cuts runs into words, and keeps those that are Morse.
func (t timing) read(runs []run, oddity float64) reading {
	var words []word
	first, evidence := 0, 0.0
	for i, r := range runs {
		evidence += t.evidence(r)
		switch {
		case !r.down && t.endsWord(r):
			words = append(words, word{runs: runs[first:i], evidence: evidence})
			first, evidence = i+1, 0
		case i == len(runs)-1:
			words = append(words, word{runs: runs[first:], evidence: evidence})
		}
	}
	r := reading{timing: t, words: words}
	for i, w := range words {
		words[i].evidence -= 2 * float64(strings.Count(r.spell(w), string(unread)))
	}
	r.keepLikely()
	r.evidence -= oddity
	return r
}

// keepLikely keeps the stretches of words that give the most evidence, less changeCost for each end within the line.
func (r *reading) keepLikely() {
	// These are the best totals up to each word, if that word is kept and if it is dropped.
	kept, dropped := make([]float64, len(r.words)+1), make([]float64, len(r.words)+1)
	for i, w := range r.words {
		kept[i+1] = max(kept[i], dropped[i]-changeCost) + w.evidence
		dropped[i+1] = max(dropped[i], kept[i]-changeCost)
	}
	n := len(r.words)
	r.evidence = max(kept[n], dropped[n])
	keeping := kept[n] > dropped[n]
	var words []word
	for i := n - 1; i >= 0; i-- {
		if keeping {
			words = append(words, r.words[i])
			keeping = kept[i] >= dropped[i]-changeCost
		} else {
			keeping = kept[i]-changeCost > dropped[i]
		}
	}
	slices.Reverse(words)
	r.words = words
}

// dropStrays drops the words that noise makes in a pause: a mark or two, much weaker than those around them.
func (r *reading) dropStrays(ticks []tick) {
	powers := make([]float64, len(r.words))
	for i, w := range r.words {
		var down sound
		for j := 0; j < len(w.runs); j += 2 {
			down.add(ticks, w.runs[j])
		}
		powers[i] = down.tone
	}
	var words []word
	for i, w := range r.words {
		around := r.powerBeside(powers, i)
		short := len(w.runs) <= 3
		if stray := short && (powers[i] < 0.3*around || w.evidence < -1); !stray {
			words = append(words, w)
		}
	}
	r.words = words
}

// powerBeside returns the lesser power of the nearest longer words before and after one, or 0 if there are none.
func (r reading) powerBeside(powers []float64, of int) (least float64) {
	for _, step := range []int{-1, 1} {
		for i := of + step; i >= 0 && i < len(powers); i += step {
			if len(r.words[i].runs) <= 5 {
				continue
			}
			if least == 0 || powers[i] < least {
				least = powers[i]
			}
			break
		}
	}
	return least
}

func (r reading) marks() (n int) {
	for _, w := range r.words {
		n += (len(w.runs) + 1) / 2
	}
	return n
}

// varied reports whether there is more to the keying than a beat, such as pips, a chopped carrier or spin fading give.
func (r reading) varied() bool {
	var dots, dashes, gaps, letters int
	for _, w := range r.words {
		for _, run := range w.runs {
			switch {
			case run.down && r.isDash(run):
				dashes++
			case run.down:
				dots++
			case r.endsLetter(run):
				letters++
			default:
				gaps++
			}
		}
	}
	words := len(r.words)
	machineSent := r.scatter < 0.14
	switch {
	case letters+words < 3:
		return false
	case 6*dashes < dots:
		return 20*dashes >= dots && dashes >= 2 && letters >= 2 && gaps >= 2 && machineSent
	case 5*gaps < letters+words:
		// A run of T is a beat, unless it is in proportion and has other letters or falls into words.
		spacing := r.word / r.letter
		grouped := words >= 3 && letters >= words && spacing > 1.55 && spacing < 2.6
		mixed := dots > 0 && gaps > 0
		return machineSent && (grouped && (mixed || r.oddity() < 4) || mixed && r.unspoilt() && r.oddity() < 1)
	}
	return dots > 0 || letters > 0
}

// unspoilt reports whether every run fits the timing, as the halves of a mark that noise has split do not.
func (r reading) unspoilt() bool {
	for _, w := range r.words {
		if slices.ContainsFunc(w.runs, func(one run) bool { return r.timing.evidence(one) < -2 }) {
			return false
		}
	}
	return true
}

func (r reading) keyedAlone(ticks []tick) bool {
	var runs []run
	for _, w := range r.words {
		runs = append(runs, w.runs...)
	}
	return oneKeyedTone(ticks, runs)
}

func (r reading) text() string {
	var words []string
	for _, w := range r.words {
		words = append(words, r.spell(w))
	}
	return strings.Join(words, " ")
}

func (t timing) spell(w word) string {
	var text []rune
	var code []byte
	for i, r := range w.runs {
		switch {
		case r.down && t.isCarrier(r):
			code = append(code, '?')
		case r.down && t.isDash(r):
			code = append(code, '-')
		case r.down:
			code = append(code, '.')
		}
		if i < len(w.runs)-1 && (r.down || !t.endsLetter(r)) {
			continue
		}
		letter, known := letters[string(code)]
		if !known {
			letter = unread
		}
		text = append(text, letter)
		code = code[:0]
	}
	return string(text)
}
