// Package cw reads Morse, finding its tone and its speed.
package cw

import (
	"bytes"
	"cmp"
	"math"
	"slices"
	"time"

	"birdwatch/decode/telemetry"
	"birdwatch/radio/dsp"
	"birdwatch/radio/modem"
	"birdwatch/radio/modem/internal/stream"
)

// The audio that is searched.
const (
	MinRateHz = 6000
	LowHz     = 250
	HighHz    = 3000
)

const (
	baseHz = 6400
	// tickHz is the rate of the envelope.
	tickHz  = 200
	perTick = baseHz / tickHz
	hop     = 8 * perTick
	// A line ends after pauseTicks without the tone, or at longestTicks.
	pauseTicks, longestTicks = 5 * tickHz / 2, 75 * tickHz
	// present is the tone's power over that beside it which counts as the key being down.
	present = 15
	usualHz = 800
	wpm     = 20
)

type demodulator struct {
	band     *dsp.Downconverter
	centreHz float64
	base     dsp.Tape[complex64]
	ridge    *dsp.Ridge
	tones    []float64
	hops     int64
	turns    float64
	noise    float32

	ticks dsp.Tape[complex64]
	// start and lastDown are the ticks at which the line began, and at which the tone was last heard.
	start, lastDown int64
	open            bool
	toneHz          float64
	counts          modem.Counts
	hearing         bool // the open line reads as Morse so far
}

// New returns a demodulator.
func New(o modem.Options) (modem.Demodulator, error) {
	if err := stream.CheckRate(telemetry.ModeCW, o.RateHz, MinRateHz); err != nil {
		return nil, err
	}
	d := &demodulator{base: dsp.NewTape[complex64](4 * hop), ticks: dsp.NewTape[complex64](tickHz)}
	d.band, d.centreHz = stream.Band(o.RateHz, baseHz, 0, HighHz+400)
	d.ridge = dsp.NewRidge(dsp.RidgeOptions{
		Size: 2 * hop, Hop: hop, Low: (LowHz - d.centreHz) / baseHz, High: (HighHz - d.centreHz) / baseHz, Lag: 25, StepCost: 4, JumpCost: 60,
	})
	return stream.New(d, o.RateHz, 4*time.Second), nil
}

func (d *demodulator) Block(samples []float32) (frames []telemetry.Frame) {
	d.base.Data = d.band.Process(d.base.Data, samples)
	d.tones = d.ridge.Follow(d.tones[:0], &d.base)
	for _, tone := range d.tones {
		d.listen(tone)
		if now := d.ticks.End(); d.open && (now-d.lastDown > pauseTicks || now-d.start > longestTicks && now-d.lastDown > tickHz/4 || now-d.start > longestTicks+10*tickHz) {
			frames = append(frames, d.Finish()...)
		} else if d.open && now-d.start < 4*tickHz+hop/perTick && now-d.start >= 4*tickHz {
			d.hearing = read(d.ticks.Window(d.start, int(now-d.start))) != ""
		}
	}
	if d.base.Forget(d.hops*hop - hop); !d.open {
		d.ticks.Forget(d.ticks.End() - tickHz)
	}
	return frames
}

// listen mixes one hop down to ticks, and notes whether the tone is there.
func (d *demodulator) listen(tone float64) {
	window := d.base.Window(d.hops*hop-hop/2, hop)
	var sum complex64
	for part := range slices.Chunk(window, perTick) {
		z := dsp.Mul(dsp.Tone(part, tone), dsp.Phasor(-d.turns))
		d.turns = math.Mod(d.turns+tone*perTick, 1)
		d.ticks.Add(z)
		sum += z
	}
	d.hops++
	beside := (dsp.Power(dsp.Tone(window, tone+6.0/hop)) + dsp.Power(dsp.Tone(window, tone-6.0/hop))) / 2
	d.noise += (beside + 1e-12 - d.noise) / float32(min(d.hops, 32))
	if dsp.Power(sum) > present*d.noise {
		if !d.open {
			d.open, d.start = true, max(d.lastDown, d.ticks.End()-tickHz/2)
		}
		d.lastDown, d.toneHz = d.ticks.End(), d.centreHz+tone*baseHz
	}
}

// Finish ends the open line.
func (d *demodulator) Finish() []telemetry.Frame {
	if !d.open {
		return nil
	}
	end := min(d.ticks.End(), d.lastDown+tickHz/2)
	text := readOrSplit(d.ticks.Window(d.start, int(end-d.start)))
	if d.open, d.hearing, d.lastDown = false, false, end; text == "" {
		return nil
	}
	d.counts.Syncs++
	d.counts.Good++
	signal := stream.Signal(float64(d.start)/tickHz, float64(end)/tickHz, d.toneHz, 0)
	return []telemetry.Frame{{Bytes: []byte(text), Mode: telemetry.ModeCW, Check: telemetry.CheckNone, Signal: signal}}
}

func (d *demodulator) Status() modem.Status {
	s := modem.Status{Mode: telemetry.ModeCW, Counts: d.counts}
	if d.hearing {
		s.Locked, s.CarrierHz, s.Receiving = true, d.toneHz, "Morse"
	}
	return s
}

// Modulate is a [modem.Modulator]. It sends at 20 words a minute.
func Modulate(frames [][]byte, w modem.Waveform) ([]float32, error) {
	if err := stream.CheckRate(telemetry.ModeCW, w.RateHz, MinRateHz); err != nil {
		return nil, err
	}
	const dotS, riseS = 1.2 / wpm, 0.003
	down := keying(string(bytes.Join(frames, []byte(" "))))
	audio := stream.Tones(w, float64(len(down))*dotS, func(float64) float64 { return cmp.Or(w.CarrierHz, usualHz) })
	var level float32
	for i := range audio {
		step := float32(1 / (riseS * float64(w.RateHz)))
		if !down[int(float64(i)/float64(w.RateHz)/dotS)] {
			step = -step
		}
		level = max(0, min(1, level+step))
		audio[i] *= level
	}
	return audio, nil
}
