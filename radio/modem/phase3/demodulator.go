package phase3

import (
	"math"
	"math/bits"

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
	// leastEsN0 is 2 dB under the code's limit.
	leastEsN0 = 0.45
	rounds    = 12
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
	// blocks holds the symbol after each sync word whose block is still arriving.
	blocks []int64
	// busyUntil is the end of the last frame that passed.
	busyUntil int64

	decoder *fec.Decoder
	soft    []float32
	frames  []telemetry.Frame
	counts  modem.Counts
	coded   bool // the last frame was
}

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
	d.symbols.Forget(d.symbols.End() - kept)
	d.bits.Forget(d.bits.End() - kept)
	return d.frames
}

func (d *demodulator) huntBlock(s psk.Symbol) {
	d.levels = d.levels<<1 | uint64(repair.Level(real(s.Z)))
	if wrong := bits.OnesCount64((d.levels ^ syncLevels) & (1<<(syncBits+1) - 1)); min(wrong, syncBits+1-wrong) <= syncErrors {
		d.blocks = append(d.blocks, d.symbols.End())
	}
	if len(d.blocks) > 0 && d.blocks[0]+blockBits == d.symbols.End() {
		if start := d.blocks[0]; start >= d.busyUntil {
			d.readBlock(d.symbols.Window(start-1, blockBits+1))
		}
		d.blocks = d.blocks[1:]
	}
}

func (d *demodulator) readBlock(symbols []psk.Symbol) {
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
	case esN0 < leastEsN0:
	case coherent() || passes(func(i int) byte { return repair.Level(-symbols[i+1].Turn) }):
		d.deliver(record[:p3.BlockBytes], telemetry.CheckOK, symbols, esN0)
	case !d.noRepair && repair.Try(d.soft, coherent):
		d.deliver(record[:p3.BlockBytes], telemetry.CheckRepaired, symbols, esN0)
	default:
		d.counts.Failed++
	}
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
	if esN0 < leastEsN0 || esN0 > 8 && sum*sum < 4.2*4.2*power {
		return
	}
	if payload := d.readCoded(symbols, sure); payload != nil {
		d.deliver(payload, telemetry.CheckOK, symbols, esN0*codingGain)
	} else if sure {
		d.counts.Failed++
	}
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
	if d.busyUntil, d.coded = d.symbols.End(), len(payload) == fec.PayloadBytes; check == telemetry.CheckOK {
		d.counts.Good++
	} else {
		d.counts.Repaired++
	}
	last := symbols[len(symbols)-1]
	d.frames = append(d.frames, telemetry.Frame{
		Bytes: payload, Mode: d.Mode, Check: check,
		Signal: stream.Signal(symbols[0].TimeS, last.TimeS, float64(symbols[len(symbols)/2].CarrierHz), ebN0),
	})
}

func (d *demodulator) Status() modem.Status {
	s := d.front.Status(modem.Status{Mode: d.Mode, CentreHz: CentreHz, Counts: d.counts}, leastEsN0)
	s.Counts.Syncs = d.counts.Good + d.counts.Repaired + d.counts.Failed
	if len(d.blocks) > 0 && s.Locked {
		s.Receiving, s.Progress = "block", float64(d.symbols.End()-d.blocks[0])/blockBits
		s.Counts.Syncs++
	} else if d.coded && s.HasEbN0 {
		s.EbN0DB += dsp.Decibels(codingGain)
	}
	return s
}
