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
	// Steepest is the fastest slide that is sought, in cycles a sample each sample. It needs a Size
	// of 512 or more. With 0 a line may move two bins in a hop.
	Steepest float64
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
	// margin is the places either side of a hop's scores, which no path enters.
	margin int

	slopes *slopeFinder // nil without Steepest
	// sliding is the window that stills a sliding line, and nil while the slope is level.
	sliding []complex64
	// owed is the part of a bin that the line has slid and the paths have not.
	owed float64
}

type ridgeHop struct {
	power []float32
	// score is that of the best path into each bin, between the margins.
	score  []float32
	leader int
	// slid is the bins that a path moved for free on its way into this hop.
	slid int
}

// ridgeReach is the most bins that a line strays from its slope in a hop without jumping.
const ridgeReach = 2

// NewRidge returns a follower.
func NewRidge(o RidgeOptions) *Ridge {
	bins := int((o.High-o.Low)*float64(o.Size)) + 1
	r := &Ridge{
		RidgeOptions: o,
		fft:          NewFFT(o.Size),
		window:       Hann(o.Size),
		scratch:      make([]complex64, o.Size),
		lowBin:       int(math.Round(o.Low * float64(o.Size))),
		margin:       ridgeReach,
	}
	if o.Steepest > 0 {
		steepest := o.Steepest * float64(o.Size*o.Size)
		r.slopes = newSlopeFinder(o.Size, steepest)
		r.margin += int(steepest+slopeStep)*o.Hop/o.Size + 2
	}
	margin := slices.Repeat([]float32{-math.MaxFloat32}, r.margin)
	for range o.Lag + 2 {
		r.history = append(r.history, ridgeHop{
			power:  make([]float32, bins),
			score:  slices.Concat(margin, make([]float32, bins), margin),
			leader: r.margin,
		})
	}
	return r
}

// Follow appends to out the frequency, in cycles a sample, of each hop that the
// tape now settles. Hop h is centred on sample h·Hop, so the tape must begin with Size/2 zeros.
func (r *Ridge) Follow(out []float64, signal *Tape[complex64]) []float64 {
	for ; r.Needs()+int64(r.Size) <= signal.End(); r.hops++ {
		now := r.ago(0)
		samples := signal.Window(r.Needs(), r.Size)
		scale := r.measure(now.power, samples)
		if r.slopes != nil && r.slopes.watch(r.scratch, now.power, r.lowBin, scale) {
			r.tilt()
			r.measure(now.power, samples)
		}
		now.slid = r.slide()
		r.advance(r.ago(1), now)
		if r.hops >= int64(r.Lag) {
			out = append(out, r.settle())
		}
	}
	return out
}

// Needs returns the first sample that the next transform reads.
func (r *Ridge) Needs() int64 { return r.hops*int64(r.Hop) - int64(r.Size/2) }

// Strength returns what the best path gained in the newest hop, in units of a bin's mean power. Noise gives about 3.
func (r *Ridge) Strength() float32 {
	newest := r.ago(1)
	return newest.score[newest.leader]
}

func (r *Ridge) ago(hops int) *ridgeHop {
	size := int64(len(r.history))
	return &r.history[(r.hops+size-int64(hops))%size]
}

// tilt makes the window for a new slope.
func (r *Ridge) tilt() {
	r.sliding = nil
	if r.slopes.slope == 0 {
		return
	}
	r.sliding = unslide(r.Size, r.slopes.slope)
	for i, weight := range r.window {
		r.sliding[i] = Scale(r.sliding[i], weight)
	}
}

// slide returns the whole bins that the slope moves the line in this hop.
func (r *Ridge) slide() int {
	if r.sliding == nil {
		return 0
	}
	r.owed += r.slopes.slope * float64(r.Hop) / float64(r.Size)
	bins := math.Round(r.owed)
	r.owed -= bins
	return int(bins)
}

// measure leaves the spectrum in scratch, and its power in power. It returns the scale that made the mean of that 1.
func (r *Ridge) measure(power []float32, samples []complex64) (scale float32) {
	spectrum := r.scratch[:len(samples)]
	if r.sliding == nil {
		for i, weight := range r.window[:len(samples)] {
			spectrum[i] = Scale(samples[i], weight)
		}
	} else {
		for i, weight := range r.sliding[:len(samples)] {
			spectrum[i] = Mul(samples[i], weight)
		}
	}
	r.fft.Forward(spectrum)
	sum := float32(1e-30)
	for i := range power {
		power[i] = Power(spectrum[(r.lowBin+i)&(len(spectrum)-1)])
		sum += power[i]
	}
	scale = float32(len(power)) / sum
	for i := range power {
		power[i] *= scale
	}
	return scale
}

// advance extends the best path into each bin. Which way each came is left for
// [Ridge.cameFrom], since only one path is ever walked back.
func (r *Ridge) advance(before, now *ridgeHop) {
	// Scores are counted from that of a jump, so that none that matters is negative.
	jump := before.score[before.leader] - r.JumpCost
	one, two := jump+r.StepCost, jump+2*r.StepCost
	from := before.score[r.margin-ridgeReach-now.slid:]
	scores := now.score[r.margin:][:len(now.power)]
	for bin, power := range now.power {
		near := from[bin : bin+2*ridgeReach+1]
		best := max(0, rank(near[2]-jump), rank(near[1]-one), rank(near[3]-one), rank(near[0]-two), rank(near[4]-two))
		scores[bin] = math.Float32frombits(uint32(best)) - r.JumpCost + power
	}
	now.leader = r.margin + argmax(scores)
}

// rank returns a number's bits, which are in the order of the numbers from 0 up and negative below.
// The largest of several integers is found far faster than that of floats, which might be NaN.
func rank(v float32) int32 { return int32(math.Float32bits(v)) }

// cameFrom returns the place in a hop's scores from which the best path went on to a place in the next, less its slide.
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
		place = r.cameFrom(r.ago(back+1), place-r.ago(back).slid)
	}
	bin, power := place-r.margin, r.ago(r.Lag).power
	left, right := power[max(0, bin-1)], power[min(len(power)-1, bin+1)]
	return (float64(r.lowBin+bin) + float64((right-left)/(left+power[bin]+right+1e-9))) / float64(r.Size)
}

func argmax(values []float32) (best int) {
	highest := values[0]
	for i, v := range values {
		if v > highest {
			best, highest = i, v
		}
	}
	return best
}
