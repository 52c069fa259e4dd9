package phase3

import (
	"math"
	"math/bits"
	"slices"
	"time"

	"birdwatch/decode/crc"
	"birdwatch/decode/fec"
	"birdwatch/decode/p3"
	"birdwatch/decode/telemetry"
	"birdwatch/radio/dsp"
	"birdwatch/radio/modem"
	"birdwatch/radio/modem/internal/psk"
	"birdwatch/radio/modem/internal/repair"
	"birdwatch/radio/modem/internal/stream"
	"birdwatch/radio/modem/internal/symbol"
	"birdwatch/radio/modem/internal/tally"
)

const (
	syncBits  = 32
	blockBits = 8 * (p3.BlockBytes + 2)
	kept      = fec.FrameBits + 1
	// syncErrors of the 33 levels are allowed, which chance meets once in half an hour.
	syncErrors = 3
	// These are in standard deviations of chance: the sync vector's correlation
	// that is worth decoding, and that which is surely a frame.
	worthTrying, surely = 3.5, 4.9
	// syncDoubt is the negative log-likelihood within which a sync word's wrong levels are put down to noise.
	syncDoubt = 12
	// Over cleanEsN0 noise spoils under one block in ten, so a tuning step is the likelier cause of an error.
	cleanEsN0 = 9
	// lockWithin is the symbols after a sync word by which a real signal has given a lock.
	lockWithin = 512
	rounds     = 12
	// codingGain turns the energy of a channel bit into that of a payload bit.
	codingGain = fec.FrameBits / (8.0 * fec.PayloadBytes)
)

// syncLevels is the sync word after the differential code, with the level before it.
var syncLevels = func() (levels uint64) {
	for i := syncBits - 1; i >= 0; i-- {
		levels = levels<<1 | (levels^p3.Sync>>i)&1
	}
	return levels
}()

type demodulator struct {
	Modem
	noRepair bool
	front    *psk.Receiver
	symbols  dsp.Tape[psk.Symbol]
	// bits are soft, and positive for 1.
	bits   dsp.Tape[float32]
	levels uint64
	blocks []block
	// busyUntil is the end of the last frame that passed.
	busyUntil int64

	decoder *fec.Decoder
	soft    []float32
	frames  []telemetry.Frame
	tally   tally.Tally
	coded   bool // the last frame was
}

// block is an uncoded one that is still arriving.
type block struct {
	// start is the symbol after its sync word.
	start int64
	// clear is set if the sync word was as good as the signal allows, and locked if that signal was of this mode.
	clear, locked bool
}

// sure reports whether the block is more than chance.
func (b block) sure() bool { return b.clear && b.locked }

func (d *demodulator) Block(samples []float32) []telemetry.Frame {
	d.frames = nil
	sign := 1 - 2*float32(d.reversing)
	for _, s := range d.front.Process(samples) {
		d.bits.Add(sign * real(s.Z) * real(d.symbols.At(d.symbols.End()-1).Z))
		d.symbols.Add(s)
		if d.Mode == telemetry.ModeP3 {
			d.huntBlock(s)
		}
		if start := d.symbols.End() - fec.FrameBits; start >= d.busyUntil-fec.FrameBits/4 {
			d.huntCoded(start)
		}
	}
	for i, b := range d.blocks {
		if d.front.Locked() && d.symbols.End()-b.start < lockWithin {
			d.blocks[i].locked = true
		}
	}
	// No frame that is yet to end began before the oldest symbol kept.
	d.tally.Settle(d.timeOf(d.symbols.End() - kept))
	d.symbols.Forget(d.symbols.End() - kept)
	d.bits.Forget(d.bits.End() - kept)
	return d.frames
}

// Finish counts what the end of the stream has cut short.
func (d *demodulator) Finish() []telemetry.Frame {
	for _, b := range d.blocks {
		d.failBlock(b)
	}
	d.blocks = nil
	d.tally.Finish()
	return nil
}

func (d *demodulator) timeOf(symbol int64) time.Duration {
	return stream.Seconds(d.symbols.At(symbol).TimeS)
}

// spanFrom returns the time from a symbol to the newest.
func (d *demodulator) spanFrom(symbol int64) modem.Span {
	return modem.Span{From: d.timeOf(symbol), To: d.timeOf(d.symbols.End() - 1)}
}

func (d *demodulator) huntBlock(s psk.Symbol) {
	d.levels = d.levels<<1 | uint64(repair.Level(real(s.Z)))
	wrong := bits.OnesCount64((d.levels ^ syncLevels) & (1<<(syncBits+1) - 1))
	if min(wrong, syncBits+1-wrong) <= syncErrors {
		d.blocks = append(d.blocks, block{start: d.symbols.End(), clear: d.syncIsClear()})
	}
	if len(d.blocks) == 0 || d.blocks[0].start+blockBits != d.symbols.End() {
		return
	}
	b := d.blocks[0]
	d.blocks = d.blocks[1:]
	if b.start >= d.busyUntil && !d.readBlock(d.symbols.Window(b.start-1, blockBits+1)) {
		d.failBlock(b)
	}
}

// syncIsClear reports whether noise explains the wrong levels of the sync word that has just ended.
// Those of a chance match in other data are as strong as the right ones.
func (d *demodulator) syncIsClear() bool {
	symbols := d.symbols.Window(d.symbols.End()-syncBits-1, syncBits+1)
	amplitude, esN0 := psk.Measure(symbols)
	var against [2]float64 // each polarity
	for i, s := range symbols {
		level := float64(real(s.Z))
		wanted := byte(syncLevels >> (syncBits - i) & 1)
		against[wanted^repair.Level(real(s.Z))] += math.Abs(level)
	}
	return esN0 > 1 && 4*esN0*min(against[0], against[1]) < syncDoubt*amplitude
}

func (d *demodulator) failBlock(b block) {
	if b.sure() {
		d.tally.Fail(d.spanFrom(b.start-syncBits), d.timeOf(b.start-syncBits/2))
	}
}

// readBlock reports whether a block passed.
func (d *demodulator) readBlock(symbols []psk.Symbol) bool {
	amplitude, esN0 := psk.Measure(symbols)
	d.soft = d.soft[:0]
	for _, s := range symbols {
		d.soft = append(d.soft, real(s.Z)*float32(4*esN0/(amplitude+1e-30)))
	}
	symbol.Untangle(d.soft)
	record := make([]byte, blockBits/8)
	passes := func(bit func(i int) byte) bool {
		for i := range blockBits {
			record[i/8] = record[i/8]<<1 | bit(i)
		}
		return crc.CCITT(record) == 0
	}
	coherent := func() bool {
		return passes(func(i int) byte { return repair.Level(d.soft[i]) ^ repair.Level(d.soft[i+1]) })
	}
	switch {
	case esN0 < psk.LeastEsN0:
		return false
	case coherent() || passes(func(i int) byte { return repair.Level(-symbols[i+1].Turn) }):
		d.deliver(record[:p3.BlockBytes], telemetry.CheckOK, symbols, esN0)
	case !d.noRepair && repair.Try(d.soft, coherent):
		d.deliver(record[:p3.BlockBytes], telemetry.CheckRepaired, symbols, esN0)
	case !d.noRepair && esN0 > cleanEsN0 && mendStep(record, symbols):
		d.deliver(record[:p3.BlockBytes], telemetry.CheckRepaired, symbols, esN0)
	default:
		return false
	}
	return true
}

// mendStep fills a record from symbols, and tries the bits beside tuning steps the other way, since a step that was
// misplaced turns one bit over. The CRC checks parity, so it takes three wrong bits or more to pass by luck.
func mendStep(record []byte, symbols []psk.Symbol) bool {
	for i := range blockBits {
		record[i/8] = record[i/8]<<1 | (repair.Level(real(symbols[i].Z)) ^ repair.Level(real(symbols[i+1].Z)))
	}
	for i := range blockBits {
		if !symbols[i].AtStep {
			continue
		}
		bit := byte(0x80) >> (i % 8)
		record[i/8] ^= bit
		if crc.CCITT(record) == 0 {
			return true
		}
		record[i/8] ^= bit
	}
	return false
}

func (d *demodulator) huntCoded(start int64) {
	soft := d.bits.Window(start, fec.FrameBits)
	var sum, power float32
	for i := range fec.SyncBits {
		v := soft[i*fec.SyncSpacing]
		sum += v * (2*float32(fec.SyncBit(i)) - 1)
		power += v * v
	}
	if sum <= 0 || sum*sum <= worthTrying*worthTrying*power {
		return
	}
	symbols := d.symbols.Window(start-1, kept)
	_, esN0 := psk.Measure(symbols)
	sure := sum*sum > surely*surely*power
	// A signal this strong would have matched better, unless it is fading.
	if esN0 < psk.LeastEsN0 || esN0 > 8 && sum*sum < 4.2*4.2*power {
		return
	}
	if payload := d.readCoded(symbols, sure); payload != nil {
		d.deliver(payload, telemetry.CheckOK, symbols, esN0*codingGain)
	} else if sure && sum*sum > leastMatch(esN0)*power && psk.IsData(symbols) {
		d.tally.Fail(d.spanFrom(start), d.timeOf(start+fec.FrameBits/2))
	}
}

// leastMatch returns the squared correlation below which a sync vector is too poor for a signal of an Es/N0.
// Other data meets [surely] by chance every few hours, but not this unless it is very weak.
func leastMatch(esN0 float64) float32 {
	clarity := esN0 / (esN0 + 0.5)
	return float32(0.6 * fec.SyncBits * clarity * clarity)
}

// readCoded tries the cheap differential way first, which also survives fast fading, and then the iterated one.
func (d *demodulator) readCoded(symbols []psk.Symbol, sure bool) []byte {
	if d.decoder == nil {
		d.decoder = fec.NewDecoder()
	}
	amplitude, esN0 := psk.Measure(symbols)
	sign, scale := 1-2*float32(d.reversing), float32(1/amplitude)
	d.soft = d.soft[:0]
	for _, s := range symbols[1:] {
		d.soft = append(d.soft, sign*s.Turn*scale*scale)
	}
	if payload := d.decoder.Decode(d.soft); payload != nil || esN0 > 3 && !sure {
		return payload
	}
	d.soft = d.soft[:0]
	for _, s := range symbols {
		if d.soft = append(d.soft, real(s.Z)*scale); d.reversing == 0 {
			scale = -scale // so that a 1 reverses
		}
	}
	if payload := d.decoder.DecodeLevels(d.soft, rounds); payload != nil || !sure {
		return payload
	}
	weighByEnvelope(d.soft, symbols)
	return d.decoder.DecodeLevels(d.soft, rounds)
}

// weighByEnvelope trusts each level by the signal's strength around it, for a spinning satellite.
func weighByEnvelope(levels []float32, symbols []psk.Symbol) {
	const reach = 16
	amplitude, _ := psk.Measure(symbols)
	for i := range levels {
		here, _ := psk.Measure(symbols[max(0, i-reach):min(len(symbols), i+reach+1)])
		levels[i] *= float32(math.Max(0.1, here/amplitude))
	}
}

func (d *demodulator) deliver(payload []byte, check telemetry.Check, symbols []psk.Symbol, ebN0 float64) {
	d.busyUntil = d.symbols.End()
	d.coded = len(payload) == fec.PayloadBytes
	first, middle, last := symbols[0], symbols[len(symbols)/2], symbols[len(symbols)-1]
	frame := telemetry.Frame{
		Bytes:  payload,
		Mode:   d.Mode,
		Check:  check,
		Signal: stream.Signal(first.TimeS, last.TimeS, float64(middle.CarrierHz), ebN0),
	}
	d.tally.Pass(frame)
	d.frames = append(d.frames, frame)
}

func (d *demodulator) Status() modem.Status {
	s := d.front.Status(d.tally.Status(d.Mode), psk.LeastEsN0)
	s.CentreHz = CentreHz
	arriving := slices.IndexFunc(d.blocks, func(b block) bool { return b.sure() && b.start >= d.busyUntil })
	if arriving >= 0 && s.Locked {
		s.Receiving = "block"
		s.Progress = float64(d.symbols.End()-d.blocks[arriving].start) / blockBits
	} else if d.coded && s.HasEbN0 {
		s.EbN0DB += dsp.Decibels(codingGain)
	}
	return s
}
