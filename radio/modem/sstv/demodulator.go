package sstv

import (
	"bytes"
	"image/png"
	"math"
	"time"

	"birdwatch/decode/telemetry"
	"birdwatch/radio/dsp"
	"birdwatch/radio/modem"
	"birdwatch/radio/modem/internal/stream"
)

const (
	perMS    = 8
	baseHz   = 1000 * perMS
	centreHz = 1700
	// The sync pulse is sought at this many tunings, this far apart.
	tunings, tuningHz = 13, 50
	// lockLines must show the pulse, with a mean score of lockScore, before a picture begins.
	lockLines, lockScore = 8, 0.35
	// lookBack is the lines through which a header is sought, in case the first ones faded.
	lookBack = 48
	// A picture with no header ends after lostLines without a pulse, and is kept if it has leastLines.
	lostLines, leastLines = 40, 16
	// The lock goes out after quietLines without a pulse, though the picture may yet go on.
	quietLines = 12
)

// pulse says how much like a sync pulse one moment is, from 0 to 1, and at which tuning.
type pulse struct {
	score  float32
	tuning int8
}

type demodulator struct {
	band *dsp.Downconverter
	base dsp.Tape[complex64]
	// parts holds each millisecond's power, and its correlation with each tuning.
	parts  dsp.Tape[part]
	shares dsp.Tape[[tunings]float32]
	pulses dsp.Tape[pulse]
	mixers [tunings][perMS]complex64
	// quietUntil is the millisecond before which no picture can begin.
	quietUntil int64
	scan       *scan
	counts     modem.Counts
	failures   []modem.Span
}

type part struct {
	tones [tunings]complex64
	power float32
}

// New returns a demodulator.
func New(o modem.Options) (modem.Demodulator, error) {
	if err := stream.CheckRate(telemetry.ModeRobot36, o.RateHz, MinRateHz); err != nil {
		return nil, err
	}
	const past = lookBack*lineMS + 2*headerMS
	d := &demodulator{
		band: dsp.NewDownconverter(o.RateHz, baseHz, centreHz, 900, 1500),
		base: dsp.NewTape[complex64](past * perMS), pulses: dsp.NewTape[pulse](past), shares: dsp.NewTape[[tunings]float32](2 * syncMS),
	}
	for t := range d.mixers {
		for i := range perMS {
			d.mixers[t][i] = dsp.Phasor(-(syncHz + tuningOffsetHz(t) - centreHz) / baseHz * float64(i))
		}
	}
	return stream.New(d, o.RateHz, time.Second/2), nil
}

func tuningOffsetHz(tuning int) float64 { return float64(tuning-tunings/2) * tuningHz }

func (d *demodulator) Block(samples []float32) (frames []telemetry.Frame) {
	d.base.Data = d.band.Process(d.base.Data, samples)
	for (d.parts.End()+1)*perMS <= d.base.End() {
		d.measure()
	}
	const beside = syncMS + 2
	for now := d.pulses.End(); now+beside < d.shares.End(); now++ {
		// A pulse is a tone that is neither there just before nor just after.
		var p pulse
		before, after := d.shares.At(now-beside), d.shares.At(now+beside)
		for t, share := range d.shares.At(now) {
			if score := share - max(before[t], after[t]); score > p.score {
				p = pulse{score, int8(t)}
			}
		}
		if d.pulses.Add(p); d.scan == nil && now >= d.quietUntil {
			d.hunt(now - 2)
		}
	}
	if d.scan != nil && d.scan.advance(d) {
		frames = d.Finish()
	}
	d.parts.Forget(d.parts.End() - syncMS)
	d.shares.Forget(d.pulses.End() - 2*syncMS)
	if keep := d.pulses.End() - lookBack*lineMS - 2*headerMS; d.scan == nil {
		d.base.Forget(keep * perMS)
		d.pulses.Forget(keep)
	}
	return frames
}

// measure takes the next millisecond, and adds each tuning's share of the power in the pulse's length that ends there.
func (d *demodulator) measure() {
	var p part
	ms := d.parts.End()
	window := d.base.Window(ms*perMS, perMS)
	for i, z := range window {
		p.power += dsp.Power(z)
		for t := range p.tones {
			p.tones[t] += dsp.Mul(z, d.mixers[t][i])
		}
	}
	for t := range p.tones {
		p.tones[t] = dsp.Mul(p.tones[t], millisecondTurns[(ms*int64(syncHz+int(tuningOffsetHz(t))-centreHz)/tuningHz%20+20)%20])
	}
	if d.parts.Add(p); ms < syncMS-1 {
		return
	}
	var sum part
	for _, earlier := range d.parts.Window(ms-syncMS+1, syncMS) {
		sum.power += earlier.power
		for t, z := range earlier.tones {
			sum.tones[t] += z
		}
	}
	var shares [tunings]float32
	for t, z := range sum.tones {
		shares[t] = dsp.Power(z) / (syncMS*perMS*sum.power + 1e-12)
	}
	d.shares.Add(shares)
}

// millisecondTurns undoes what a tone of a multiple of 50 Hz turns in a millisecond.
var millisecondTurns = func() (turns [1000 / tuningHz]complex64) {
	for i := range turns {
		turns[i] = dsp.Phasor(-float64(i) / float64(len(turns)))
	}
	return turns
}()

// bestPulse returns the best pulse within some milliseconds of a time.
func (d *demodulator) bestPulse(near int64, reach int64) (at int64, p pulse) {
	at = near
	for ms := near - reach; ms <= near+reach; ms++ {
		if q := d.pulses.At(ms); q.score > p.score {
			at, p = ms, q
		}
	}
	return at, p
}

// hunt begins a picture if a pulse has come at every line up to now.
func (d *demodulator) hunt(now int64) {
	at, newest := d.bestPulse(now, 2)
	if at != now || newest.score < lockScore {
		return
	}
	var total float32
	for earlier, n := now, 0; n < lockLines; n++ {
		var p pulse
		if earlier, p = d.bestPulse(earlier-lineMS, 2); p.tuning >= newest.tuning-1 && p.tuning <= newest.tuning+1 {
			if total += p.score; p.score > lockScore {
				at = earlier
			}
		}
	}
	if total < lockScore*lockLines || !d.videoBefore(now, newest.tuning, total/lockLines) {
		return
	}
	d.scan = newScan(float64(at), float64(now-at)/math.Round(float64(now-at)/lineMS), tuningOffsetHz(int(newest.tuning)))
	for back := -int((now - at + lineMS/2) / lineMS); back < lookBack-lockLines && !d.scan.headed; back++ {
		start := float64(at) - float64(back)*lineMS
		if int64(start) > d.quietUntil-lockLines*lineMS && d.headerEndsAt(start, d.scan.offsetHz) {
			d.scan.startMS, d.scan.headed = start, true
		}
	}
	d.counts.Syncs++
}

// videoBefore reports whether what lies between the pulses up to a time can be a picture. Morse, data and
// narrow noise make pulses too, but they make them at any time, or have no higher tones between them.
func (d *demodulator) videoBefore(now int64, tuning int8, score float32) bool {
	const clearMS = 2 * syncMS // of a pulse
	var turn complex64
	var stray float32
	for line := range int64(lockLines) {
		from, lengthMS := now-(line+1)*lineMS+clearMS, lineMS-2*clearMS
		window := d.base.Window(from*perMS, lengthMS*perMS)
		for i, z := range window[1:] {
			turn += dsp.MulConj(z, window[i])
		}
		var best float32
		for _, p := range d.pulses.Window(from, lengthMS) {
			if p.tuning >= tuning-1 && p.tuning <= tuning+1 {
				best = max(best, p.score)
			}
		}
		stray += best / lockLines
	}
	toneHz := centreHz + dsp.Arg(turn)/(2*math.Pi)*baseHz - tuningOffsetHz(int(tuning))
	return toneHz > (syncHz+blackHz)/2 && stray < 0.6*score
}

// headerEndsAt tests for the leader and Robot 36's code.
func (d *demodulator) headerEndsAt(ms, offsetHz float64) bool {
	share := func(fromMS, hz float64) (sum float64) {
		for _, piece := range []float64{5, 15} { // short, since the tuning is known only roughly
			window := d.base.Window(int64((fromMS+piece)*perMS), 10*perMS)
			var power float32
			for _, z := range window {
				power += dsp.Power(z)
			}
			sum += float64(dsp.Power(dsp.Tone(window, (hz+offsetHz-centreHz)/baseHz))/(power*10*perMS+1e-12)) / 2
		}
		return sum
	}
	var leader, code float64
	for i, hz := range headerTones {
		leader += share(ms-float64((headerLen+1+i%8)*headerBitMS), leaderHz) / headerLen
		code += share(ms-float64((headerLen-i)*headerBitMS), hz) / headerLen
	}
	return math.Min(leader, code) > 0.3
}

// Finish ends the picture, and draws it afresh with all that is now known of its slant and tuning.
func (d *demodulator) Finish() []telemetry.Frame {
	s := d.scan
	if s == nil {
		return nil
	}
	lines := s.lines
	if !s.headed {
		lines = s.lastHeard + 1
	}
	d.scan, d.quietUntil = nil, int64(s.lineAt(s.lines))+lockLines*lineMS
	if s.heard < leastLines {
		d.counts.Failed++
		d.failures = modem.AddFailure(d.failures, modem.Span{
			From: stream.Seconds(max(0, s.startMS) / 1000),
			To:   stream.Seconds(s.lineAt(s.lastHeard+1) / 1000),
		})
		return nil
	}
	s.blank()
	for line := range lines {
		s.draw(&d.base, line)
	}
	var out bytes.Buffer
	_ = png.Encode(&out, s.picture) // a buffer cannot fail
	d.counts.Good++
	signal := stream.Signal(s.startMS/1000, s.lineAt(lines)/1000, leaderHz+s.offsetHz, 0)
	return []telemetry.Frame{{Bytes: out.Bytes(), Mode: telemetry.ModeRobot36, Check: telemetry.CheckNone, Signal: signal}}
}

func (d *demodulator) Status() modem.Status {
	status := modem.Status{Mode: telemetry.ModeRobot36, Counts: d.counts, Failures: d.failures}
	if s := d.scan; s != nil {
		picture := *s.picture
		picture.Pix = bytes.Clone(picture.Pix)
		status.Picture = &picture
		if s.lines-s.lastHeard <= quietLines {
			status.Locked, status.CarrierHz = true, leaderHz+s.offsetHz
			status.Receiving, status.Progress = "picture", float64(s.lines)/Height
		}
	}
	return status
}
