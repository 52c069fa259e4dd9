package dsp

import "math"

// RidgeOptions describe the search for a spectral line.
type RidgeOptions struct {
	// Size is that of the transform, and Hop the samples between transforms.
	Size, Hop int
	// Low and High bound the line, in cycles a sample. They are less than 1 apart.
	Low, High float64
	// Lag is the hops of hindsight before a frequency is settled.
	Lag int
	// StepCost is charged for each bin moved in a hop, and JumpCost for going
	// anywhere at once. Both are in units of a bin's mean power.
	StepCost, JumpCost float32
}

// Ridge follows the strongest line through a spectrogram, by dynamic
// programming. It needs no lock: hindsight settles the start of a burst as well as its middle.
type Ridge struct {
	RidgeOptions
	fft         *FFT
	window      []float32
	scratch     []complex64
	lowBin      int
	score, next []float32
	history     []ridgeHop
	hops        int64
}

type ridgeHop struct {
	power    []float32
	cameFrom []int16
}

// ridgeReach is the most bins that a line moves in a hop without jumping.
const ridgeReach = 2

// NewRidge returns a follower.
func NewRidge(o RidgeOptions) *Ridge {
	bins := int((o.High-o.Low)*float64(o.Size)) + 1
	r := &Ridge{
		RidgeOptions: o, fft: NewFFT(o.Size), window: Hann(o.Size), scratch: make([]complex64, o.Size),
		lowBin: int(math.Round(o.Low * float64(o.Size))), score: make([]float32, bins), next: make([]float32, bins),
	}
	for range o.Lag + 1 {
		r.history = append(r.history, ridgeHop{make([]float32, bins), make([]int16, bins)})
	}
	return r
}

// Follow appends to out the frequency, in cycles a sample, of each hop that the
// tape now settles. Hop h is centred on sample h·Hop, so the tape must begin with Size/2 zeros.
func (r *Ridge) Follow(out []float64, signal *Tape[complex64]) []float64 {
	for ; r.Needs()+int64(r.Size) <= signal.End(); r.hops++ {
		now := r.history[r.hops%int64(len(r.history))]
		r.measure(now.power, signal.Window(r.Needs(), r.Size))
		if best := r.advance(now); r.hops >= int64(r.Lag) {
			out = append(out, r.settle(best))
		}
	}
	return out
}

// Needs returns the first sample that the next transform reads.
func (r *Ridge) Needs() int64 { return r.hops*int64(r.Hop) - int64(r.Size/2) }

func (r *Ridge) measure(power []float32, samples []complex64) {
	for i, z := range samples {
		r.scratch[i] = Scale(z, r.window[i])
	}
	r.fft.Forward(r.scratch)
	sum := float32(1e-30)
	for i := range power {
		power[i] = Power(r.scratch[(r.lowBin+i)&(r.Size-1)])
		sum += power[i]
	}
	scale := float32(len(power)) / sum
	for i := range power {
		power[i] *= scale
	}
}

// advance extends the best path into each bin, and returns the best bin.
func (r *Ridge) advance(now ridgeHop) (best int) {
	leader := argmax(r.score)
	top := r.score[leader]
	for bin := range r.next {
		from, score := leader, top-r.JumpCost
		for other := max(0, bin-ridgeReach); other <= min(len(r.score)-1, bin+ridgeReach); other++ {
			if s := r.score[other] - r.StepCost*float32(max(other-bin, bin-other)); s > score {
				from, score = other, s
			}
		}
		r.next[bin], now.cameFrom[bin] = score-top+now.power[bin], int16(from)
	}
	r.score, r.next = r.next, r.score
	return argmax(r.score)
}

// settle walks back through the hindsight, and places the line between bins by the centroid of its power.
func (r *Ridge) settle(bin int) float64 {
	size := int64(len(r.history))
	for back := range int64(r.Lag) {
		bin = int(r.history[(r.hops-back)%size].cameFrom[bin])
	}
	power := r.history[(r.hops+1)%size].power
	left, right := power[max(0, bin-1)], power[min(len(power)-1, bin+1)]
	return (float64(r.lowBin+bin) + float64((right-left)/(left+power[bin]+right+1e-9))) / float64(r.Size)
}

func argmax(values []float32) (best int) {
	for i, v := range values {
		if v > values[best] {
			best = i
		}
	}
	return best
}
