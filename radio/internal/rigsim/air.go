package rigsim

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"strings"
)

const (
	// A sideband filter begins at lowEdgeHz.
	lowEdgeHz = 300
	// cwPitchHz is the pitch of a carrier on the dial, in the CW mode.
	cwPitchHz = 700
	// deviationHz is that of full-scale audio in FM.
	deviationHz = 3000
)

// band returns the frequencies that a VFO passes, from its dial.
func (t Tuning) band() (lowHz, highHz float64) {
	width := float64(t.PassbandHz)
	switch {
	case strings.HasSuffix(t.Mode, "USB"):
		return lowEdgeHz, lowEdgeHz + width
	case strings.HasSuffix(t.Mode, "LSB"):
		return -lowEdgeHz - width, -lowEdgeHz
	}
	return -width / 2, width / 2
}

func (t Tuning) fm() bool { return strings.Contains(t.Mode, "FM") }

// PitchHz returns the audio frequency that a carrier has in a sideband mode.
// It is negative on the wrong side of the dial.
func (t Tuning) PitchHz(carrierHz float64) float64 {
	if strings.HasSuffix(t.Mode, "LSB") {
		return float64(t.DialHz) - carrierHz
	}
	return carrierHz - float64(t.DialHz)
}

// oscillator moves a signal in frequency, with no jump in phase.
type oscillator struct{ turns float64 }

func (o *oscillator) shift(signal []complex128, cyclesPerSample float64) []complex128 {
	moved := make([]complex128, len(signal))
	phase := cmplx.Rect(1, 2*math.Pi*o.turns)
	step := cmplx.Rect(1, 2*math.Pi*cyclesPerSample)
	for i, z := range signal {
		moved[i] = z * phase
		phase *= step
	}
	o.turns = math.Mod(o.turns+cyclesPerSample*float64(len(signal)), 1)
	return moved
}

// filter passes one band of a complex signal.
type filter struct {
	lowHz, highHz float64
	taps, past    []complex128
}

func (f *filter) pass(signal []complex128, lowHz, highHz, rateHz float64) []complex128 {
	if f.taps == nil || lowHz != f.lowHz || highHz != f.highHz {
		f.design(lowHz, highHz, rateHz)
	}
	f.past = append(f.past, signal...)
	passed := make([]complex128, len(signal))
	for i := range passed {
		var sum complex128
		for k, z := range f.past[i : i+len(f.taps)] {
			sum += z * f.taps[k]
		}
		passed[i] = sum
	}
	f.past = append(f.past[:0], f.past[len(signal):]...)
	return passed
}

// design makes a windowed sinc whose skirts are in proportion to its width.
func (f *filter) design(lowHz, highHz, rateHz float64) {
	width := min(1, (highHz-lowHz)/rateHz)
	half := int(6 / width)
	*f = filter{lowHz: lowHz, highHz: highHz, past: make([]complex128, 2*half)}
	for n := half; n >= -half; n-- {
		x := math.Pi * float64(n)
		gain := width
		if n != 0 {
			gain = math.Sin(x*width) / x
		}
		window := 0.54 + 0.46*math.Cos(x/float64(half))
		f.taps = append(f.taps, cmplx.Rect(gain*window, x*(lowHz+highHz)/rateHz))
	}
}

// Receiver turns what is on the air into a radio's audio.
type Receiver struct {
	rateHz, noise float64
	random        *rand.Rand
	mixer, beat   oscillator
	filter        filter
	last          complex128
}

// NewReceiver returns a receiver whose noise is cn0DBHz below a signal of unit power.
func NewReceiver(rateHz int, cn0DBHz float64, seed uint64) *Receiver {
	return &Receiver{
		rateHz: float64(rateHz),
		noise:  math.Sqrt(float64(rateHz) / math.Pow(10, cn0DBHz/10) / 2),
		random: rand.New(rand.NewPCG(seed, 0)),
	}
}

// Hear returns the audio of a VFO, for the next stretch of a baseband signal that arrives on carrierHz.
func (r *Receiver) Hear(t Tuning, signal []complex128, carrierHz float64) []float32 {
	offsetHz := carrierHz - float64(t.DialHz)
	air := r.mixer.shift(signal, offsetHz/r.rateHz)
	if math.Abs(offsetHz) > r.rateHz/2 { // it would fold back into the filter
		clear(air)
	}
	for i := range air {
		air[i] += complex(r.noise*r.random.NormFloat64(), r.noise*r.random.NormFloat64())
	}
	lowHz, highHz := t.band()
	passed := r.filter.pass(air, lowHz, highHz, r.rateHz)
	if t.Mode == "CW" {
		passed = r.beat.shift(passed, cwPitchHz/r.rateHz)
	}
	const volume = 0.2
	audio := make([]float32, len(passed))
	for i, z := range passed {
		level := real(z)
		if t.fm() {
			level = cmplx.Phase(z*cmplx.Conj(r.last)) * r.rateHz / (2 * math.Pi * deviationHz)
		}
		audio[i] = float32(volume * level)
		r.last = z
	}
	return audio
}

// Transmit returns what a VFO makes of some audio, as a baseband signal around carrierHz.
// That is silence if the dial is too far from there for the sample rate.
func Transmit(t Tuning, audio []float32, rateHz int, carrierHz float64) []complex128 {
	rate := float64(rateHz)
	signal := make([]complex128, len(audio))
	offsetHz := float64(t.DialHz) - carrierHz
	if math.Abs(offsetHz) > rate/2 {
		return signal
	}
	var phase float64
	for i, level := range audio {
		signal[i] = complex(2*float64(level), 0) // one sideband of the two is kept
		if t.fm() {
			phase += 2 * math.Pi * deviationHz * float64(level) / rate
			signal[i] = cmplx.Rect(1, phase)
		}
	}
	lowHz, highHz := t.band()
	signal = new(filter).pass(signal, lowHz, highHz, rate)
	return new(oscillator).shift(signal, offsetHz/rate)
}
