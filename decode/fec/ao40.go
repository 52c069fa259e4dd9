// Package fec is Phil Karn's forward error correction for AO-40, which QO-100
// and FUNcube also use, and the codes that it is made of.
package fec

// The sizes of a frame.
const (
	PayloadBytes = 256
	FrameBits    = 5200
	// SyncSpacing is the distance between the bits of the sync vector.
	SyncSpacing = 80
	SyncBits    = FrameBits / SyncSpacing

	codedBytes = PayloadBytes + 2*parityBytes
	tailBits   = 6
	symbols    = 2 * (8*codedBytes + tailBits)
)

const (
	// damping offsets the overconfidence of max-log decoding.
	damping = 0.75
	// certain is the likelihood ratio of a bit that is known.
	certain = 1000
)

var (
	syncVector = recurrence(SyncBits, 7, 4)
	scrambler  = Pack(recurrence(8*codedBytes, 8, 5, 3, 1))
)

// recurrence starts with ones, as many as the first lag; each later bit is the XOR of those the lags back.
func recurrence(count int, lags ...int) []byte {
	out := make([]byte, count)
	for n := range out {
		if n < lags[0] {
			out[n] = 1
			continue
		}
		for _, lag := range lags {
			out[n] ^= out[n-lag]
		}
	}
	return out
}

// SyncBit returns the bit at position i·SyncSpacing of every frame.
func SyncBit(i int) byte { return syncVector[i] }

func innerCode() *Convolution { return NewConvolution(0x4F, 0x6D, 1) }

// position returns where the interleaver puts a symbol.
func position(symbol int) int { return SyncSpacing*(symbol%SyncBits) + symbol/SyncBits + 1 }

// word returns the even or the odd bytes, each of which are a Reed-Solomon word.
func word(coded []byte, odd int) []byte {
	out := make([]byte, len(coded)/2)
	for i := range out {
		out[i] = coded[2*i+odd]
	}
	return out
}

func scramble(coded []byte) []byte {
	for i := range coded {
		coded[i] ^= scrambler[i]
	}
	return coded
}

// Encode returns the channel bits of a payload, a byte each.
func Encode(payload [PayloadBytes]byte) []byte {
	coded, even, odd := payload[:], rsParity(word(payload[:], 0)), rsParity(word(payload[:], 1))
	for i := range parityBytes {
		coded = append(coded, even[i], odd[i])
	}
	frame := make([]byte, FrameBits)
	for i, bit := range syncVector {
		frame[i*SyncSpacing] = bit
	}
	for k, symbol := range innerCode().Encode(append(Unpack(scramble(coded)), make([]byte, tailBits)...)) {
		frame[position(k)] = symbol
	}
	return frame
}

// Decoder decodes frames. It holds scratch space, so one goroutine uses it at a time.
type Decoder struct {
	code                 *Convolution
	soft, extrinsic      [symbols]float32
	prior, bits, forward [FrameBits]float32
}

// NewDecoder returns a decoder.
func NewDecoder() *Decoder { return &Decoder{code: innerCode()} }

// Decode takes a soft value for each channel bit, positive for 1, and returns the payload or nil.
func (d *Decoder) Decode(bits []float32) []byte {
	for k := range d.soft {
		d.soft[k] = bits[position(k)]
	}
	coded := scramble(Pack(d.code.Decode(d.soft[:], d.extrinsic[:], true)))
	even, odd := word(coded, 0), word(coded, 1)
	if !rsCorrect(even) || !rsCorrect(odd) {
		return nil
	}
	payload := make([]byte, 0, PayloadBytes)
	for i := range PayloadBytes / 2 {
		payload = append(payload, even[i], odd[i])
	}
	return payload
}

// DecodeLevels takes the coherent levels of a frame, and the one before it, in
// which a 1 reverses the level. That differential code is itself a two-state
// convolutional code, so the two decoders can pass what they learn back and
// forth for some rounds, which gains more than a decibel.
func (d *Decoder) DecodeLevels(levels []float32, rounds int) []byte {
	clear(d.prior[:])
	for i, bit := range syncVector {
		d.prior[i*SyncSpacing] = certain * (2*float32(bit) - 1)
	}
	for range rounds {
		d.undoDifferences(levels)
		if payload := d.Decode(d.bits[:]); payload != nil {
			return payload
		}
		for k, e := range d.extrinsic {
			d.prior[position(k)] = damping * max(-certain, min(certain, e))
		}
	}
	return nil
}

// undoDifferences is the forward-backward pass over the two levels.
func (d *Decoder) undoDifferences(levels []float32) {
	belief := levels[0]
	for i := range d.forward {
		d.forward[i] = belief
		belief = levels[i+1] + agree(belief, -d.prior[i])
	}
	belief = levels[FrameBits]
	for i := FrameBits - 1; i >= 0; i-- {
		d.bits[i] = -agree(d.forward[i], belief)
		belief = levels[i] + agree(belief, -d.prior[i])
	}
}

// agree returns the confidence that two soft values have the same sign.
func agree(a, b float32) float32 { return max(min(a, b), -max(a, b)) }
