package codec

import (
	"encoding/binary"
	"math"
)

// ADPCM is an encoding of four bits a sample, in blocks that each stand alone.
type ADPCM interface {
	// Frames returns how many samples of each channel a block of some size holds.
	Frames(blockBytes int) int
	// Decode returns a block's samples, interleaved. The block may be cut short.
	Decode(block []byte) []int16
}

// IMA is the Interactive Multimedia Association's ADPCM. A block has a header for
// each channel, and then words of eight samples for each channel by turns.
type IMA struct{ Channels int }

// imaWordBytes is the size of a channel's header too.
const imaWordBytes = 4

var (
	imaSteps = [...]int{
		7, 8, 9, 10, 11, 12, 13, 14, 16, 17, 19, 21, 23, 25, 28, 31, 34, 37, 41, 45, 50, 55, 60, 66, 73, 80, 88, 97,
		107, 118, 130, 143, 157, 173, 190, 209, 230, 253, 279, 307, 337, 371, 408, 449, 494, 544, 598, 658, 724, 796,
		876, 963, 1060, 1166, 1282, 1411, 1552, 1707, 1878, 2066, 2272, 2499, 2749, 3024, 3327, 3660, 4026, 4428,
		4871, 5358, 5894, 6484, 7132, 7845, 8630, 9493, 10442, 11487, 12635, 13899, 15289, 16818, 18500, 20350,
		22385, 24623, 27086, 29794, 32767,
	}
	imaIndexChanges = [8]int{-1, -1, -1, -1, 2, 4, 6, 8}
)

// Frames implements [ADPCM].
func (c IMA) Frames(blockBytes int) int {
	words := blockBytes / (imaWordBytes * c.Channels)
	if words == 0 {
		return 0
	}
	return 1 + 8*(words-1)
}

// Decode implements [ADPCM].
func (c IMA) Decode(block []byte) []int16 {
	frames := c.Frames(len(block))
	if frames == 0 {
		return nil
	}
	out := make([]int16, frames*c.Channels)
	for channel := range c.Channels {
		header := block[imaWordBytes*channel:]
		state := imaState{sample: signedWord(header), index: min(int(header[2]), len(imaSteps)-1)}
		out[channel] = int16(state.sample)
		for i := range frames - 1 {
			word := block[imaWordBytes*((1+i/8)*c.Channels+channel):]
			code := binary.LittleEndian.Uint32(word) >> (4 * (i % 8)) & 15
			out[(1+i)*c.Channels+channel] = state.next(int(code))
		}
	}
	return out
}

type imaState struct{ sample, index int }

func (s *imaState) next(code int) int16 {
	step := imaSteps[s.index]
	change := step >> 3
	for bit := range 3 {
		if code&(4>>bit) != 0 {
			change += step >> bit
		}
	}
	if code&8 != 0 {
		change = -change
	}
	s.sample = clip(s.sample + change)
	s.index = max(0, min(s.index+imaIndexChanges[code&7], len(imaSteps)-1))
	return int16(s.sample)
}

// Microsoft is Microsoft's ADPCM. A block has each field of its header for every
// channel, and then a sample for each channel by turns.
type Microsoft struct {
	Channels int
	// Predictors are the file's own, or nil for the standard ones.
	Predictors []Predictor
}

// Predictor weighs the last sample and the one before it, in 256ths.
type Predictor [2]int16

const microsoftHeaderBytes = 7

var (
	standardPredictors = []Predictor{{256, 0}, {512, -256}, {0, 0}, {192, 64}, {240, 0}, {460, -208}, {392, -232}}
	// stepGains are in 256ths, for each code.
	stepGains = [16]int64{230, 230, 230, 230, 307, 409, 512, 614, 768, 614, 512, 409, 307, 230, 230, 230}
)

// Frames implements [ADPCM].
func (c Microsoft) Frames(blockBytes int) int {
	codeBytes := blockBytes - microsoftHeaderBytes*c.Channels
	if codeBytes < 0 {
		return 0
	}
	return 2 + 2*codeBytes/c.Channels
}

// Decode implements [ADPCM].
func (c Microsoft) Decode(block []byte) []int16 {
	frames := c.Frames(len(block))
	if frames == 0 {
		return nil
	}
	out := make([]int16, frames*c.Channels)
	codes := block[microsoftHeaderBytes*c.Channels:]
	for channel := range c.Channels {
		state := c.start(block, channel)
		out[channel] = int16(state.older)
		out[c.Channels+channel] = int16(state.last)
		for i := channel; i < (frames-2)*c.Channels; i += c.Channels {
			code := codes[i/2] & 15
			if i%2 == 0 {
				code = codes[i/2] >> 4
			}
			out[2*c.Channels+i] = state.next(code)
		}
	}
	return out
}

func (c Microsoft) start(block []byte, channel int) microsoftState {
	predictors := c.Predictors
	if len(predictors) == 0 {
		predictors = standardPredictors
	}
	choice := int(block[channel])
	if choice >= len(predictors) { // a damaged block must not end the recording
		choice = 0
	}
	field := func(number int) int64 {
		return int64(signedWord(block[c.Channels+2*(number*c.Channels+channel):]))
	}
	return microsoftState{predictor: predictors[choice], step: field(0), last: field(1), older: field(2)}
}

type microsoftState struct {
	predictor         Predictor
	step, last, older int64
}

func (s *microsoftState) next(code byte) int16 {
	const leastStep, mostStep = 16, math.MaxInt32
	steps := int64(code)
	if steps >= 8 {
		steps -= 16
	}
	predicted := (s.last*int64(s.predictor[0]) + s.older*int64(s.predictor[1])) >> 8
	s.older = s.last
	s.last = clip(predicted + steps*s.step)
	s.step = max(leastStep, min(s.step*stepGains[code]>>8, mostStep))
	return int16(s.last)
}

func signedWord(data []byte) int { return int(int16(binary.LittleEndian.Uint16(data))) }

func clip[N int | int64](v N) N { return max(math.MinInt16, min(v, math.MaxInt16)) }
