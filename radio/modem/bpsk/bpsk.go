// Package bpsk is AX.25 over BPSK in a sideband receiver's audio, plain or G3RUH-scrambled.
package bpsk

import (
	"birdwatch/decode/hdlc"
	"birdwatch/decode/telemetry"
	"birdwatch/radio/dsp"
	"birdwatch/radio/modem"
	"birdwatch/radio/modem/internal/packet"
	"birdwatch/radio/modem/internal/psk"
	"birdwatch/radio/modem/internal/stream"
)

// Modem is one speed.
type Modem struct {
	Mode            telemetry.Mode
	Baud, MinRateHz int
	// CentreHz is where the carrier is best tuned; it is found from LowHz to HighHz.
	CentreHz, LowHz, HighHz float64
}

// The speeds. 1600 Hz is where the JAS-1 modem expected its carrier.
var (
	Baud1200 = Modem{telemetry.ModeBPSK1200, 1200, 6000, 1600, 600, 2800}
	Baud9600 = Modem{telemetry.ModeBPSK9600, 9600, 32000, 12000, 5500, 17000}
)

const (
	perSymbol = 4
	rollOff   = 0.45
)

type demodulator struct {
	Modem
	front   *psk.Receiver
	finder  *packet.Finder
	symbols dsp.Tape[psk.Symbol]
	level   float32 // as differential detection has it
	// audio is held for a second reading.
	audio       dsp.Tape[float32]
	keptSamples int
	rateHz      int
}

// New returns a demodulator.
func (m Modem) New(o modem.Options) (modem.Demodulator, error) {
	if err := stream.CheckRate(m.Mode, o.RateHz, m.MinRateHz); err != nil {
		return nil, err
	}
	front := psk.Design{
		Baud:      m.Baud,
		PerSymbol: perSymbol,
		Pulse:     stream.RootRaisedCosine(rollOff),
		LowHz:     m.LowHz,
		HighHz:    m.HighHz,
		TopHz:     m.HighHz + 0.75*float64(m.Baud),
		Ridge:     dsp.RidgeOptions{Size: 512, Hop: 128, Lag: 4, StepCost: 1, JumpCost: 20},
		Smooth:    1,
		Group:     8,
		Tolerance: 0.02,
		PhaseSpan: 64,
	}
	d := &demodulator{Modem: m, front: psk.New(front, o.RateHz), level: 1, rateHz: o.RateHz}
	keptS := packet.Reach/float64(m.Baud) + 2*d.front.Delay().Seconds()
	d.keptSamples = int(keptS * float64(o.RateHz))
	d.audio = packet.NewTapeFor[float32](0, d.keptSamples)
	d.symbols = packet.NewTape[psk.Symbol](0)
	// Coherent detection hears most. Differential detection rides through jumps and phase noise.
	slicers := []packet.Slicer{{Repairs: true, Gauge: true}, {Scrambled: true, Repairs: true}, {}, {Scrambled: true}}
	d.finder = packet.NewFinder(packet.Design{Mode: m.Mode, Slicers: slicers}, o.NoRepair, d)
	return stream.New(d, o.RateHz, d.front.Delay()), nil
}

func (d *demodulator) Block(samples []float32) []telemetry.Frame {
	d.audio.Data = append(d.audio.Data, samples...)
	for _, s := range d.front.Process(samples) {
		d.symbols.Add(s)
		if s.Turn < 0 {
			d.level = -d.level
		}
		differential := d.level * max(s.Turn, -s.Turn) / (dsp.Abs(s.Z) + 1e-20)
		d.finder.Push(real(s.Z), real(s.Z), differential, differential)
	}
	d.symbols.Forget(d.finder.Oldest())
	d.audio.Forget(d.audio.End() - int64(d.keptSamples))
	return d.finder.Take()
}

func (d *demodulator) Finish() []telemetry.Frame { return d.finder.Finish() }

func (d *demodulator) Locate(s packet.Stretch) *telemetry.Signal {
	symbols := d.symbols.Window(s.From, s.Len())
	_, esN0 := psk.Measure(symbols)
	carrierHz := float64(symbols[len(symbols)/2].CarrierHz)
	return stream.Signal(symbols[0].TimeS, symbols[len(symbols)-1].TimeS, carrierHz, esN0)
}

func (d *demodulator) Status() modem.Status {
	// The constellation shows any BPSK, but a bare carrier or another framing is no lock.
	const lockEsN0 = 0.8
	s := d.finder.Status()
	s.Eye = nil
	s.CentreHz = d.CentreHz
	measured := d.front.Status(s, lockEsN0)
	if s.Locked && measured.Locked {
		return measured
	}
	s.Locked = false
	s.Receiving = ""
	s.Constellation = measured.Constellation
	return s
}

// Modulate is a [modem.Modulator].
func (m Modem) Modulate(frames [][]byte, w modem.Waveform) ([]float32, error) {
	if err := stream.CheckRate(m.Mode, w.RateHz, m.MinRateHz); err != nil {
		return nil, err
	}
	levels := hdlc.Levels(frames, m.Baud/32, m.Baud/300, w.Scrambled) // a quarter of a second of flags
	baseband := stream.Shape(levels, stream.RootRaisedCosine(0.5), float64(m.Baud), w.RateHz)
	return stream.Upconvert(baseband, w, min(m.CentreHz, float64(w.RateHz)/4)), nil
}
