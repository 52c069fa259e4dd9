package main

import (
	"testing"

	"birdwatch/assets/testenv"
)

func TestShortLadders(t *testing.T) {
	for _, s := range signals {
		t.Run(s.name, func(t *testing.T) {
			t.Parallel()
			frames := int(min(40, 5+s.bitsPerS/float64(s.size)*2))
			if testing.Short() {
				frames = 4
			}
			o := trial{signal: s, frames: frames, seed: 1}.step(s.sureDB)
			if 10*o.heard < 7*frames || o.wrong > 0 {
				t.Errorf("%d of %d frames at %.1f dB, and %d wrong", o.heard, frames, s.sureDB, o.wrong)
			}
			testenv.Near(t, "the measured Eb/N0", o.meanEbN0DB, s.sureDB, 1)
		})
	}
}
