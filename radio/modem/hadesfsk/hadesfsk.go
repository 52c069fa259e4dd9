// Package hadesfsk is the wide-shift FSK of URESAT-1 and the HADES family, as a
// sideband receiver hears it: two tones anywhere in the audio, either way up.
package hadesfsk

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"birdwatch/decode/fec"
	"birdwatch/decode/hades"
	"birdwatch/decode/telemetry"
	"birdwatch/radio/dsp"
	"birdwatch/radio/modem"
	"birdwatch/radio/modem/internal/stream"
)

// The audio that is searched, and the middle of the two tones that is usual.
const (
	MinRateHz = 6000
	LowHz     = 250
	CentreHz  = 1500
	HighHz    = 3400
)

// Modem is one speed.
type Modem struct {
	Mode telemetry.Mode
	Baud int
	// shiftHz and training are what the modulator sends.
	shiftHz             float64
	training, perSymbol int
}

// The speeds.
var (
	Baud50  = Modem{telemetry.ModeHADES50, 50, 1000, 8, 128}
	Baud200 = Modem{telemetry.ModeHADES200, 200, 1125, 16, 32}
	Baud800 = Modem{telemetry.ModeHADES800, 800, 1600, 32, 16}
)

type demodulator struct {
	Modem
	noRepair bool
	band     *dsp.Downconverter
	centreHz float64
	base     dsp.Tape[complex64]
	search   *search
	// bursts are followed side by side, so that a false sync never swallows the packet behind it.
	bursts []*burst
	counts modem.Counts
	last   modem.Status
}

// maxBursts bounds the work that a signal made of sync words could cause.
const maxBursts = 8

// New returns a demodulator.
func (m Modem) New(o modem.Options) (modem.Demodulator, error) {
	if err := stream.CheckRate(m.Mode, o.RateHz, MinRateHz); err != nil {
		return nil, err
	}
	d := &demodulator{Modem: m, noRepair: o.NoRepair, base: dsp.NewTape[complex64]((knownBits + 4) * m.perSymbol)}
	d.band, d.centreHz = stream.Band(o.RateHz, m.Baud*m.perSymbol, 0, HighHz+500)
	d.search = newSearch(m.perSymbol, (LowHz-d.centreHz)/d.rateHz(), (HighHz-d.centreHz)/d.rateHz(), 1/d.rateHz())
	return stream.New(d, o.RateHz, stream.Seconds(8/float64(m.Baud))), nil
}

func (m Modem) rateHz() float64 { return float64(m.Baud * m.perSymbol) }

func (d *demodulator) Block(samples []float32) (frames []telemetry.Frame) {
	d.base.Data = d.band.Process(d.base.Data, samples)
	for _, found := range d.search.run(&d.base) {
		if len(d.bursts) < maxBursts {
			d.bursts = append(d.bursts, newBurst(found, d.perSymbol, &d.base))
		}
	}
	passed, inside := false, false
	d.bursts = slices.DeleteFunc(d.bursts, func(b *burst) bool {
		if passed {
			return true // it began inside a good packet
		}
		packet, check := b.follow(&d.base, d.noRepair)
		if passed = packet != nil; passed {
			frames = append(frames, d.deliver(b, packet, check))
		} else if b.over && b.sure() && !inside { // data can look like a sync word
			d.counts.Failed++
			d.last = d.describe(b)
		}
		inside = inside || b.sure()
		return b.over
	})
	d.base.Forget(d.base.End() - int64((knownBits+8)*d.perSymbol))
	return frames
}

func (d *demodulator) deliver(b *burst, packet []byte, check telemetry.Check) telemetry.Frame {
	if d.last = d.describe(b); check == telemetry.CheckRepaired {
		d.counts.Repaired++
	} else {
		d.counts.Good++
	}
	_, ebN0 := b.measure()
	return telemetry.Frame{Bytes: packet, Mode: d.Mode, Check: check, Signal: stream.Signal(b.began/d.rateHz(), b.at/d.rateHz(), d.last.CarrierHz, ebN0)}
}

func (d *demodulator) describe(b *burst) modem.Status {
	amplitude, ebN0 := b.measure()
	s := modem.Status{CarrierHz: d.centreHz + (b.tones[0]+b.tones[1])/2*d.rateHz(), EbN0DB: dsp.Decibels(ebN0), HasEbN0: true}
	for _, m := range b.heard[max(0, len(b.heard)-128):] {
		s.Eye = append(s.Eye, (m[1]-m[0])/float32(amplitude+1e-30))
	}
	return s
}

func (d *demodulator) Status() modem.Status {
	s := d.last
	s.Eye, s.Counts = slices.Clone(s.Eye), d.counts
	if i := slices.IndexFunc(d.bursts, (*burst).sure); i >= 0 {
		b := d.bursts[i]
		s = d.describe(b)
		s.Locked, s.Receiving, s.Counts = true, "packet", d.counts
		if s.Counts.Syncs++; len(b.guesses) > 0 {
			g := b.guesses[0]
			s.Receiving, s.Progress = fmt.Sprintf("type %d packet", hades.Type(g.first)), min(1, float64(len(b.heard))/float64(g.bits))
		}
	}
	s.Mode, s.CentreHz = d.Mode, CentreHz
	s.Counts.Syncs += d.counts.Good + d.counts.Repaired + d.counts.Failed
	return s
}

// Modulate is a [modem.Modulator]. The lower tone is a 1, unless the shift is negative.
func (m Modem) Modulate(frames [][]byte, w modem.Waveform) ([]float32, error) {
	if err := stream.CheckRate(m.Mode, w.RateHz, MinRateHz); err != nil {
		return nil, err
	}
	var air []byte
	for _, frame := range frames {
		if len(frame) == 0 {
			return nil, errors.New("a HADES packet needs at least its type byte")
		}
		air = append(air, hades.Burst(frame, m.training)...)
	}
	// A byte more keeps a transmitter's fall from cutting the last bit.
	bits := fec.Unpack(append(air, hades.Training))
	centre, shift := cmp.Or(w.CarrierHz, CentreHz), cmp.Or(w.ShiftHz, m.shiftHz)
	return stream.Tones(w, float64(len(bits))/float64(m.Baud), func(t float64) float64 {
		return centre + shift*(0.5-float64(bits[int(t*float64(m.Baud))]))
	}), nil
}
