// Package phase3 is the modem of AMSAT's Phase 3 beacons, uncoded and FEC at
// once, and of FUNcube, which sends the same FEC three times as fast.
package phase3

import (
	"bytes"
	"fmt"

	"birdwatch/decode/crc"
	"birdwatch/decode/fec"
	"birdwatch/decode/p3"
	"birdwatch/decode/telemetry"
	"birdwatch/radio/dsp"
	"birdwatch/radio/modem"
	"birdwatch/radio/modem/internal/psk"
	"birdwatch/radio/modem/internal/stream"
)

// The audio that both modes use.
const (
	MinRateHz = 6000
	LowHz     = 450
	CentreHz  = 1500
	HighHz    = 2750
)

// slideHzPerS is the fastest drift that is followed. A low pass at 435 MHz gives half of it.
const slideHzPerS = 320

// Modem is one of the two modes.
type Modem struct {
	Mode   telemetry.Mode
	design psk.Design
	// reversing is the bit that reverses the phase.
	reversing byte
}

// The modes. Phase 3 filters its Manchester code at 560 Hz.
var (
	Beacon = Modem{telemetry.ModeP3, psk.Design{
		Baud: 400, PerSymbol: 12, Pulse: stream.Manchester(560.0 / 400), LowHz: LowHz, HighHz: HighHz, TopHz: 3600,
		Ridge: dsp.RidgeOptions{Size: 2048, Hop: 512, Lag: 12, StepCost: 2, JumpCost: 30}, Smooth: 6,
		Group: 32, Tolerance: 0.005, PhaseSpan: 160, SlideHzPerS: slideHzPerS,
	}, 1}
	FUNcube = Modem{telemetry.ModeFUNcube, psk.Design{
		Baud: 1200, PerSymbol: 4, Pulse: stream.RootRaisedCosine(0.5), LowHz: LowHz, HighHz: HighHz, TopHz: 3600,
		Ridge: dsp.RidgeOptions{Size: 1024, Hop: 256, Lag: 10, StepCost: 1.5, JumpCost: 30}, Smooth: 4,
		Group: 32, Tolerance: 0.005, PhaseSpan: 128, SlideHzPerS: slideHzPerS,
	}, 0}
)

// New returns a demodulator.
func (m Modem) New(o modem.Options) (modem.Demodulator, error) {
	if err := stream.CheckRate(m.Mode, o.RateHz, MinRateHz); err != nil {
		return nil, err
	}
	d := &demodulator{Modem: m, noRepair: o.NoRepair, front: psk.New(m.design, o.RateHz), symbols: dsp.NewTape[psk.Symbol](kept)}
	d.bits = dsp.NewTape[float32](kept)
	return stream.New(d, o.RateHz, d.front.Delay()), nil
}

// Modulate is a [modem.Modulator]. It sends 512 bytes uncoded and 256 with FEC.
func (m Modem) Modulate(frames [][]byte, w modem.Waveform) ([]float32, error) {
	if err := stream.CheckRate(m.Mode, w.RateHz, MinRateHz); err != nil {
		return nil, err
	}
	idle := fec.Unpack(bytes.Repeat([]byte{p3.Idle}, 50))
	bits := bytes.Clone(idle)
	for _, frame := range frames {
		switch {
		case len(frame) == fec.PayloadBytes:
			bits = append(bits, fec.Encode([fec.PayloadBytes]byte(frame))...)
		case len(frame) == p3.BlockBytes && m.Mode == telemetry.ModeP3:
			bits = append(bits, fec.Unpack(append(p3.SyncBytes(), crc.Append(bytes.Clone(frame))...))...)
		default:
			return nil, fmt.Errorf("%s cannot send a frame of %d bytes", m.Mode, len(frame))
		}
		bits = append(bits, idle...)
	}
	var level byte
	for i, bit := range bits {
		level ^= bit ^ m.reversing ^ 1
		bits[i] = level
	}
	return stream.Upconvert(stream.Shape(bits, m.design.Pulse, float64(m.design.Baud), w.RateHz), w, CentreHz), nil
}
