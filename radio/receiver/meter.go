package receiver

import (
	"math"
	"math/bits"

	"birdwatch/radio/dsp"
)

const (
	// floorDB stands for digital silence, which has no logarithm.
	floorDB = -120
	// clippedShare of the samples at the limit is more than peaks just touching it.
	clippedShare = 0.01
	// recentGlances is how many glances the live survey remembers.
	recentGlances = 12
	// displayBins is more than a terminal has columns, even in braille.
	displayBins = 512
)

// meter keeps the latest audio for the display, which is worked out only on
// request, and glances at it twice a second to survey the whole stream.
type meter struct {
	rateHz int
	latest []float32 // a ring
	next   int
	offset float32 // the DC offset that was taken out
	toGo   int     // samples until the next glance

	fft      *dsp.FFT
	window   []float32
	scratch  []complex64
	now      survey
	recent   survey
	whole    survey
	loudest  float64 // mean power of the loudest glance
	nowStale bool
	seq      int64
}

func newMeter(rateHz int) *meter {
	n := max(256, 1<<bits.Len(uint(rateHz/16))) // bins of 8 to 16 Hz
	m := &meter{
		rateHz: rateHz, latest: make([]float32, n), toGo: n,
		fft: dsp.NewFFT(n), window: dsp.Hann(n), scratch: make([]complex64, n),
	}
	for _, s := range []*survey{&m.now, &m.recent, &m.whole} {
		s.bins = make([]float32, n/2)
		s.binHz = m.binHz()
	}
	return m
}

func (m *meter) binHz() float64 { return float64(m.rateHz) / float64(len(m.latest)) }

// add takes conditioned samples. The survey serves only to explain a lack of
// frames, so it is left out unless wanted.
func (m *meter) add(samples []float32, offset float32, surveying bool) {
	m.offset = offset
	for len(samples) > 0 {
		n := copy(m.latest[m.next:], samples[:min(len(samples), m.toGo)])
		samples, m.next, m.nowStale = samples[n:], (m.next+n)%len(m.latest), true
		if m.toGo -= n; m.toGo == 0 {
			m.toGo = max(m.rateHz/2, len(m.latest))
			if surveying {
				m.glance()
			}
		}
	}
}

func (m *meter) glance() {
	now := m.current()
	now.shape(m.latest, m.next, m.rateHz)
	m.recent.blend(now, recentGlances)
	m.whole.blend(now, math.Inf(1))
	m.loudest = max(m.loudest, now.power)
}

// current returns the survey of the latest audio alone.
func (m *meter) current() *survey {
	if !m.nowStale {
		return &m.now
	}
	m.nowStale = false
	m.seq++
	n := len(m.latest)
	for i, w := range m.window {
		m.scratch[i] = complex(w*m.latest[(m.next+i)&(n-1)], 0)
	}
	m.fft.Forward(m.scratch)
	for i := range m.now.bins {
		m.now.bins[i] = dsp.Power(dsp.Scale(m.scratch[i], 4/float32(n)))
	}
	m.now.power, m.now.clipped = dsp.MeanPower(m.latest), m.clipped()
	return &m.now
}

// clipped returns the share of the latest samples that sit on a flat top. That
// is usually full scale, but audio may have been turned down after clipping.
func (m *meter) clipped() float64 {
	var peak float32
	for _, x := range m.latest {
		peak = max(peak, x+m.offset, -x-m.offset)
	}
	if peak < 0.05 { // coarse steps look flat too
		return 0
	}
	atPeak := 0
	for _, x := range m.latest {
		if max(x+m.offset, -x-m.offset) >= 0.98*peak {
			atPeak++
		}
	}
	share := float64(atPeak) / float64(len(m.latest))
	// A clean tone spends up to a third of its samples there, as the rate falls.
	if (peak < 0.98 || peak > 1.1) && share < 0.55 {
		return 0
	}
	return share
}

// spectrumDB returns the latest spectrum from 0 Hz to about spanHz, and its exact span.
func (m *meter) spectrumDB(spanHz float64) ([]float32, float64) {
	bins := m.current().bins
	bins = bins[:min(len(bins), int(spanHz/m.binHz()))]
	group := (len(bins) + displayBins - 1) / displayBins
	out := make([]float32, len(bins)/group)
	for i := range out {
		var sum float32
		for _, p := range bins[i*group : (i+1)*group] {
			sum += p
		}
		out[i] = float32(decibels(float64(sum)))
	}
	return out, float64(len(out)*group) * m.binHz()
}

func decibels(power float64) float64 { return max(floorDB, 10*math.Log10(power)) }
