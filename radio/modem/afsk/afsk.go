// Package afsk is AX.25 as Bell 202 tones at 1200 bit/s.
package afsk

import (
	"math"
	"time"

	"birdwatch/decode/hdlc"
	"birdwatch/decode/telemetry"
	"birdwatch/radio/dsp"
	"birdwatch/radio/modem"
	"birdwatch/radio/modem/internal/packet"
	"birdwatch/radio/modem/internal/stream"
	"birdwatch/radio/modem/internal/symbol"
)

const (
	// MinRateHz is the least that carries the tones.
	MinRateHz = 6000
	baud      = 1200
	perSymbol = 8
	markHz    = 1200
	spaceHz   = 2200
	// halfShift is each tone's distance from the middle, in turns a sample.
	halfShift = (spaceHz - markHz) / 2.0 / (baud * perSymbol)
	// period is the samples after which both mixers repeat.
	period = 96
)

// twists are the gains on the mark tone that are tried, since emphasis and phase modulation tilt the two.
var twists = [...]float32{1, 0.7, 1.4, 0.5, 2, 0.35, 2.8}

type demodulator struct {
	band   *dsp.Downconverter
	base   []complex64
	mixer  [period]complex64
	tones  [2]dsp.Tape[complex64] // space and mark, each mixed to 0 Hz
	clock  *symbol.Clock
	next   int64 // the sample at the middle of the next energy
	mean   [2]float32
	alone  [2]slicer
	at     []float64
	bits   dsp.Tape[bit]
	finder *packet.Finder
	soft   []float32
}

// New returns a demodulator.
func New(o modem.Options) (modem.Demodulator, error) {
	if err := stream.CheckRate(telemetry.ModeAFSK1200, o.RateHz, MinRateHz); err != nil {
		return nil, err
	}
	d := &demodulator{
		band:  dsp.NewDownconverter(o.RateHz, baud*perSymbol, (markHz+spaceHz)/2, 750, 1500),
		clock: symbol.NewClock(8, 0.04), bits: dsp.NewTape[bit](2 * lookAround), soft: make([]float32, 0, 16),
	}
	for i := range d.mixer {
		d.mixer[i] = dsp.Phasor(float64(i) * halfShift)
	}
	d.tones = [2]dsp.Tape[complex64]{dsp.NewTape[complex64](perSymbol), dsp.NewTape[complex64](perSymbol)}
	slicers := make([]packet.Slicer, 2+len(twists)+len(d.alone))
	slicers[0].Repairs, slicers[2].Repairs = true, true
	d.finder = packet.NewFinder(telemetry.ModeAFSK1200, o.NoRepair, d.locate, slicers...)
	return stream.New(d, o.RateHz, time.Second/2), nil
}

func (d *demodulator) Block(samples []float32) []telemetry.Frame {
	d.base = d.band.Process(d.base[:0], samples)
	for _, z := range d.base {
		m := d.mixer[d.tones[0].End()%period]
		d.tones[0].Add(dsp.MulConj(z, m))
		d.tones[1].Add(dsp.Mul(z, m))
	}
	d.at = d.at[:0]
	for ; d.next+perSymbol < d.tones[0].End(); d.next += perSymbol / symbol.PerSymbol {
		// Each tone counts against its own level, so that a loud one does not drown the other's timing.
		var swing [2]float32
		for tone := range swing {
			size := dsp.Abs(d.integrate(tone, float64(d.next)))
			d.mean[tone] += (size + 1e-12 - d.mean[tone]) / 256
			swing[tone] = min(2, size/d.mean[tone]-1)
		}
		// The limit makes the clock go by the crossings, and not by overshoot at the edges.
		d.at = d.clock.Push(d.at, min(0.5, (swing[1]-swing[0])*(swing[1]-swing[0])))
	}
	for _, t := range d.at {
		d.decide(t)
	}
	for i := range d.tones {
		d.tones[i].Forget(d.next - int64(d.clock.Delay()+1)*perSymbol)
	}
	d.bits.Forget(d.finder.Oldest() - lookAround)
	return d.finder.Take()
}

// integrate sums a tone over the symbol whose middle is at a sample.
func (d *demodulator) integrate(tone int, middle float64) (sum complex64) {
	first, part := math.Modf(middle + 0.5)
	window := d.tones[tone].Window(int64(first)-perSymbol/2, perSymbol+1)
	for _, z := range window[:perSymbol] {
		sum += z
	}
	return sum + dsp.Scale(window[perSymbol]-window[0], float32(part))
}

func (d *demodulator) decide(t float64) {
	b := bit{timeS: t / baud, tone: [2]complex64{d.integrate(0, t*perSymbol), d.integrate(1, t*perSymbol)}}
	b.toMark = dsp.Phasor(2 * halfShift * (t - 0.5) * perSymbol)
	d.bits.Add(b)
	around := d.bits.Window(d.bits.End()-2*lookAround-1, 2*lookAround+1)
	d.soft = append(d.soft[:0], detect(around), detect(around[1:2*lookAround]))
	space, mark := dsp.Abs(around[lookAround].tone[0]), dsp.Abs(around[lookAround].tone[1])
	for _, twist := range twists {
		d.soft = append(d.soft, twist*mark-space)
	}
	d.finder.Push(append(d.soft, d.alone[0].slice(space), d.alone[1].slice(mark))...)
}

func (d *demodulator) locate(from, to int64) *telemetry.Signal {
	bits := d.bits.Window(from-lookAround, int(to-from))
	return stream.Signal(bits[0].timeS, bits[len(bits)-1].timeS, (markHz+spaceHz)/2, ebN0(bits))
}

func (d *demodulator) Status() modem.Status {
	s := d.finder.Status()
	if s.Locked {
		s.CarrierHz = (markHz + spaceHz) / 2
		s.EbN0DB, s.HasEbN0 = dsp.Decibels(ebN0(d.bits.Window(d.bits.End()-int64(len(s.Eye)), len(s.Eye)))), true
	}
	return s
}

// Modulate is a [modem.Modulator].
func Modulate(frames [][]byte, w modem.Waveform) ([]float32, error) {
	if err := stream.CheckRate(telemetry.ModeAFSK1200, w.RateHz, MinRateHz); err != nil {
		return nil, err
	}
	levels := hdlc.Levels(frames, 32, 3, false)
	w.DriftHzPerS = 0
	return stream.Tones(w, float64(len(levels))/baud, func(t float64) float64 {
		return spaceHz + (markHz-spaceHz)*float64(levels[int(t*baud)])
	}), nil
}
