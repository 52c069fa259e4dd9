// Package audio reads and writes recordings, and captures from and plays to sound cards.
// Samples are mono, with full scale at ±1.
package audio

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"time"

	"birdwatch/radio/audio/internal/codec"
)

// The bounds on a recording.
const (
	MinRateHz   = 4000
	MaxRateHz   = 768_000
	MaxChannels = 32
)

// ErrTruncated says that a recording is damaged from some point on. What came before is good.
var ErrTruncated = errors.New("the recording is damaged from here on")

// Reader gives a recording's samples.
type Reader struct {
	Format string
	RateHz int
	// Length is 0 when unknown.
	Length time.Duration
	// Simulated is set for a file that the simulator wrote.
	Simulated bool

	channels int
	// next appends interleaved samples.
	next   func(out []float32) ([]float32, error)
	close  func() error
	mixer  mixer
	buffer []float32
}

func newReader(format string, rateHz, channels int, frames int64) (*Reader, error) {
	if rateHz < MinRateHz || rateHz > MaxRateHz {
		return nil, fmt.Errorf("its sample rate of %d is outside the limits of %d to %d: resample it", rateHz, MinRateHz, MaxRateHz)
	}
	if channels < 1 || channels > MaxChannels {
		return nil, fmt.Errorf("it has %d channels, and the limits are 1 to %d: save it as mono", channels, MaxChannels)
	}
	return &Reader{Format: format, RateHz: rateHz, Length: lengthOf(frames, rateHz), channels: channels}, nil
}

// lengthOf is bounded, since a header may claim anything.
func lengthOf(frames int64, rateHz int) time.Duration {
	return time.Duration(min(float64(frames)/float64(rateHz), 1e9) * float64(time.Second))
}

// Read returns the next samples, which are valid until the next call, or [io.EOF].
func (r *Reader) Read() (samples []float32, err error) {
	for r.buffer = r.buffer[:0]; len(r.buffer) == 0 && err == nil; {
		r.buffer, err = r.next(r.buffer)
	}
	if len(r.buffer) == 0 {
		return nil, err
	}
	return r.mixer.mix(r.buffer, r.channels), nil // an error comes again on the next call
}

// Close ends any helper program. It leaves the stream underneath open.
func (r *Reader) Close() error {
	if r.close == nil {
		return nil
	}
	return r.close()
}

// encoding is how a sample is stored, little-endian.
type encoding struct {
	bytes int
	kind  sampleKind
}

type sampleKind int

const (
	kindInteger sampleKind = iota
	kindFloat
	kindALaw
	kindMuLaw
)

var signed16 = encoding{bytes: 2}

// NewRaw reads bare signed 16-bit mono samples.
func NewRaw(from io.Reader, rateHz int) (*Reader, error) {
	r, err := newReader("raw samples", rateHz, 1, 0)
	if err == nil {
		r.next = pcm(from, signed16, 1)
	}
	return r, err
}

// pcm hands on whatever has arrived, so that a pipe is not kept waiting.
func pcm(from io.Reader, e encoding, channels int) func([]float32) ([]float32, error) {
	frame := e.bytes * channels
	buffer, held := make([]byte, frame*(1<<14)), 0
	return func(out []float32) ([]float32, error) {
		n, err := from.Read(buffer[held:])
		whole := (held + n) / frame * frame
		out = e.append(out, buffer[:whole])
		held = copy(buffer, buffer[whole:held+n])
		return out, err
	}
}

// AppendPCM appends signed 16-bit samples.
func AppendPCM(out []float32, data []byte) []float32 { return signed16.append(out, data) }

func (e encoding) append(out []float32, data []byte) []float32 {
	if e == signed16 { // the usual case deserves a loop of its own
		for ; len(data) >= 2; data = data[2:] {
			out = append(out, float32(int16(binary.LittleEndian.Uint16(data)))/(1<<15))
		}
		return out
	}
	for ; len(data) >= e.bytes; data = data[e.bytes:] {
		switch {
		case e.kind == kindALaw:
			out = append(out, float32(codec.ALaw(data[0]))/(1<<15))
		case e.kind == kindMuLaw:
			out = append(out, float32(codec.MuLaw(data[0]))/(1<<15))
		case e.kind == kindFloat && e.bytes == 4:
			out = append(out, math.Float32frombits(binary.LittleEndian.Uint32(data)))
		case e.kind == kindFloat:
			out = append(out, float32(math.Float64frombits(binary.LittleEndian.Uint64(data))))
		case e.bytes == 1:
			out = append(out, (float32(data[0])-128)/128)
		default:
			top := data[e.bytes-3:]
			out = append(out, float32(int32(top[0])<<8|int32(top[1])<<16|int32(top[2])<<24)/(1<<31))
		}
	}
	return out
}

// toPCM appends samples as signed 16-bit ones, clipping them.
func toPCM(out []byte, samples []float32) []byte {
	for _, v := range samples {
		out = binary.LittleEndian.AppendUint16(out, uint16(int16(math.Round(32767*float64(max(-1, min(1, v)))))))
	}
	return out
}
