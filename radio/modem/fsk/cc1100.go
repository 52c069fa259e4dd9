package fsk

import (
	"bytes"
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
	// shortestBits is a packet of one byte, with its length and its CRC.
	shortestBits = 32
	// margin is the symbols either side of a clear stretch to which its packet may reach.
	margin = 128
	// keptSymbols covers the wait for the longest packet, and a stretch as long before it.
	keptSymbols = 2*cc1100.MaxBits + 4*margin
)

type chipDemodulator struct {
	front    *frontEnd
	soft     dsp.Tape[float32]
	timesS   dsp.Tape[float64]
	sync     syncFinder
	presence *packet.Presence
	// pending is the sync words, and stretches the clear signals, that wait for the longest packet to arrive.
	pending   []start
	stretches []packet.Stretch
	queuedTo  int64
	// passed is the latest good packets, and doubts the sure sync words that gave none.
	passed   []packet.Stretch
	doubts   []int64
	frames   []telemetry.Frame
	counts   modem.Counts
	failures []modem.Span
}

// NewCC1100 returns a demodulator of CC1100 packets with a length byte, whitened or not and coded or not.
func NewCC1100(o modem.Options) (modem.Demodulator, error) {
	if err := stream.CheckRate(telemetry.ModeCC1100, o.RateHz, Baud9600.MinRateHz); err != nil {
		return nil, err
	}
	d := &chipDemodulator{
		front:    newFrontEnd(Baud9600.Baud, o.RateHz, false),
		soft:     dsp.NewTape[float32](packet.Shown),
		presence: packet.NewPresence(true),
	}
	d.front.kept += keptSymbols
	return stream.New(d, o.RateHz, time.Second), nil
}

func (d *chipDemodulator) Block(samples []float32) []telemetry.Frame {
	for _, s := range d.front.process(samples) {
		d.push(s)
	}
	// All before this symbol can be read to the end of the longest packet.
	ripe := d.soft.End() - cc1100.MaxBits
	for len(d.pending) > 0 && d.pending[0].at <= ripe {
		d.read(d.pending[0])
		d.pending = d.pending[1:]
	}
	for len(d.stretches) > 0 && d.stretches[0].To <= ripe {
		s := d.stretches[0]
		s.From = max(s.From, d.soft.End()-keptSymbols+margin)
		d.presence.Review(s, d)
		d.stretches = d.stretches[1:]
	}
	oldest := d.soft.End() - keptSymbols
	d.settle(oldest + 2*margin)
	d.passed = slices.DeleteFunc(d.passed, func(s packet.Stretch) bool { return s.To < oldest })
	d.soft.Forget(oldest)
	d.timesS.Forget(oldest)
	frames := d.frames
	d.frames = nil
	return frames
}

func (d *chipDemodulator) push(s sample) {
	d.soft.Add(s.centre)
	d.timesS.Add(s.timeS)
	found, ok := d.sync.push(s.centre, d.soft.End())
	if ok {
		d.pending = append(d.pending, found)
	}
	if found.sure {
		d.presence.Vouch()
	}
	if !d.presence.Tick() {
		return
	}
	ended, ok := d.presence.Judge(&d.soft)
	if !ok {
		// A signal that never ends is reviewed a piece at a time.
		ended, ok = d.presence.Current()
		ok = ok && ended.To-max(ended.From, d.queuedTo) >= cc1100.MaxBits-2*margin
	}
	if ok {
		ended.From = max(ended.From, d.queuedTo-margin)
		d.stretches = append(d.stretches, ended)
		d.queuedTo = ended.To
	}
}

func (d *chipDemodulator) read(s start) {
	soft := d.soft.Window(s.at-syncBits, syncBits+cc1100.MaxBits)
	// Noise around half the baud rate makes a preamble, and so now and then a sync word, but no clear packet.
	const judged = syncBits + 3*shortestBits
	if !d.decode(s, soft) && s.sure && packet.Clear(soft[:judged]) {
		d.doubts = append(d.doubts, s.at)
	}
}

// decode takes the symbols from a sync word's first on, and reports whether they hold a good packet.
func (d *chipDemodulator) decode(s start, soft []float32) bool {
	if d.covered(s.at) {
		return true
	}
	const judged = syncBits + shortestBits
	if len(soft) < judged {
		return false
	}
	if !s.sure && !packet.Clear(soft[:judged]) {
		return false
	}
	soft = slices.Clone(soft[syncBits:min(len(soft), syncBits+cc1100.MaxBits)])
	for i := range soft {
		soft[i] *= s.sign
	}
	payload, length := cc1100.Decode(soft)
	if payload == nil {
		return false
	}
	length = min(length, len(soft))
	d.counts.Good++
	d.counts.Syncs++
	d.passed = append(d.passed, packet.Stretch{From: s.at - syncBits, To: s.at + int64(length)})
	_, clarity := repair.Clarity(soft[:length])
	ebN0 := clarity / 2 * float64(length) / float64(8*(len(payload)+3))
	startS := d.timesS.At(s.at - 1)
	d.frames = append(d.frames, telemetry.Frame{
		Bytes:  payload,
		Mode:   telemetry.ModeCC1100,
		Check:  telemetry.CheckOK,
		Signal: stream.Signal(startS, startS+float64(length)/d.front.baud, 0, ebN0),
	})
	return true
}

// covered reports whether a symbol lies in a good packet, or in the sync words before one.
func (d *chipDemodulator) covered(at int64) bool {
	return slices.ContainsFunc(d.passed, func(s packet.Stretch) bool { return at >= s.From && at < s.To })
}

func (d *chipDemodulator) Passed() []packet.Stretch { return d.passed }

func (d *chipDemodulator) Retry(core packet.Stretch) {
	whole := packet.Stretch{From: core.From - margin, To: core.To + margin}
	soft := d.front.reread(d.timesS.At(core.From), d.timesS.At(core.To-1), core, whole)
	var sync syncFinder
	for i, v := range soft {
		found, ok := sync.push(v, whole.From+int64(i)+1)
		if ok && i+1 >= syncBits && found.at > d.timesS.Start() {
			d.decode(found, soft[i+1-syncBits:])
		}
	}
}

// settle counts as failed the doubts that no review is left to clear. None waits beyond overdue.
func (d *chipDemodulator) settle(overdue int64) {
	for len(d.doubts) > 0 {
		at := d.doubts[0]
		awaited := len(d.stretches) > 0 && d.stretches[0].From < at+margin
		young := at+syncBits > d.soft.End()-cc1100.MaxBits
		if young || awaited && at > overdue {
			return
		}
		d.doubts = d.doubts[1:]
		// A sync word sent twice is found twice.
		doubled := len(d.doubts) > 0 && d.doubts[0] <= at+syncBits
		if !doubled && !d.covered(at) {
			d.fail(at)
		}
	}
}

func (d *chipDemodulator) fail(at int64) {
	// Its length is not known, so the span is that of the sync word and the shortest packet.
	startS := d.timesS.At(max(at-1, d.timesS.Start()))
	span := modem.Span{
		From: stream.Seconds(max(0, startS-syncBits/d.front.baud)),
		To:   stream.Seconds(startS + shortestBits/d.front.baud),
	}
	d.counts.Failed++
	d.counts.Syncs++
	d.failures = modem.AddFailure(d.failures, span)
}

func (d *chipDemodulator) Status() modem.Status {
	return withEbN0(modem.Status{
		Mode:     telemetry.ModeCC1100,
		Locked:   d.presence.Locked(),
		Counts:   d.counts,
		Failures: d.failures,
		Eye:      packet.Eye(d.soft.Window(d.soft.End()-packet.Shown, packet.Shown)),
	})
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
