package fsk

import (
	"bytes"
	"math/bits"
	"slices"
	"time"

	"birdwatch/decode/cc1100"
	"birdwatch/decode/fec"
	"birdwatch/decode/telemetry"
	"birdwatch/radio/dsp"
	"birdwatch/radio/modem"
	"birdwatch/radio/modem/internal/packet"
	"birdwatch/radio/modem/internal/repair"
	"birdwatch/radio/modem/internal/stream"
)

const (
	// The sync word comes once after the preamble, or twice.
	syncOnce, syncTwice = 0xAAAA<<16 | cc1100.Sync, cc1100.Sync<<16 | cc1100.Sync
	syncErrors          = 3
	// judged is the symbols around a sync word that must look like a signal.
	judged = 96
)

// start is the symbol after a sync word, and the signal's polarity.
type start struct {
	at    int64
	sign  float32
	timeS float64
}

type chipDemodulator struct {
	front     *frontEnd
	soft      dsp.Tape[float32]
	recent    uint32
	pending   []start
	busyUntil int64
	counts    modem.Counts
}

// NewCC1100 returns a demodulator of CC1100 packets with a length byte, whitened or not and coded or not.
func NewCC1100(o modem.Options) (modem.Demodulator, error) {
	if err := stream.CheckRate(telemetry.ModeCC1100, o.RateHz, Baud9600.MinRateHz); err != nil {
		return nil, err
	}
	return stream.New(&chipDemodulator{front: newFrontEnd(Baud9600.Baud, o.RateHz, false), soft: dsp.NewTape[float32](2 * judged)}, o.RateHz, time.Second), nil
}

func (d *chipDemodulator) Block(samples []float32) (frames []telemetry.Frame) {
	for _, s := range d.front.process(samples) {
		d.soft.Add(s.centre)
		d.recent = d.recent<<1 | uint32(repair.Level(s.centre))
		for _, word := range [2]uint32{syncOnce, syncTwice} {
			if wrong := bits.OnesCount32(d.recent ^ word); wrong <= syncErrors {
				d.pending = append(d.pending, start{d.soft.End(), 1, s.timeS})
			} else if wrong >= 32-syncErrors {
				d.pending = append(d.pending, start{d.soft.End(), -1, s.timeS})
			}
		}
	}
	for ; len(d.pending) > 0 && d.pending[0].at+cc1100.MaxBits <= d.soft.End(); d.pending = d.pending[1:] {
		frames = append(frames, d.read(d.pending[0])...)
	}
	d.soft.Forget(d.soft.End() - cc1100.MaxBits - 2*judged)
	return frames
}

func (d *chipDemodulator) read(s start) []telemetry.Frame {
	if _, clarity := repair.Clarity(d.soft.Window(s.at-judged/2, judged)); s.at < d.busyUntil || clarity < packet.LeastClarity {
		return nil
	}
	soft := slices.Clone(d.soft.Window(s.at, cc1100.MaxBits))
	for i := range soft {
		soft[i] *= s.sign
	}
	payload, length := cc1100.Decode(soft)
	if payload == nil {
		// Chance finds a sync word in any long signal, but not with a preamble before it.
		if doubled := len(d.pending) > 1 && d.pending[1].at == s.at+16; !doubled && d.afterPreamble(s) {
			d.counts.Failed++
		}
		return nil
	}
	d.counts.Good++
	d.busyUntil = s.at + int64(length)
	_, clarity := repair.Clarity(soft[:length])
	signal := stream.Signal(s.timeS, s.timeS+float64(length)/d.front.baud, 0, clarity/2*float64(length)/float64(8*(len(payload)+3)))
	return []telemetry.Frame{{Bytes: payload, Mode: telemetry.ModeCC1100, Check: telemetry.CheckOK, Signal: signal}}
}

func (d *chipDemodulator) afterPreamble(s start) bool {
	soft, changes := d.soft.Window(s.at-48, 16), 0
	for i := 1; i < len(soft); i++ {
		changes += int(repair.Level(soft[i]) ^ repair.Level(soft[i-1]))
	}
	return changes >= len(soft)-3
}

func (d *chipDemodulator) Status() modem.Status {
	s := packet.Eye(d.soft.Window(d.soft.End()-2*judged, 2*judged))
	s.Mode, s.Counts = telemetry.ModeCC1100, d.counts
	s.Counts.Syncs = d.counts.Good + d.counts.Failed
	return withEbN0(s)
}

// ModulateCC1100 is a [modem.Modulator]. Its packets are whitened and coded.
func ModulateCC1100(frames [][]byte, w modem.Waveform) ([]float32, error) {
	if err := stream.CheckRate(telemetry.ModeCC1100, w.RateHz, Baud9600.MinRateHz); err != nil {
		return nil, err
	}
	var air []byte
	for _, frame := range frames {
		body, err := cc1100.Encode(frame, cc1100.Options{Whitened: true, Coded: true})
		if err != nil {
			return nil, err
		}
		sync := []byte{cc1100.Sync >> 8, cc1100.Sync & 0xFF}
		air = slices.Concat(air, bytes.Repeat([]byte{0xAA}, 24), sync, sync, body)
	}
	return stream.Shape(fec.Unpack(air), pulse(false), float64(Baud9600.Baud), w.RateHz), nil
}
