package psk

import (
	"math"
	"slices"

	"birdwatch/radio/dsp"
)

// LeastEsN0 is the weakest signal that is told from noise. It is 2 dB under the limit of AO-40's code.
const LeastEsN0 = 0.45

const (
	// The lock is judged every stride symbols. What it has seen fades over memory strides.
	stride, memory = 64, 32
	// mostUneven bounds how much the symbols' power varies beyond what noise explains. Data gives 0,
	// a pair of tones 0.5 or more, and noise 2. A receiver's filter adds a few tenths.
	mostUneven = 0.38
	// leastUneven bounds it below. A signal of constant power that is not BPSK, such as SSTV, seems too even.
	leastUneven = -0.4
	// mostAlike bounds the correlation of near symbols. Random data gives 0, flags and idle bytes 0.5, and a tone 1.
	mostAlike = 0.7
	// Under weakEsN0 only coded data, which is random, can be read, so mostAlikeWeak holds instead.
	weakEsN0, mostAlikeWeak = 2, 0.4
	// That leaves room for mostUnevenWeak, without which so noisy a measure would never give a lock.
	mostUnevenWeak = 0.75
	// mostOpposed bounds it below. Data at a lower speed, in Manchester code, gives under -0.5.
	mostOpposed = -0.33
	// A lock outlasts plainStrides of a bare tone, since data may hold a run of one bit.
	plainStrides = 12
)

// moments are sums over symbols, from which BPSK data is told from whatever else has a line when it is
// squared: a carrier, hum, Morse, speech, narrow noise, or another mode.
type moments struct {
	count  float64
	re, im float64    // power
	change float64    // half the squared change of the real power from one symbol to the next
	lagged [2]float64 // products of the real parts one and two symbols apart
}

// momentsOf takes the first two symbols only as the past of the others.
func momentsOf(symbols []Symbol) moments {
	var m moments
	for i := 2; i < len(symbols); i++ {
		x, y := float64(real(symbols[i].Z)), float64(imag(symbols[i].Z))
		last := float64(real(symbols[i-1].Z))
		change := x*x - last*last
		m.count++
		m.re += x * x
		m.im += y * y
		m.change += change * change / 2
		m.lagged[0] += x * last
		m.lagged[1] += x * float64(real(symbols[i-2].Z))
	}
	return m
}

// add fades the sums by a factor, and adds others.
func (m *moments) add(keep float64, other moments) {
	m.count = keep*m.count + other.count
	m.re = keep*m.re + other.re
	m.im = keep*m.im + other.im
	m.change = keep*m.change + other.change
	for i := range m.lagged {
		m.lagged[i] = keep*m.lagged[i] + other.lagged[i]
	}
}

func (m moments) present() bool { return m.re-m.im > 2*LeastEsN0*m.im && m.re > 1e-18 }

// plain reports whether the symbols are those of a bare tone.
func (m moments) plain() bool { return m.lagged[1] > 0.85*(m.re-m.im) }

// data reports whether the symbols are BPSK data, by a margin in deviations of the measurements.
// A negative margin gives them the benefit of the doubt.
func (m moments) data(margin float64) bool {
	if !m.present() {
		return false
	}
	signal := m.re - m.im
	noise := m.im / signal
	expected := 4*noise + 2*noise*noise
	uneven := m.change*m.count/(signal*signal) - expected
	unevenDoubt := margin * (0.5 + 2.5*expected) / math.Sqrt(m.count)
	alikeDoubt := margin * (0.3 + noise) / math.Sqrt(m.count)
	next, afterNext := m.lagged[0]/signal, m.lagged[1]/signal
	weak := 2*noise*weakEsN0 > 1
	alike, unevenLimit := mostAlike, mostUneven
	if weak {
		unevenLimit = mostUnevenWeak
	}
	if weak && margin > 0 {
		alike = mostAlikeWeak
	}
	return uneven+unevenDoubt < unevenLimit &&
		uneven-min(0, unevenDoubt) > leastUneven &&
		max(math.Abs(next), afterNext)+alikeDoubt < alike &&
		afterNext-alikeDoubt > mostOpposed
}

// IsData reports whether some thousands of symbols are those of BPSK data at their receiver's speed.
func IsData(symbols []Symbol) bool { return momentsOf(symbols).data(-1) }

// lock decides whether data is arriving. The weaker the signal, the more symbols it takes to be sure.
type lock struct {
	held   bool
	judged int64 // symbols
	// latest holds the last strides, and since all of them from when something was first there.
	latest [shown / stride]moments
	since  moments
	plain  int // strides
}

func (l *lock) follow(symbols *dsp.Tape[Symbol]) {
	for ; l.judged+stride <= symbols.End(); l.judged += stride {
		l.judge(momentsOf(symbols.Window(l.judged-2, stride+2)))
	}
}

func (l *lock) judge(newest moments) {
	l.latest[l.judged/stride%int64(len(l.latest))] = newest
	var lately moments
	for _, m := range l.latest {
		lately.add(1, m)
	}
	switch {
	case !lately.present():
		l.held = false
		l.since = moments{}
	case lately.plain():
		l.plain++
		l.held = l.held && l.plain < plainStrides
		l.since = moments{}
	default:
		l.plain = 0
		l.since.add(1-1.0/memory, newest)
		sure := lately.data(4) || l.since.count >= shown && l.since.data(3)
		l.held = sure || l.held && (lately.data(-2) || l.since.data(-2))
	}
}

// lookout sees the line end in the newest audio, seconds before the symbols do.
type lookout struct {
	delayS    float64
	strengths []strength
}

type strength struct {
	timeS float64
	value float32
}

func (l *lookout) note(value float32, timeS float64) {
	l.strengths = append(l.strengths, strength{timeS: timeS, value: value})
	if l.strengths[0].timeS < timeS-l.delayS-1 {
		l.strengths = slices.Delete(l.strengths, 0, 1)
	}
}

// gone reports whether the line has been far weaker of late than it was for the symbols now coming out.
func (l *lookout) gone() bool {
	const lateS, fall = 0.8, 5
	var before, late float32
	for _, s := range l.strengths {
		if s.timeS > l.strengths[len(l.strengths)-1].timeS-lateS {
			late = max(late, s.value)
		} else {
			before = max(before, s.value)
		}
	}
	return before > fall*late
}
