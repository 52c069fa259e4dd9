package clean

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"birdwatch/radio/dsp"
)

const (
	lowestHz = 40
	// prominence is a peak's power over that of the bins beside it.
	prominence = 4
	// faintest is the share of the audio's power under which a line does no harm.
	faintest = 0.002
	// driftHz is how far a line may move between two glances.
	driftHz = 15
	// A suspect is forgotten after it is missing from so many glances in a row, and stands once it is in so many.
	mostMisses, leastSightings = 3, 3
	// retryGlances pass between examinations of a suspect that is not steady.
	retryGlances = 3
)

// survey looks at the spectrum of the cleaned audio, and lists the peaks that
// keep coming back. It costs one transform a second, so that the dearer examination is seldom needed.
type survey struct {
	grid   grid
	topBin int
	// latest is a ring of two transforms' worth of audio.
	latest []float32
	next   int

	fft     *dsp.FFT
	window  []float32
	scratch []complex64
	// bins is the spectrum, in which a tone's peak reads its mean square.
	bins []float64
	// power is the mean square of the band that is surveyed.
	power    float64
	suspects []*suspect
}

// suspect is a peak that has been seen in some glances.
type suspect struct {
	// firstSeen is a block's number, and sightings are those within [Persistence], oldest first.
	firstSeen int64
	sightings []peak
	misses    int
	// rest is the glances until it may be examined again.
	rest int
}

type peak struct {
	hz, power float64
	block     int64
}

func newSurvey(g grid, topHz float64) *survey {
	size := max(64, 1<<bits.Len(uint(g.rateHz/6))) // bins of 3 to 6 Hz
	topBin := min(size/2-1, int(topHz*float64(size)/float64(g.rateHz))+sideTo)
	return &survey{
		grid:    g,
		topBin:  topBin,
		latest:  make([]float32, 2*size),
		fft:     dsp.NewFFT(size),
		window:  dsp.Hann(size),
		scratch: make([]complex64, size),
		bins:    make([]float64, topBin+1),
	}
}

func (s *survey) add(samples []float32) {
	samples = samples[max(0, len(samples)-len(s.latest)):]
	for len(samples) > 0 {
		n := copy(s.latest[s.next:], samples)
		s.next = (s.next + n) % len(s.latest)
		samples = samples[n:]
	}
}

// glance brings the suspects up to date, at the given block.
func (s *survey) glance(now int64) {
	s.measure()
	peaks := s.peaks(now)
	// The longest known choose first, so that a peak of noise does not take a line from its suspect.
	for _, known := range s.suspects {
		known.rest--
		known.misses++
		i := strongestNear(peaks, known.latestHz())
		if i >= 0 {
			known.see(peaks[i], now-s.grid.blocksIn(Persistence))
			peaks = slices.Delete(peaks, i, i+1)
		}
	}
	s.suspects = slices.DeleteFunc(s.suspects, func(known *suspect) bool { return known.misses >= mostMisses })
	for _, p := range peaks {
		s.suspects = append(s.suspects, &suspect{firstSeen: now, sightings: []peak{p}})
	}
}

// measure transforms the two halves of the ring at once, as the real and the
// imaginary part. A bin and its mirror image then hold the sum of their powers.
func (s *survey) measure() {
	size := len(s.window)
	mask := len(s.latest) - 1
	for i, w := range s.window {
		s.scratch[i] = complex(w*s.latest[(s.next+i)&mask], w*s.latest[(s.next+size+i)&mask])
	}
	s.fft.Forward(s.scratch)
	const hannWidth = 1.5 // bins
	scale := 2 / float64(size) / float64(size)
	s.power = 0
	for i := 1; i < len(s.bins); i++ {
		s.bins[i] = scale * (float64(dsp.Power(s.scratch[i])) + float64(dsp.Power(s.scratch[size-i])))
		s.power += s.bins[i] / hannWidth
	}
}

// The bins either side that a peak is compared with: outside its own lobe, and short of the next harmonic of the mains.
const sideFrom, sideTo = 3, 5

func (s *survey) peaks(now int64) (found []peak) {
	binHz := float64(s.grid.rateHz) / float64(len(s.window))
	// Strong lines must not hide weak ones, so faintness is judged by what lies between the peaks.
	between := s.power
	for i := max(sideTo, int(lowestHz/binHz)); i+sideTo < len(s.bins); i++ {
		left, here, right := s.bins[i-1], s.bins[i], s.bins[i+1]
		if here <= left || here < right || here <= prominence*s.beside(i) {
			continue
		}
		// The logarithm of a Hann window's lobe is nearly a parabola.
		rise, fall := math.Log(here/(left+1e-30)), math.Log(here/(right+1e-30))
		offset := (rise - fall) / (2*(rise+fall) + 1e-30)
		found = append(found, peak{hz: (float64(i) + offset) * binHz, power: here, block: now})
		between -= here
	}
	least := max(faintest*between, faintest*faintest*s.power)
	found = slices.DeleteFunc(found, func(p peak) bool { return p.power < least })
	slices.SortFunc(found, func(a, b peak) int { return cmp.Compare(b.power, a.power) })
	return found[:min(len(found), 2*maxLines)]
}

func (s *survey) beside(bin int) float64 {
	var sum float64
	for i := sideFrom; i <= sideTo; i++ {
		sum += s.bins[bin-i] + s.bins[bin+i]
	}
	return sum / (2 * (sideTo - sideFrom + 1))
}

// strongestNear takes peaks that are sorted from the strongest, and returns -1 if none is near.
func strongestNear(peaks []peak, hz float64) int {
	return slices.IndexFunc(peaks, func(p peak) bool { return math.Abs(p.hz-hz) < driftHz })
}

// standing returns the suspects that are more than chance, strongest first.
func (s *survey) standing() []*suspect {
	return s.those(func(known *suspect) bool { return len(known.sightings) >= leastSightings })
}

// due returns the suspects that have been seen in most glances for some blocks, and gives them a rest.
func (s *survey) due(now, blocks int64) []*suspect {
	glances := int(float64(blocks) / s.grid.blocksPerS())
	due := s.those(func(known *suspect) bool {
		return now-known.firstSeen >= blocks && known.rest <= 0 && 2*len(known.sightings) > glances
	})
	for _, known := range due {
		known.rest = retryGlances
	}
	return due
}

// fromTheStart returns the suspects that have been in most glances of a short stream.
func (s *survey) fromTheStart() []*suspect {
	most := 0
	for _, known := range s.suspects {
		most = max(most, len(known.sightings))
	}
	return s.those(func(known *suspect) bool { return 3*len(known.sightings) > 2*most })
}

func (s *survey) those(wanted func(*suspect) bool) (chosen []*suspect) {
	for _, known := range s.suspects {
		if wanted(known) {
			chosen = append(chosen, known)
		}
	}
	slices.SortStableFunc(chosen, func(a, b *suspect) int { return cmp.Compare(b.power(), a.power()) })
	return chosen
}

func (s *survey) forget(gone *suspect) {
	s.suspects = slices.DeleteFunc(s.suspects, func(known *suspect) bool { return known == gone })
}

// see adds a sighting, and drops those from before a block.
func (s *suspect) see(p peak, oldest int64) {
	s.sightings = slices.DeleteFunc(s.sightings, func(old peak) bool { return old.block < oldest })
	s.sightings = append(s.sightings, p)
	s.misses = 0
}

func (s *suspect) earliestHz() float64 { return s.sightings[0].hz }

func (s *suspect) latestHz() float64 { return s.sightings[len(s.sightings)-1].hz }

func (s *suspect) power() float64 {
	var sum float64
	for _, p := range s.sightings {
		sum += p.power
	}
	return sum / float64(len(s.sightings))
}
