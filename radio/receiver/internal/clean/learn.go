package clean

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"birdwatch/radio/dsp"
)

const (
	// leastExamples are the impulses that it takes to learn their shapes.
	leastExamples = 20
	// floorShare of the audio's power is taken to lie at every frequency, so that no gauge trusts a stop band.
	floorShare = 0.05
	// leastExplained is the share of an ordinary impulse's energy that the shapes must account for.
	leastExplained = 0.85
)

// lesson is some audio, and the samples at which its impulses' windows begin.
type lesson struct {
	audio  []float32
	stride int
	starts []int
	// precision is the inverse covariance of a window of the audio between the impulses, and meanPower that audio's.
	precision mat.SymDense
	meanPower float64
}

// learnShapes returns the shapes of the impulses that peak at some samples, in
// order. It returns nil if they are too few, or have not all come through one narrow filter.
func learnShapes(g grid, audio []float32, peaks []int) []shape {
	l := &lesson{audio: audio, stride: g.stride()}
	l.choose(peaks)
	if len(l.starts) < leastExamples || !l.measureBackground(peaks) {
		return nil
	}
	r := fitResponse(l.windows(), &l.precision)
	if r == nil {
		return nil
	}
	shapes := l.shapesOf(r)
	if !l.explainedBy(shapes) {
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

// shifted returns where an example's window begins at one of its shifts.
func (l *lesson) shifted(start, shift int) int { return start + (shift-shifts/2)*l.stride }

// windows returns a row for each shift of each example.
func (l *lesson) windows() *mat.Dense {
	var values []float64
	for _, start := range l.starts {
		for shift := range shifts {
			for _, v := range l.window(l.shifted(start, shift)) {
				values = append(values, float64(v))
			}
		}
	}
	return mat.NewDense(len(l.starts)*shifts, windowSteps, values)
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
	return windows >= leastExamples && root.Factorize(covariance) && root.InverseTo(&l.precision) == nil
}

// shapesOf mixes a response's copies into shapes whose readings are independent, with an impulse and without.
func (l *lesson) shapesOf(r response) (shapes []shape) {
	copies := r.copies()
	var gauges, overlap, mixtures mat.Dense
	gauges.Mul(copies, &l.precision)
	overlap.Mul(&gauges, copies.T())
	var eigen mat.EigenSym
	if !eigen.Factorize(mat.NewSymDense(sparkSteps, overlap.RawMatrix().Data), true) {
		return nil
	}
	eigen.VectorsTo(&mixtures)
	for i, prominence := range eigen.Values(nil) {
		var gauge, waveform mat.VecDense
		gauge.MulVec(gauges.T(), mixtures.ColView(i))
		gauge.ScaleVec(1/prominence, &gauge)
		waveform.MulVec(copies.T(), mixtures.ColView(i))
		if prominence > 0.1 { // a fainter one would never be told from the background
			shapes = append(shapes, shape{
				gauge:   toFloat32(&gauge),
				samples: l.atEverySample(toFloat32(&waveform)),
				spread:  1 / prominence,
			})
		}
	}
	return shapes
}

func toFloat32(v *mat.VecDense) []float32 {
	values := make([]float32, v.Len())
	for i := range values {
		values[i] = float32(v.AtVec(i))
	}
	return values
}

func (l *lesson) atEverySample(steps []float32) []float32 {
	if l.stride == 1 {
		return steps
	}
	resampler := dsp.NewResampler(stepsPerS, stepsPerS*l.stride, 0.4*stepsPerS, 0.6*stepsPerS)
	samples := make([]float32, l.size())
	copy(samples, resampler.Flush(resampler.Process(nil, steps)))
	return samples
}

// explainedBy reports whether the shapes account for most examples, between the steps as well as at them.
func (l *lesson) explainedBy(shapes []shape) bool {
	background := l.meanPower * float64(l.size())
	explained := 0
	for _, start := range l.starts {
		best := 0.0
		for shift := range shifts {
			best = max(best, l.removable(l.shifted(start, shift), shapes))
		}
		whole := l.audio[start:][:l.size()]
		if best > leastExplained*(float64(dsp.Dot(whole, whole))-background) {
			explained++
		}
	}
	return 2*explained > len(l.starts)
}

// removable returns the energy that the shapes take out of a window.
func (l *lesson) removable(start int, shapes []shape) float64 {
	whole := l.audio[start:][:l.size()]
	left := slices.Clone(whole)
	steps := l.window(start)
	for _, s := range shapes {
		reading := dsp.Dot(s.gauge, steps)
		for i, v := range s.samples {
			left[i] -= reading * v
		}
	}
	return float64(dsp.Dot(whole, whole) - dsp.Dot(left, left))
}
