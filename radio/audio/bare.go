package audio

import (
	"slices"

	"birdwatch/radio/audio/internal/interleave"
)

// Unmixer makes mono of bare samples, which do not say whether they are mono or
// stereo. It holds nothing back: they pass as mono until they show otherwise, and
// then the latest are given again.
type Unmixer struct {
	// MayChange is for a stream whose sender can be set anew at any time.
	// Without it, the first verdict stands.
	MayChange bool

	detector *interleave.Detector
	stereo   bool
	settled  bool
	// taken counts the samples so far, and doubtful holds the latest of those since a verdict.
	taken    int64
	doubtful []float32
	// pairs holds what is being mixed, and left a sample whose partner is yet to come.
	pairs []float32
	left  float32
	mixer mixer
}

// NewUnmixer takes the samples a second in each channel.
func NewUnmixer(rateHz int) *Unmixer { return &Unmixer{detector: interleave.NewDetector(rateHz)} }

// Write takes the next samples and returns mono ones, valid until the next call.
// Changed says that what it gave before was misread: these begin a new stream,
// and reach back to before the signal that showed it.
func (u *Unmixer) Write(samples []float32) (mono []float32, changed bool) {
	u.taken += int64(len(samples))
	if u.settled {
		return u.mono(samples), false
	}
	u.remember(samples)
	channels := u.detector.Write(samples)
	if channels == 0 {
		return u.mono(samples), false
	}
	changed = u.stereo != (channels == 2)
	if changed {
		u.stereo = !u.stereo
		u.mixer = mixer{}
		u.left = 0
		samples = u.doubtful
	}
	u.settled = !u.MayChange
	u.doubtful = u.doubtful[:0]
	return u.mono(samples), changed
}

// Stereo reports how the samples are being read.
func (u *Unmixer) Stereo() bool { return u.stereo }

// Elapsed returns the length of the whole stream so far, in mono samples.
func (u *Unmixer) Elapsed() int64 {
	if u.stereo {
		return u.taken / 2
	}
	return u.taken
}

func (u *Unmixer) remember(samples []float32) {
	// Trimming only past a margin keeps the copying rare.
	const margin = interleave.LookBackSamples / 4
	if surplus := len(u.doubtful) - interleave.LookBackSamples; surplus > margin {
		u.doubtful = slices.Delete(u.doubtful, 0, surplus)
	}
	u.doubtful = append(u.doubtful, samples...)
}

// mono takes samples that end where the stream does so far.
func (u *Unmixer) mono(samples []float32) []float32 {
	if !u.stereo {
		return samples
	}
	u.pairs = u.pairs[:0]
	if beginsWithRight := (u.taken-int64(len(samples)))%2 == 1; beginsWithRight {
		u.pairs = append(u.pairs, u.left)
	}
	u.pairs = append(u.pairs, samples...)
	if len(u.pairs)%2 == 1 {
		u.left = u.pairs[len(u.pairs)-1]
		u.pairs = u.pairs[:len(u.pairs)-1]
	}
	if len(u.pairs) == 0 {
		return nil
	}
	return u.mixer.mix(u.pairs, 2)
}
