package hadesfsk

import (
	"fmt"
	"slices"
	"time"

	"birdwatch/decode/hades"
	"birdwatch/decode/telemetry"
	"birdwatch/radio/dsp"
	"birdwatch/radio/modem"
	"birdwatch/radio/modem/internal/stream"
	"birdwatch/radio/modem/internal/tally"
)

const (
	// maxBursts bounds the work that a signal made of sync words could cause.
	maxBursts = 12
	// stepHz is the largest tuning step that is expected. A speed far above it hardly notices one.
	stepHz = 150
	// keptSymbols is more than pass between the start of the known bits and their sighting.
	keptSymbols = knownBits + pathLag + 8
	eyeSymbols  = 128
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
	tally  tally.Tally
}

// New returns a demodulator.
func (m Modem) New(o modem.Options) (modem.Demodulator, error) {
	if err := stream.CheckRate(m.Mode, o.RateHz, MinRateHz); err != nil {
		return nil, err
	}
	d := &demodulator{Modem: m, noRepair: o.NoRepair, base: dsp.NewTape[complex64](keptSymbols * m.perSymbol)}
	d.band, d.centreHz = stream.Band(o.RateHz, m.Baud*m.perSymbol, 0, HighHz+500)
	hertz := 1 / d.rateHz()
	d.search = newSearch(m.perSymbol, (LowHz-d.centreHz)*hertz, (HighHz-d.centreHz)*hertz, hertz, m.Baud < stepHz)
	return stream.New(d, o.RateHz, stream.Seconds((8+pathLag)/float64(m.Baud))), nil
}

func (m Modem) rateHz() float64 { return float64(m.Baud * m.perSymbol) }

func (m Modem) timeOf(sample float64) time.Duration { return stream.Seconds(sample / m.rateHz()) }

func (d *demodulator) Block(samples []float32) (frames []telemetry.Frame) {
	d.base.Data = d.band.Process(d.base.Data, samples)
	for _, found := range d.search.run(&d.base) {
		d.begin(found)
	}
	for _, b := range d.bursts {
		if b.over {
			continue
		}
		packet, check := b.follow(&d.base, d.noRepair)
		if packet != nil {
			frames = append(frames, d.deliver(b, packet, check))
		} else if b.over {
			d.fail(b)
		}
	}
	d.bursts = slices.DeleteFunc(d.bursts, func(b *burst) bool { return b.over })
	oldest := d.base.End() - int64(keptSymbols*d.perSymbol)
	d.base.Forget(oldest)
	unsettled := float64(oldest)
	for _, b := range d.bursts {
		unsettled = min(unsettled, b.began)
	}
	d.tally.Settle(d.timeOf(unsettled))
	return frames
}

// begin follows a sighting with a loop, with a path, or with both.
func (d *demodulator) begin(s sighting) {
	if len(d.bursts) >= maxBursts {
		return
	}
	if !s.broad {
		d.bursts = append(d.bursts, newBurst(s, d.perSymbol, &d.base))
	}
	narrowWillDo := d.search.broad == nil && d.Baud < 2*stepHz
	if s.broad || narrowWillDo {
		d.bursts = append(d.bursts, newSteppingBurst(s, d.Modem, &d.base))
	}
}

// Finish counts a packet that the end of the stream has cut short.
func (d *demodulator) Finish() []telemetry.Frame {
	for _, b := range d.bursts {
		d.fail(b)
	}
	d.bursts = nil
	d.tally.Finish()
	return nil
}

// syncOf returns the sample in the middle of a burst's sync word.
func (d *demodulator) syncOf(b *burst) float64 { return b.began + float64((knownBits-8)*d.perSymbol) }

func (d *demodulator) fail(b *burst) {
	if b.sure() {
		span := modem.Span{From: d.timeOf(b.began), To: d.timeOf(max(b.lastKeyed, d.syncOf(b)+8*float64(d.perSymbol)))}
		d.tally.Fail(span, d.timeOf(d.syncOf(b)))
	}
}

func (d *demodulator) deliver(b *burst, packet []byte, check telemetry.Check) telemetry.Frame {
	for _, other := range d.bursts {
		if at := d.syncOf(other); at > b.began && at < b.at {
			other.over = true // it is this packet again, or data in it that looks like a sync word
		}
	}
	_, ebN0 := b.measure()
	frame := telemetry.Frame{
		Bytes:  packet,
		Mode:   d.Mode,
		Check:  check,
		Signal: stream.Signal(b.began/d.rateHz(), b.at/d.rateHz(), d.carrierHz(b), ebN0),
	}
	d.tally.Pass(frame)
	return frame
}

func (d *demodulator) carrierHz(b *burst) float64 {
	return d.centreHz + (b.tones[0]+b.tones[1])/2*d.rateHz()
}

// clearest returns the burst whose signal is there now, or nil. Of two readings of one packet it takes the better.
func (d *demodulator) clearest() (best *burst) {
	for _, b := range d.bursts {
		if !b.sure() || !b.presence.keyed() {
			continue
		}
		if best == nil || b.presence.evidence() > best.presence.evidence() {
			best = b
		}
	}
	return best
}

func (d *demodulator) Status() modem.Status {
	s := d.tally.Status(d.Mode)
	s.CentreHz = CentreHz
	b := d.clearest()
	if b == nil {
		return s
	}
	amplitude, ebN0 := b.measure()
	s.Locked = true
	s.CarrierHz = d.carrierHz(b)
	s.EbN0DB, s.HasEbN0 = dsp.Decibels(ebN0), true
	for _, m := range b.heard[max(0, len(b.heard)-eyeSymbols):] {
		s.Eye = append(s.Eye, (m[1]-m[0])/float32(amplitude+1e-30))
	}
	s.Receiving = "packet"
	if len(b.guesses) > 0 {
		g := b.guesses[0]
		s.Receiving = fmt.Sprintf("type %d packet", hades.Type(g.first))
		s.Progress = min(1, float64(len(b.heard))/float64(g.bits))
	}
	return s
}
