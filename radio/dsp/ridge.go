package dsp

import (
	"math"
	"slices"
)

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
	fft     *FFT
	window  []float32
	scratch []complex64
	lowBin  int
	history []ridgeHop
	hops    int64
}

type ridgeHop struct {
	power []float32
	// score is that of the best path into each bin, between margins of ridgeReach that no path enters.
	score  []float32
	leader int
}

// ridgeReach is the most bins that a line moves in a hop without jumping.
const ridgeReach = 2

// NewRidge returns a follower.
func NewRidge(o RidgeOptions) *Ridge {
	bins := int((o.High-o.Low)*float64(o.Size)) + 1
	r := &Ridge{
		RidgeOptions: o, fft: NewFFT(o.Size), window: Hann(o.Size), scratch: make([]complex64, o.Size),
		lowBin: int(math.Round(o.Low * float64(o.Size))),
	}
	margin := slices.Repeat([]float32{-math.MaxFloat32}, ridgeReach)
	for range o.Lag + 2 {
		r.history = append(r.history, ridgeHop{make([]float32, bins), slices.Concat(margin, make([]float32, bins), margin), ridgeReach})
	}
	return r
}

// Follow appends to out the frequency, in cycles a sample, of each hop that the
// tape now settles. Hop h is centred on sample h·Hop, so the tape must begin with Size/2 zeros.
func (r *Ridge) Follow(out []float64, signal *Tape[complex64]) []float64 {
	for ; r.Needs()+int64(r.Size) <= signal.End(); r.hops++ {
		r.measure(r.ago(0).power, signal.Window(r.Needs(), r.Size))
		if r.advance(r.ago(1), r.ago(0)); r.hops >= int64(r.Lag) {
			out = append(out, r.settle())
		}
	}
	return out
}

// Needs returns the first sample that the next transform reads.
func (r *Ridge) Needs() int64 { return r.hops*int64(r.Hop) - int64(r.Size/2) }

func (r *Ridge) ago(hops int) *ridgeHop {
	size := int64(len(r.history))
	return &r.history[(r.hops+size-int64(hops))%size]
}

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

// advance extends the best path into each bin. Which way each came is left for
// [Ridge.cameFrom], since only one path is ever walked back.
func (r *Ridge) advance(before, now *ridgeHop) {
	top := before.score[before.leader]
	jump, one, two := top-r.JumpCost, r.StepCost, 2*r.StepCost
	for bin, power := range now.power {
		near := before.score[bin:][:2*ridgeReach+1]
		now.score[ridgeReach+bin] = max(jump, near[2], max(near[1], near[3])-one, max(near[0], near[4])-two) - top + power
	}
	now.leader = argmax(now.score)
}

// cameFrom returns the place in a hop's scores from which the best path went on to a place in the next.
func (r *Ridge) cameFrom(before *ridgeHop, place int) int {
	from, score := before.leader, before.score[before.leader]-r.JumpCost
	for other := place - ridgeReach; other <= place+ridgeReach; other++ {
		if s := before.score[other] - r.StepCost*float32(max(other-place, place-other)); s > score {
			from, score = other, s
		}
	}
	return from
}

// settle walks back through the hindsight, and places the line between bins by the centroid of its power.
func (r *Ridge) settle() float64 {
	place := r.ago(0).leader
	for back := range r.Lag {
		place = r.cameFrom(r.ago(back+1), place)
	}
	bin, power := place-ridgeReach, r.ago(r.Lag).power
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
