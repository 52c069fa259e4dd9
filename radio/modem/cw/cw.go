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
	// A line ends after pauseTicks without the tone, or soon after longTicks.
	pauseTicks, longTicks = 5 * tickHz / 2, 70 * tickHz
	// A line that begins within sequelTicks of the last may be the same sender's.
	sequelTicks = 5 * tickHz
	// The last sampleTicks of an open line are read this often.
	sampleTicks, sampleEveryTicks = 8 * tickHz, 3 * tickHz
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

	ticks dsp.Tape[tick]
	// start and lastDown are the ticks at which the line began, and at which the tone was last heard.
	start, lastDown int64
	open            bool
	toneHz          float64
	counts          modem.Counts

	// hearing is set if the open line read as Morse when it was last sampled, at sampledAt.
	hearing   bool
	sampledAt int64
	// keyed is the timing of the latest Morse, which ended at keyedAt.
	keyed   timing
	keyedAt int64
}

// New returns a demodulator.
func New(o modem.Options) (modem.Demodulator, error) {
	if err := stream.CheckRate(telemetry.ModeCW, o.RateHz, MinRateHz); err != nil {
		return nil, err
	}
	d := &demodulator{base: dsp.NewTape[complex64](4 * hop), ticks: dsp.NewTape[tick](tickHz)}
	d.band, d.centreHz = stream.Band(o.RateHz, baseHz, 0, HighHz+400)
	d.ridge = dsp.NewRidge(dsp.RidgeOptions{
		Size: 2 * hop, Hop: hop, Lag: 25, StepCost: 4, JumpCost: 60,
		Low: (LowHz - d.centreHz) / baseHz, High: (HighHz - d.centreHz) / baseHz,
	})
	return stream.New(d, o.RateHz, 4*time.Second), nil
}

func (d *demodulator) Block(samples []float32) (frames []telemetry.Frame) {
	d.base.Data = d.band.Process(d.base.Data, samples)
	d.tones = d.ridge.Follow(d.tones[:0], &d.base)
	for _, tone := range d.tones {
		d.listen(tone)
		switch {
		case !d.open:
		case d.lineIsOver():
			frames = append(frames, d.Finish()...)
		case d.lastDown-d.sampledAt >= sampleEveryTicks:
			d.sample()
		}
	}
	d.base.Forget(d.hops*hop - hop)
	if !d.open {
		d.ticks.Forget(d.ticks.End() - tickHz)
	}
	return frames
}

// lineIsOver ends a line at a pause. A long one ends between words if it can, and else wherever it must.
func (d *demodulator) lineIsOver() bool {
	now := d.ticks.End()
	quiet, length := now-d.lastDown, now-d.start
	return quiet > pauseTicks ||
		length > longTicks && d.hearing && d.keyed.endsWord(run{ticks: int(quiet)}) ||
		length > longTicks && !d.hearing && quiet > tickHz/4 ||
		length > longTicks+40*tickHz
}

// sample reads the end of the open line, for the lock.
func (d *demodulator) sample() {
	d.sampledAt = d.lastDown
	from := max(d.start, d.lastDown-sampleTicks)
	ticks := d.ticks.Window(from, int(d.lastDown-from))
	if d.hearing {
		r, goesOn := d.keyed.readSequel(ticks[max(0, len(ticks)-sampleEveryTicks):])
		if goesOn && r.varied() {
			d.keyedAt = d.lastDown
			return
		}
	}
	var r reading
	r, d.hearing = read(ticks, timing{})
	if d.hearing {
		d.keyed, d.keyedAt = r.timing, d.lastDown
	}
}

// listen mixes one hop down to ticks, and notes whether the tone is there.
func (d *demodulator) listen(tone float64) {
	window := d.base.Window(d.hops*hop-hop/2, hop)
	var mixer [perTick]complex64
	mixer[0] = 1
	step := dsp.Phasor(-tone)
	for i := 1; i < perTick; i++ {
		mixer[i] = dsp.Mul(mixer[i-1], step)
	}
	var sum complex64
	for part := range slices.Chunk(window, perTick) {
		t := newTick(part, &mixer)
		t.tone = dsp.Mul(t.tone, dsp.Phasor(-d.turns))
		d.turns += tone * perTick
		d.ticks.Add(t)
		sum += t.tone
	}
	d.turns = math.Mod(d.turns, 1)
	d.hops++
	beside := (dsp.Power(dsp.Tone(window, tone+6.0/hop)) + dsp.Power(dsp.Tone(window, tone-6.0/hop))) / 2
	d.noise += (beside + 1e-12 - d.noise) / float32(min(d.hops, 32))
	if dsp.Power(sum) <= present*d.noise {
		return
	}
	if !d.open {
		d.open = true
		d.hearing = d.hearing && d.ticks.End()-d.lastDown < pauseTicks
		d.start = max(d.lastDown, d.ticks.End()-tickHz/2)
		d.sampledAt = d.start
	}
	d.lastDown = d.ticks.End()
	d.toneHz = d.centreHz + tone*baseHz
}

// newTick measures samples, which a mixer turns so that the tone stands still.
func newTick(samples []complex64, mixer *[perTick]complex64) tick {
	// A tone is like itself after echoLag samples, and a receiver's noise is not.
	const echoLag = 8
	var t tick
	var mixed [perTick]complex64
	for i := range mixed {
		mixed[i] = dsp.Mul(samples[i], mixer[i])
		t.tone += mixed[i]
	}
	mean := dsp.Scale(t.tone, 1.0/perTick)
	var echo complex64
	for i := range mixed {
		mixed[i] -= mean
		t.rest += perTick * dsp.Power(mixed[i])
		if i >= echoLag {
			echo += dsp.MulConj(mixed[i], mixed[i-echoLag])
		}
	}
	t.other = dsp.Abs(echo) * perTick * perTick / (perTick - echoLag)
	return t
}

// Finish ends the open line.
func (d *demodulator) Finish() []telemetry.Frame {
	if !d.open {
		return nil
	}
	var before timing
	if d.start-d.keyedAt < sequelTicks && d.keyedAt <= d.start {
		before = d.keyed
	}
	end := min(d.ticks.End(), d.lastDown+tickHz/2)
	text, keyed := readAll(d.ticks.Window(d.start, int(end-d.start)), before)
	d.open = false
	d.lastDown = end
	d.hearing = text != "" && d.ticks.End()-end < tickHz
	if text == "" {
		return nil
	}
	d.keyed, d.keyedAt = keyed, end
	d.counts.Syncs++
	d.counts.Good++
	signal := stream.Signal(float64(d.start)/tickHz, float64(end)/tickHz, d.toneHz, 0)
	return []telemetry.Frame{{Bytes: []byte(text), Mode: telemetry.ModeCW, Check: telemetry.CheckNone, Signal: signal}}
}

func (d *demodulator) Status() modem.Status {
	s := modem.Status{Mode: telemetry.ModeCW, Counts: d.counts}
	quiet := float64(d.ticks.End() - d.lastDown)
	if d.hearing && quiet < min(pauseTicks, tickHz/2+1.2*d.keyed.word) {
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
