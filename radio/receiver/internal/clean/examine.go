package clean

import (
	"math"
	"math/cmplx"
	"time"
)

const (
	// leastRatio is a line's power over the noise in the probe's 37 Hz. That is 20 dB under the noise of an SSB filter.
	leastRatio = 0.7
	// mostKeying is how much more a line may vary in size than in phase, as a share of its power.
	// Morse gives 0.2 or more, a tone of slow FSK about the same, and a birdie under AGC 0.01.
	mostKeying = 0.1
	// leastShare of its mean amplitude must be there in every second.
	leastShare = 0.4
	// settling is the blocks that a tracker needs before its predictions count.
	settling = 5
)

// examine follows a suspect from a block to the end of the history. It returns
// a notch that is locked to it, or nil if it was not steady all that time.
func examine(g grid, h *history, from int64, nearHz float64) *notch {
	n := newNotch(g, acquire(g, h, from, nearHz))
	for i := from; i+1 < h.end; i++ {
		n.follow(h.at(i), h.at(i+1))
	}
	if !n.judge() {
		return nil
	}
	return n
}

// acquire returns the exact frequency of a line, from the second that begins at a block.
func acquire(g grid, h *history, from int64, nearHz float64) (hz float64) {
	const stepHz = 0.2
	p := newProbe(g, nearHz)
	var measured []complex128
	for i := from; i+1 < min(h.end, from+g.blocksIn(time.Second)); i++ {
		measured = append(measured, p.measure(h.at(i), h.at(i+1)))
	}
	hz = nearHz
	strongest := 0.0
	for tried := nearHz - driftHz; tried <= nearHz+driftHz; tried += stepHz {
		turn := cmplx.Rect(1, 2*math.Pi*tried/g.blocksPerS())
		var sum complex128
		for _, z := range measured {
			sum = sum*turn + z
		}
		if power(sum) > strongest {
			hz = tried
			strongest = power(sum)
		}
	}
	return hz
}

// record tells a steady line from a keyed one. Noise and other signals move a
// line's measurement as much along its phase as across it. Keying moves it only along.
type record struct {
	blocks, blocksPerS int64
	// The sums of the measurements, along the predicted phase and across it.
	along, alongSquared, acrossSquared float64
	// second is the sum along in the second so far, and weakest the least mean of any whole one.
	second, weakest float64
}

func newRecord(g grid) record {
	return record{blocks: -settling, blocksPerS: g.blocksIn(time.Second), weakest: math.Inf(1)}
}

func (r *record) add(measured, predicted complex128) {
	r.blocks++
	if r.blocks <= 0 {
		return
	}
	z := measured * cmplx.Conj(predicted) / complex(math.Sqrt(power(predicted))+1e-20, 0)
	r.along += real(z)
	r.alongSquared += real(z) * real(z)
	r.acrossSquared += imag(z) * imag(z)
	r.second += real(z)
	if r.blocks%r.blocksPerS == 0 {
		r.weakest = min(r.weakest, r.second/float64(r.blocksPerS))
		r.second = 0
	}
}

func (r *record) verdict() (amplitude float64, steady bool) {
	count := float64(max(1, r.blocks))
	amplitude = r.along / count
	linePower := amplitude * amplitude
	across := r.acrossSquared / count
	keying := r.alongSquared/count - linePower - across
	standsOut := amplitude > 0 && linePower > leastRatio*2*across
	return amplitude, standsOut && keying < mostKeying*linePower && r.weakest > leastShare*amplitude
}
