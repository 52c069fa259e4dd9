package fec

import "math/bits"

// unlikely is the metric of a state that cannot be.
const unlikely = -1e30

// Convolution is a code of rate 1/2 that starts from zeros. It holds scratch
// space, so one goroutine uses it at a time.
type Convolution struct {
	states int
	// outputs holds the two symbols for each content of the register, newest bit lowest.
	outputs []uint8
	forward []float32
}

// NewConvolution returns the code of two tap masks, newest bit lowest. Invert is XORed into each pair of symbols.
func NewConvolution(first, second uint, invert uint8) *Convolution {
	c := &Convolution{states: 1 << (bits.Len(first|second) - 1)}
	for register := range uint(2 * c.states) {
		c.outputs = append(c.outputs, uint8(bits.OnesCount(register&first)&1<<1|bits.OnesCount(register&second)&1)^invert)
	}
	return c
}

// Encode returns two symbols for each bit. Bits and symbols take a byte each.
func (c *Convolution) Encode(input []byte) []byte {
	out, register := make([]byte, 0, 2*len(input)), 0
	for _, bit := range input {
		register = (register<<1 | int(bit)) & (2*c.states - 1)
		out = append(out, c.outputs[register]>>1, c.outputs[register]&1)
	}
	return out
}

// Decode returns the likeliest bits, as Viterbi's algorithm would, from
// log-likelihood ratios that are positive for 1. It runs the trellis both ways
// (max-log BCJR), so that it can also leave in extrinsic, unless that is nil,
// what the code adds to the knowledge of each symbol. Flushed says that the encoder ended on zeros.
func (c *Convolution) Decode(soft, extrinsic []float32, flushed bool) []byte {
	steps, n := len(soft)/2, c.states
	c.runForward(soft)
	backward, earlier := make([]float32, n), make([]float32, n)
	for s := 1; flushed && s < n; s++ {
		backward[s] = unlikely
	}
	decided := make([]byte, steps)
	for t := steps - 1; t >= 0; t-- {
		gain, forward := gains(soft[2*t], soft[2*t+1]), c.forward[t*n:][:n]
		bySymbols := [4]float32{unlikely, unlikely, unlikely, unlikely}
		var byBit0, byBit1 float32 = unlikely, unlikely
		for s, here := range forward {
			out0, out1, next := c.outputs[2*s]&3, c.outputs[2*s+1]&3, 2*s&(n-1)
			on0, on1 := gain[out0]+backward[next], gain[out1]+backward[next+1]
			earlier[s] = max(on0, on1)
			on0, on1 = on0+here, on1+here
			bySymbols[out0], byBit0 = max(bySymbols[out0], on0), max(byBit0, on0)
			bySymbols[out1], byBit1 = max(bySymbols[out1], on1), max(byBit1, on1)
		}
		if backward, earlier = earlier, backward; byBit1 > byBit0 {
			decided[t] = 1
		}
		if extrinsic != nil {
			extrinsic[2*t] = max(bySymbols[2], bySymbols[3]) - max(bySymbols[0], bySymbols[1]) - soft[2*t]
			extrinsic[2*t+1] = max(bySymbols[1], bySymbols[3]) - max(bySymbols[0], bySymbols[2]) - soft[2*t+1]
		}
	}
	return decided
}

func (c *Convolution) runForward(soft []float32) {
	steps, n := len(soft)/2, c.states
	if len(c.forward) < (steps+1)*n {
		c.forward = make([]float32, (steps+1)*n)
	}
	for s := 1; s < n; s++ {
		c.forward[s] = unlikely
	}
	for t := range steps {
		gain, from, to := gains(soft[2*t], soft[2*t+1]), c.forward[t*n:][:n], c.forward[(t+1)*n:][:n]
		for s := range to {
			to[s] = max(from[s>>1]+gain[c.outputs[s]&3], from[(s+n)>>1]+gain[c.outputs[s+n]&3])
		}
	}
}

// gains returns the metric of each pair of symbols.
func gains(first, second float32) [4]float32 {
	return [4]float32{-(first + second) / 2, (second - first) / 2, (first - second) / 2, (first + second) / 2}
}

// Unpack returns a byte for each bit, most significant first.
func Unpack(data []byte) []byte {
	out := make([]byte, 8*len(data))
	for i := range out {
		out[i] = data[i/8] >> (7 - i%8) & 1
	}
	return out
}

// Pack is the inverse of [Unpack]. It drops bits that do not fill a byte.
func Pack(input []byte) []byte {
	out := make([]byte, len(input)/8)
	for i, bit := range input[:8*len(out)] {
		out[i/8] |= bit << (7 - i%8)
	}
	return out
}
