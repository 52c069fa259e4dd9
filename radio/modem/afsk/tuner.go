package afsk

const (
	// tunerReach is the symbols either side of one from which its tones are judged.
	tunerReach = 96
	// retune is how many symbols pass between judgements.
	retune = 8
	// conviction is the symbols' worth of evidence that it takes to leave the usual tones.
	conviction = 1
)

// tones is the frequencies of space and mark, in hertz.
type tones [2]float64

var usualTones = tones{space: spaceHz, mark: markHz}

// tuner tells which tones a signal uses, from how their phases move against the usual ones.
type tuner struct {
	turns [2]complex128
	tones tones
}

// slide takes one symbol into the evidence, and another out.
func (t *tuner) slide(entering, leaving glimpse) {
	for tone := range t.turns {
		t.turns[tone] += complex128(entering.turn[tone]) - complex128(leaving.turn[tone])
	}
}

// tonesAt returns the tones for a symbol. It must be asked about each in turn.
func (t *tuner) tonesAt(symbol int64, actualBaud float64) tones {
	if symbol%retune == 0 {
		t.tones = t.likeliest(actualBaud)
	}
	return t.tones
}

// likeliest picks among the tones that go with a baud rate. A transmitter with a wrong clock keeps
// the usual tones, or scales them with the baud rate, or makes them at once and twice that rate.
func (t *tuner) likeliest(actualBaud float64) tones {
	best := usualTones
	most := t.support(usualTones, actualBaud) + conviction
	for _, ratio := range [...]float64{float64(spaceHz) / markHz, 2} {
		guess := tones{space: ratio * actualBaud, mark: actualBaud}
		support := t.support(guess, actualBaud)
		if support > most {
			best = guess
			most = support
		}
	}
	return best
}

// support returns how many symbols' worth of the phases' movement some tones account for.
func (t *tuner) support(guess tones, actualBaud float64) (sum float64) {
	for tone, turn := range t.turns {
		expected := angleOf((guess[tone] - usualTones[tone]) / actualBaud).phasor()
		sum += real(turn)*float64(real(expected)) + imag(turn)*float64(imag(expected))
	}
	return sum
}
