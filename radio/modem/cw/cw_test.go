package cw_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"birdwatch/assets/testenv"
	"birdwatch/decode/telemetry"
	"birdwatch/radio/modem/cw"
	"birdwatch/radio/modem/internal/trial"
)

// codes is the part of the alphabet that these tests send.
var codes = map[rune]string{
	'A': ".-", 'B': "-...", 'C': "-.-.", 'D': "-..", 'E': ".", 'L': ".-..", 'N': "-.", 'T': "-",
	'U': "..-", 'V': "...-", '0': "-----", '4': "....-", '6': "-....",
}

// fist is a way of keying, in dots.
type fist struct{ weight, dash, letterGap, wordGap float64 }

var byTheBook = fist{dash: 3, letterGap: 3, wordGap: 7}

// key returns the key's state in each sample.
func (f fist) key(text string, wpm float64) (down []float32) {
	hold := func(level float32, dots float64) {
		down = append(down, slices.Repeat([]float32{level}, trial.Samples(dots*1.2/wpm))...)
	}
	hold(0, 5)
	for _, letter := range text {
		if letter == ' ' {
			hold(0, f.wordGap-f.letterGap)
			continue
		}
		for _, mark := range codes[letter] {
			hold(1, map[rune]float64{'.': 1, '-': f.dash}[mark]+f.weight)
			hold(0, 1-f.weight)
		}
		hold(0, f.letterGap-1)
	}
	return down
}

func (f fist) send(text string, wpm float64) []float32 {
	samples := f.key(text, wpm)
	for i := range samples {
		samples[i] *= float32(0.3 * math.Sin(2*math.Pi*700*float64(i)/trial.RateHz))
	}
	return samples
}

func textOf(r trial.Result) string {
	var lines []string
	for _, frame := range r.Frames {
		lines = append(lines, string(frame.Bytes))
	}
	return strings.Join(lines, " ")
}

func TestEveryWayOfKeyingIsRead(t *testing.T) {
	fists := map[string]fist{
		"by the book":        byTheBook,
		"heavy":              {weight: 0.35, dash: 3, letterGap: 3, wordGap: 7},
		"light":              {weight: -0.3, dash: 3, letterGap: 3, wordGap: 7},
		"five-dot word gaps": {dash: 3, letterGap: 3, wordGap: 5},
		"Farnsworth":         {dash: 3, letterGap: 5.6, wordGap: 13},
		"short dashes":       {dash: 2.5, letterGap: 3, wordGap: 7},
		"long dashes":        {dash: 4, letterGap: 3, wordGap: 7},
	}
	texts := []string{"VVV DE N0CALL", "TTT TTT TTA TTT TTT", "AUV4E6BDNT TTAU"}
	for name, f := range fists {
		for i, text := range texts {
			wpm := []float64{35, 8, 22}[(i+len(name))%3]
			if got := textOf(trial.Hear(cw.New, trial.Noisy(f.send(text, wpm), 0.1, 1))); got != text {
				t.Errorf("%s at %g words a minute: %q for %q", name, wpm, got, text)
			}
		}
	}
}

func TestAShortWordAfterALongGapIsKept(t *testing.T) {
	const text = "VVV N0CALL DE"
	slow := fist{dash: 3, letterGap: 20, wordGap: 47}
	if got := textOf(trial.Hear(cw.New, trial.Noisy(slow.send(text, 20), 0.1, 1))); got != text {
		t.Errorf("got %q", got)
	}
}

func TestTheLockGoesOutWithTheKeying(t *testing.T) {
	morse := byTheBook.send("VVV DE N0CALL", 20)
	got := trial.Hear(cw.New, trial.Noisy(slices.Concat(morse, trial.Silence(5)), 0.1, 1))
	testenv.Near(t, "the end of the lock", got.LockedUntilS, float64(len(morse))/trial.RateHz+1.5, 0.7)
}

func TestARealBeaconHasFewStrayLetters(t *testing.T) {
	text := textOf(trial.Hear(cw.New, trial.Recording(t, "cw/co58_xi-v.wav")))
	strays := slices.DeleteFunc(strings.Fields(text), func(word string) bool { return len(word) > 2 })
	if len(strays) > 3 || !strings.Contains(text, "XIV4010101010101 XIV56D797D7A6764 XIV691E537843D") {
		t.Errorf("got %q", text)
	}
}

func TestOtherSoundsGiveNoLine(t *testing.T) {
	sounds := trial.Others(12, telemetry.ModeCW)
	// These have the rhythm of Morse, and only their sound tells them from it.
	key := byTheBook.key("VVV DE N0CALL", 20)
	data, twoTones := slices.Clone(sounds[string(telemetry.ModeP3)][:len(key)]), make([]float32, len(key))
	for i, down := range key {
		data[i] *= down
		twoTones[i] = float32(0.3 * math.Sin(2*math.Pi*float64(2000-1000*down)*float64(i)/trial.RateHz))
	}
	sounds["keyed data"] = data
	sounds["two tones"] = trial.Noisy(twoTones, 0.05, 1)
	for name, samples := range sounds {
		if got := trial.Hear(cw.New, samples); !got.Unmoved() {
			t.Errorf("took %s for Morse: %q, locked for %.1f s", name, textOf(got), got.LockedS)
		}
	}
}
