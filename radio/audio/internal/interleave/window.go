package interleave

import (
	"math"
	"slices"
)

const (
	// leastScore is how many standard errors from zero a figure must be to be believed.
	leastScore = 8
	// leastPower is that of a signal of half the least 16-bit step.
	leastPower = 1.0 / (1 << 32)
	// cyclePairs is a multiple of each period that [cycle.isSpread] tries.
	cyclePairs = 30
	// evenShare is the most that one place of two gets by chance.
	evenShare = 0.6
)

// smoothnessBound is the least of a stereo channel's correlation from one sample to the next.
// A mono carrier at a quarter of the rate looks like stereo whose samples alternate
// in sign, though less so the further its sidebands reach.
func smoothnessBound(rateHz int) float64 {
	const (
		// usual lets white noise through, at 0.
		usual = -0.15
		// The widest sidebands are those of BPSK at 9600 baud, which needs this rate.
		widestHz, wideRateHz = 4800, 32000
		margin               = 0.12
	)
	if rateHz < wideRateHz {
		return usual
	}
	return max(usual, margin-math.Cos(4*math.Pi*widestHz/float64(rateHz)))
}

// sums are products of samples, added up over a run of pairs.
type sums struct {
	// power is each channel times itself, and lagged times its own sample before.
	power, lagged pair
	// within, after and before are a right sample times the left one of its own pair, the next and the last.
	within, after, before float64
	// sharedSlope is the product of the channels' changes, and imbalance the difference of their squares.
	sharedSlope, imbalance cycle
}

func (s *sums) addPair(last, now pair, place int) {
	s.power.left += now.left * now.left
	s.power.right += now.right * now.right
	s.lagged.left += now.left * last.left
	s.lagged.right += now.right * last.right
	s.within += now.right * now.left
	s.after += last.right * now.left
	s.before += now.right * last.left
	s.sharedSlope[place] += (now.left - last.left) * (now.right - last.right)
	s.imbalance[place] += now.left*now.left - now.right*now.right
}

func (s *sums) add(other *sums) {
	s.power.left += other.power.left
	s.power.right += other.power.right
	s.lagged.left += other.lagged.left
	s.lagged.right += other.lagged.right
	s.within += other.within
	s.after += other.after
	s.before += other.before
	for place := range cyclePairs {
		s.sharedSlope[place] += other.sharedSlope[place]
		s.imbalance[place] += other.imbalance[place]
	}
}

// lowPower is the power of each channel with its upper frequencies played down.
func (s *sums) lowPower() pair {
	return pair{left: s.power.left + s.lagged.left, right: s.power.right + s.lagged.right}
}

// cycle holds a sum for each place in a run of pairs.
type cycle [cyclePairs]float64

// isSpread reports whether the total comes from all places. Square waves and clicks
// that keep step with the sample clock make mono look like stereo, but only at every
// second, third or fifth pair.
func (c *cycle) isSpread(mostShare float64) bool {
	total := 0.0
	for _, v := range c {
		total += v
	}
	for _, period := range []int{2, 3, 5} {
		shares := make([]float64, period)
		for place, v := range c {
			shares[place%period] += v / total
		}
		if total == 0 || slices.Max(shares) > mostShare {
			return false
		}
	}
	return true
}

// series is a figure that is observed once a block.
type series struct{ count, sum, squares float64 }

func (s *series) add(v float64) {
	s.count++
	s.sum += v
	s.squares += v * v
}

// score is how many standard errors the mean lies from zero: Student's t.
func (s *series) score() float64 {
	if s.sum == 0 {
		return 0
	}
	mean := s.sum / s.count
	variance := max(0, s.squares-s.sum*mean) / (s.count - 1)
	return math.Abs(mean) / math.Sqrt(variance/s.count)
}

func (s *series) isReal() bool { return s.score() > leastScore }

// window is the evidence of a run of blocks.
type window struct {
	sums
	blocks int
	// shared is what the channels have in common. Of that, skew is lost by pairing a right sample
	// with the next left one, and fall by pairing it with the last: the same in stereo, while mono has no skew.
	shared, skew, fall series
	// contrast is the left channel's low power less the right's.
	contrast series
}

func (w *window) add(block *sums) {
	w.sums.add(block)
	w.blocks++
	w.shared.add(block.within)
	w.skew.add(block.within - block.after)
	w.fall.add(block.within - block.before)
	low := block.lowPower()
	w.contrast.add(low.left - low.right)
}

// channels returns 0 for no verdict.
func (w *window) channels(leastSmoothness float64) int {
	switch {
	case max(w.power.left, w.power.right) < leastPower*float64(w.blocks*blockPairs):
		return 0
	case w.hasOneSoundTwice(leastSmoothness), w.hasTwoSounds(leastSmoothness):
		return 2
	case w.isMono():
		return 1
	}
	return 0
}

// hasOneSoundTwice holds at any levels, with either polarity, and under noise that the channels do not share.
func (w *window) hasOneSoundTwice(leastSmoothness float64) bool {
	if !w.shared.isReal() || !w.skew.isReal() || !w.fall.isReal() {
		return false
	}
	simultaneous := math.Abs(w.skew.sum/w.fall.sum-1) < 0.2
	smoothness := w.after / w.within
	smooth := smoothness > leastSmoothness && smoothness < 1
	// FSK with steep edges comes close to a square wave, so the surer the figures, the closer it may come.
	mostShare := max(evenShare, min(1-5/w.skew.score(), 0.95))
	return simultaneous && smooth && w.sharedSlope.isSpread(mostShare)
}

// hasTwoSounds holds where one channel is silent, or has something unlike the other.
func (w *window) hasTwoSounds(leastSmoothness float64) bool {
	if !w.contrast.isReal() {
		return false
	}
	low := w.lowPower()
	power := max(w.power.left, w.power.right)
	unequal := max(low.left, low.right) > max(1.5*min(low.left, low.right), power/4)
	unrelated := max(math.Abs(w.within), math.Abs(w.after)) < power/4
	// These two describe what the stronger channel has beyond the other.
	stronger := math.Copysign(1, w.contrast.sum)
	extraPower := stronger * (w.power.left - w.power.right)
	extraLagged := stronger * (w.lagged.left - w.lagged.right)
	smooth := extraLagged > leastSmoothness*extraPower
	// Clicks add power. Channels that differ in tone more than in power need no guard against them.
	noClicks := extraPower < extraLagged/2 || w.imbalance.isSpread(evenShare)
	return unequal && unrelated && smooth && noClicks
}

func (w *window) isMono() bool {
	balanced := max(w.power.left, w.power.right) < 1.2*min(w.power.left, w.power.right)
	halfWay := math.Abs(w.skew.sum) < 0.2*math.Abs(w.fall.sum)
	return balanced && halfWay && w.fall.isReal() && w.shared.isReal()
}
