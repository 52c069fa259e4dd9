package clean

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"birdwatch/radio/dsp"
)

const (
	// leastExamples are the impulses that it takes to learn their shapes.
	leastExamples = 25
	// Two shapes give an impulse its size and phase, and the third its length. Each takes a little of the signal too.
	mostShapes = 3
	lessonRounds = 4
	// floorShare of the audio's power is taken to lie at every frequency, so that no gauge trusts a stop band.
	floorShare = 0.05
	// leastExplained is the share of the impulses' energy that the shapes must account for.
	leastExplained = 0.85
	// oddRatio over the median marks an example that the shapes do not fit, which is mostly two impulses at once.
	oddRatio = 1.6
)

// lesson is some audio, and the samples at which its impulses' windows begin.
type lesson struct {
	audio  []float32
	stride int
	starts []int
	// whitening turns a window of the audio between the impulses into white noise of power 1.
	whitening mat.TriDense
	meanPower float64
}

// learnShapes returns the shapes of the impulses that peak at some samples, in
// order, or nil if they have none in common. They are the principal components
// of those windows, measured against the audio around them.
func learnShapes(g grid, audio []float32, peaks []int) []shape {
	l := &lesson{audio: audio, stride: g.stride()}
	l.choose(peaks)
	if len(l.starts) < leastExamples || !l.measureBackground(peaks) {
		return nil
	}
	shapes := l.components()
	for range lessonRounds {
		l.align(shapes)
		l.dropOdd(shapes)
		shapes = l.components()
	}
	var before, after float64
	for _, start := range l.starts {
		before += l.misfit(start, nil)
		after += l.misfit(start, shapes)
	}
	background := l.meanPower * float64(len(l.starts)*l.size())
	if before-after < leastExplained*(before-background) {
		return nil
	}
	return shapes
}

// size returns a window's length in samples.
func (l *lesson) size() int { return windowSteps * l.stride }

// choose makes an example of the first peak of each impulse.
func (l *lesson) choose(peaks []int) {
	last := 0
	for _, peak := range peaks {
		if peak-last > l.size() && peak+2*l.size() < len(l.audio) {
			l.starts = append(l.starts, l.crest(peak)-leadSteps*l.stride)
			last = peak
		}
	}
}

// crest returns the top of an impulse's envelope. The highest sample would depend on its phase.
func (l *lesson) crest(near int) (crest int) {
	const smoothSteps = 11
	weights := dsp.Hann(smoothSteps * l.stride)
	var highest float32
	for at := near - doubtSteps*l.stride; at <= near+2*doubtSteps*l.stride; at++ {
		var energy float32
		for i, v := range l.audio[at-len(weights)/2:][:len(weights)] {
			energy += weights[i] * v * v
		}
		if energy >= highest {
			highest = energy
			crest = at
		}
	}
	return crest
}

func (l *lesson) window(start int) []float32 {
	steps := make([]float32, windowSteps)
	for i := range steps {
		steps[i] = l.audio[start+i*l.stride]
	}
	return steps
}

// measureBackground finds the autocorrelation of the audio between the impulses, and reports whether that is usable.
func (l *lesson) measureBackground(peaks []int) bool {
	var lags [windowSteps]float64
	windows := 0
	for start := 0; start+2*l.size() < len(l.audio); start += 2 * l.size() {
		next, _ := slices.BinarySearch(peaks, start-l.size())
		if next < len(peaks) && peaks[next] < start+3*l.size() {
			continue
		}
		steps := slices.Concat(l.window(start), l.window(start+l.size()))
		for lag := range lags {
			lags[lag] += float64(dsp.Dot(steps[:windowSteps], steps[lag:]))
		}
		windows++
	}
	covariance := mat.NewSymDense(windowSteps, nil)
	count := float64(max(1, windows) * windowSteps)
	l.meanPower = lags[0] / count
	for i := range windowSteps {
		for j := range i {
			// The taper keeps the errors of the long lags from making a power negative.
			taper := 1 - float64(i-j)/windowSteps
			covariance.SetSym(i, j, taper*lags[i-j]/count)
		}
		covariance.SetSym(i, i, (1+floorShare)*l.meanPower)
	}
	var root mat.Cholesky
	var lower mat.TriDense
	if windows < leastExamples || !root.Factorize(covariance) {
		return false
	}
	root.LTo(&lower)
	return l.whitening.InverseTri(&lower) == nil
}

// components returns the shapes, leaving out any that chance could have made.
func (l *lesson) components() (shapes []shape) {
	examples := mat.NewDense(windowSteps, len(l.starts), nil)
	for column, start := range l.starts {
		for row, v := range l.window(start) {
			examples.Set(row, column, float64(v))
		}
	}
	var white, directions mat.Dense
	var covariance mat.SymDense
	var eigen mat.EigenSym
	white.Mul(&l.whitening, examples)
	covariance.SymOuterK(1/float64(len(l.starts)), &white)
	if !eigen.Factorize(&covariance, true) {
		return nil
	}
	eigen.VectorsTo(&directions)
	// Noise alone gives eigenvalues up to this (Marchenko and Pastur).
	chance := math.Pow(1+math.Sqrt(windowSteps/float64(len(l.starts))), 2)
	for i, value := range slices.Backward(eigen.Values(nil)) {
		if len(shapes) == mostShapes || value < chance {
			break
		}
		var gauge mat.VecDense
		gauge.MulVec(l.whitening.T(), directions.ColView(i))
		gauge.ScaleVec(1/math.Sqrt(value-1), &gauge)
		shapes = append(shapes, l.shapeOf(gauge.RawVector().Data, value-1))
	}
	return shapes
}

// shapeOf finds the waveform that goes with a gauge, at the full sample rate, by least squares.
func (l *lesson) shapeOf(gauge []float64, prominence float64) shape {
	s := shape{prominence: float32(prominence), samples: make([]float32, l.size())}
	for _, weight := range gauge {
		s.gauge = append(s.gauge, float32(weight))
	}
	var total float32
	for _, start := range l.starts {
		reading := dsp.Dot(s.gauge, l.window(start))
		total += reading * reading
		for i := range s.samples {
			s.samples[i] += reading * l.audio[start+i]
		}
	}
	for i := range s.samples {
		s.samples[i] /= total
	}
	return s
}

// align moves each example a step towards where the shapes fit it best.
func (l *lesson) align(shapes []shape) {
	for i, start := range l.starts {
		var best float32
		for step := -1; step <= 1; step++ {
			tried := max(0, min(len(l.audio)-l.size(), start+step*l.stride))
			window := l.window(tried)
			var fit float32
			for _, s := range shapes {
				reading := dsp.Dot(s.gauge, window)
				fit += reading * reading * s.prominence
			}
			if fit > best {
				best = fit
				l.starts[i] = tried
			}
		}
	}
}

func (l *lesson) dropOdd(shapes []shape) {
	misfits := map[int]float64{}
	var sorted []float64
	for _, start := range l.starts {
		misfits[start] = l.misfit(start, shapes)
		sorted = append(sorted, misfits[start])
	}
	slices.Sort(sorted)
	limit := oddRatio * sorted[len(sorted)/2]
	l.starts = slices.DeleteFunc(l.starts, func(start int) bool { return misfits[start] > limit })
}

// misfit returns the energy that is left of an example without its shapes.
func (l *lesson) misfit(start int, shapes []shape) float64 {
	left := slices.Clone(l.audio[start:][:l.size()])
	for _, s := range shapes {
		reading := dsp.Dot(s.gauge, l.window(start))
		for i, v := range s.samples {
			left[i] -= reading * v
		}
	}
	return float64(dsp.Dot(left, left))
}
