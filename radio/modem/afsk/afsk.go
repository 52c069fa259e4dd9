// Package afsk is AX.25 as Bell 202 tones at 1200 bit/s, and as satellites with a wrong clock send them.
package afsk

import (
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
	markHz    = 1200
	spaceHz   = 2200
	centreHz  = (markHz + spaceHz) / 2

	// The clock looks from 1122 to 1262 baud. Any wider, and it would find a sideband of the flags.
	mostSlow, mostFast = 0.065, 0.052
	perSymbol          = 8
	// baseHz is the sample rate of the band. All times here are in its samples.
	baseHz = baud * perSymbol
	// keptSymbols are held for a second reading. They allow for a slow clock, and for the look ahead.
	keptSymbols = packet.Reach*9/8 + baud/2
)

// The indices of the tones, which are also the levels that they send.
const space, mark = 0, 1

// twists are the gains on the mark tone that are tried, since emphasis and phase modulation tilt the two.
var twists = [...]float32{1, 0.7, 1.4, 0.5, 2, 0.35, 2.8}

type demodulator struct {
	band  *dsp.Downconverter
	base  dsp.Tape[complex64]
	timer *timer
	// glimpses runs ahead of bits, by as much as the tuner looks ahead.
	glimpses dsp.Tape[glimpse]
	tuner    tuner
	bits     dsp.Tape[bit]
	alone    [2]slicer
	finder   *packet.Finder
	soft     []float32
}

// New returns a demodulator.
func New(o modem.Options) (modem.Demodulator, error) {
	if err := stream.CheckRate(telemetry.ModeAFSK1200, o.RateHz, MinRateHz); err != nil {
		return nil, err
	}
	d := &demodulator{
		band:     dsp.NewDownconverter(o.RateHz, baseHz, centreHz, 750, 1500),
		timer:    newTimer(),
		alone:    [2]slicer{newSlicer(0.1), newSlicer(0.1)},
		glimpses: packet.NewTapeFor[glimpse](2*tunerReach+1, keptSymbols),
		base:     packet.NewTapeFor[complex64](0, keptSymbols*perSymbol),
		bits:     packet.NewTape[bit](packet.Shown),
	}
	slicers := make([]packet.Slicer, 2+len(twists)+len(d.alone))
	slicers[0].Repairs = true
	slicers[0].Gauge = true
	for i, twist := range twists {
		slicers[2+i].Repairs = twist == 1
		slicers[2+i].Gauge = twist == 0.5 || twist == 2
	}
	for i := range d.alone {
		slicers[2+len(twists)+i].Gauge = true
	}
	d.finder = packet.NewFinder(packet.Design{Mode: telemetry.ModeAFSK1200, Slicers: slicers}, o.NoRepair, d)
	return stream.New(d, o.RateHz, time.Second/2), nil
}

func (d *demodulator) Block(samples []float32) []telemetry.Frame {
	held := len(d.base.Data)
	d.base.Data = d.band.Process(d.base.Data, samples)
	for _, g := range d.timer.process(d.base.Data[held:]) {
		d.glimpses.Add(g)
		d.tuner.slide(g, d.glimpses.At(d.glimpses.End()-2*tunerReach-1))
		if d.glimpses.End() > tunerReach {
			d.decide()
		}
	}
	d.base.Forget(d.base.End() - keptSymbols*perSymbol)
	d.glimpses.Forget(d.bits.End() - keptSymbols)
	d.bits.Forget(d.finder.Oldest() - lookAround)
	return d.finder.Take()
}

// decide measures the next bit, and gives the finder the one that it completes the surroundings of.
func (d *demodulator) decide() {
	next := d.bits.End()
	g := d.glimpses.At(next)
	tones := d.tuner.tonesAt(next, baseHz/g.period)
	d.bits.Add(measure(&d.base, g.middle, g.period, tones, d.bits.At(next-1).start))

	wide, narrow := detect(d.bits.Window(next-2*lookAround, 2*lookAround+1))
	d.soft = append(d.soft[:0], wide, narrow)
	// The plainer slicers keep to the usual tones, so that a wrong guess at them loses no clear frame.
	size := d.glimpses.At(next - lookAround).size
	for _, twist := range twists {
		d.soft = append(d.soft, twist*size[mark]-size[space])
	}
	d.soft = append(d.soft, d.alone[space].slice(size[space]), d.alone[mark].slice(size[mark]))
	d.finder.Push(d.soft...)
}

func (d *demodulator) Finish() []telemetry.Frame { return d.finder.Finish() }

func (d *demodulator) Locate(s packet.Stretch) *telemetry.Signal {
	bits := d.bits.Window(s.From-lookAround, s.Len())
	return stream.Signal(bits[0].start/baseHz, bits[len(bits)-1].start/baseHz, centreHz, ebN0(bits))
}

func (d *demodulator) Reread(core, whole packet.Stretch) []float32 {
	known := d.glimpses.Window(core.From-lookAround, core.Len())
	rough := symbol.Between(known[0].middle, known[len(known)-1].middle, len(known))
	var heard tuner
	for _, g := range known {
		heard.slide(g, glimpse{})
	}
	tones := heard.likeliest(baseHz / rough.Period)
	grid := symbol.Fit(rough, len(known), func(t float64) float32 {
		b := measure(&d.base, t, rough.Period, tones, 0)
		swing := dsp.Abs(b.tone[mark]) - dsp.Abs(b.tone[space])
		return swing * swing
	})

	bits := make([]bit, whole.Len()+2*lookAround)
	first := int(whole.From-core.From) - lookAround
	for i := range bits {
		bits[i] = measure(&d.base, grid.At(float64(first+i)), grid.Period, tones, bits[max(0, i-1)].start)
	}
	return clearest(bits, int(core.From-whole.From), core.Len())
}

func (d *demodulator) Status() modem.Status {
	s := d.finder.Status()
	if s.Locked {
		s.CarrierHz = centreHz
		s.EbN0DB = dsp.Decibels(ebN0(d.bits.Window(d.bits.End()-int64(len(s.Eye)), len(s.Eye))))
		s.HasEbN0 = true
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
