// Package fsk is the modes that an FM receiver's discriminator gives as
// baseband: G3RUH AX.25, CC1100 packets, and the Manchester uplink of JAS-1.
package fsk

import (
	"time"

	"birdwatch/decode/hdlc"
	"birdwatch/decode/telemetry"
	"birdwatch/radio/dsp"
	"birdwatch/radio/modem"
	"birdwatch/radio/modem/internal/packet"
	"birdwatch/radio/modem/internal/repair"
	"birdwatch/radio/modem/internal/stream"
)

// Modem is one AX.25 mode.
type Modem struct {
	Mode            telemetry.Mode
	Baud, MinRateHz int
	manchester      bool
}

// The modes.
var (
	Baud4800   = Modem{telemetry.ModeFSK4800, 4800, 8000, false}
	Baud9600   = Modem{telemetry.ModeFSK9600, 9600, 16000, false}
	Baud19200  = Modem{telemetry.ModeFSK19200, 19200, 32000, false}
	Manchester = Modem{telemetry.ModeManchester, 1200, 6000, true}
)

type demodulator struct {
	front     *frontEnd
	finder    *packet.Finder
	symbols   dsp.Tape[sample]
	equaliser equaliser
	equalised dsp.Tape[float32]
}

// New returns a demodulator.
func (m Modem) New(o modem.Options) (modem.Demodulator, error) {
	if err := stream.CheckRate(m.Mode, o.RateHz, m.MinRateHz); err != nil {
		return nil, err
	}
	d := &demodulator{
		front:     newFrontEnd(m.Baud, o.RateHz, m.manchester),
		symbols:   packet.NewTape[sample](0),
		equaliser: newEqualiser(),
		equalised: packet.NewTape[float32](0),
	}
	each := packet.Slicer{Scrambled: !m.manchester, Repairs: true}
	// The equaliser can be led astray for a while, so it is not the only gauge.
	gauge := each
	gauge.Gauge = true
	design := packet.Design{
		Mode:     m.Mode,
		Slicers:  []packet.Slicer{gauge, gauge, each},
		Floating: !m.manchester,
	}
	d.finder = packet.NewFinder(design, o.NoRepair, d)
	return stream.New(d, o.RateHz, time.Second), nil
}

func (d *demodulator) Block(samples []float32) []telemetry.Frame {
	for _, s := range d.front.process(samples) {
		d.symbols.Add(s)
		// Three guesses at the channel: whatever the equaliser has learnt, as designed, and narrower.
		before, centre, after, equalised := d.equaliser.push(s)
		d.equalised.Add(equalised)
		d.finder.Push(equalised, centre, centre-0.18*(before+after))
	}
	d.symbols.Forget(d.finder.Oldest())
	d.equalised.Forget(d.finder.Oldest())
	return d.finder.Take()
}

func (d *demodulator) Finish() []telemetry.Frame { return d.finder.Finish() }

func (d *demodulator) Locate(s packet.Stretch) *telemetry.Signal {
	_, clarity := repair.Clarity(d.equalised.Window(s.From, s.Len()))
	return stream.Signal(d.symbols.At(s.From).timeS, d.symbols.At(s.To-1).timeS, 0, clarity/2)
}

func (d *demodulator) Reread(core, whole packet.Stretch) []float32 {
	return d.front.reread(d.symbols.At(core.From).timeS, d.symbols.At(core.To-1).timeS, core, whole)
}

func (d *demodulator) Status() modem.Status { return withEbN0(d.finder.Status()) }

// withEbN0 measures the eye. That is the audio's Eb/N0, which is not that of the radio signal before the discriminator.
func withEbN0(s modem.Status) modem.Status {
	if s.Locked {
		_, clarity := repair.Clarity(s.Eye)
		s.EbN0DB, s.HasEbN0 = dsp.Decibels(clarity/2), true
	}
	return s
}

// Modulate is a [modem.Modulator].
func (m Modem) Modulate(frames [][]byte, w modem.Waveform) ([]float32, error) {
	if err := stream.CheckRate(m.Mode, w.RateHz, m.MinRateHz); err != nil {
		return nil, err
	}
	levels := hdlc.Levels(frames, max(32, m.Baud/80), 4, !m.manchester)
	return stream.Shape(levels, pulse(m.manchester), float64(m.Baud), w.RateHz), nil
}
