// Package kiss is the framing between a computer and a TNC.
package kiss

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"time"
)

// FEND ends one frame and begins the next.
const FEND = 0xC0

const (
	fesc, tfend, tfesc = 0xDB, 0xDC, 0xDD
	// MaxFrameBytes is far above any frame on the air.
	MaxFrameBytes = 1 << 16
)

// The commands, which are the low half of a frame's first byte.
const (
	Data        = 0
	TXDelay     = 1
	Persistence = 2
	SlotTime    = 3
	FullDuplex  = 5
	// Timestamp is gr-satellites' addition: the Unix time in milliseconds of the data that follows.
	Timestamp = 9
	// Leave is a whole first byte, and takes a TNC out of KISS.
	Leave = 0xFF
)

// The reasons for which a frame is dropped.
var (
	ErrTooLong  = fmt.Errorf("KISS frame over the limit of %d kB", MaxFrameBytes>>10)
	ErrEscape   = errors.New("KISS frame with a broken escape")
	ErrChecksum = errors.New("KISS frame with a bad checksum")
	ErrCut      = errors.New("KISS frame cut short")
)

// Append appends a whole frame.
func Append(out []byte, command byte, payload []byte) []byte {
	out = append(out, FEND)
	for _, b := range append([]byte{command}, payload...) {
		switch b {
		case FEND:
			out = append(out, fesc, tfend)
		case fesc:
			out = append(out, fesc, tfesc)
		default:
			out = append(out, b)
		}
	}
	return append(out, FEND)
}

// AppendTimed appends a data frame, after its time unless that is zero.
func AppendTimed(out []byte, at time.Time, payload []byte) []byte {
	if !at.IsZero() {
		out = Append(out, Timestamp, binary.BigEndian.AppendUint64(nil, uint64(at.UnixMilli())))
	}
	return Append(out, Data, payload)
}

// Frame is a data frame, or the reason why one was dropped.
type Frame struct {
	Payload []byte
	// Time is zero unless a time stamp came first.
	Time time.Time
	Err  error
}

// Decoder finds data frames in a stream that may be cut anywhere. The zero value is ready.
type Decoder struct {
	open, escaped, smack bool
	frame                []byte
	time                 time.Time
}

// Write takes the next bytes and returns the frames that they complete.
func (d *Decoder) Write(data []byte) (frames []Frame) {
	drop := func(err error) { frames, d.open = append(frames, Frame{Err: err}), false }
	for _, b := range data {
		switch {
		case b == FEND:
			if d.open && d.escaped {
				drop(ErrEscape)
			} else if d.open {
				frames = d.close(frames)
			}
			d.open, d.escaped, d.frame = true, false, d.frame[:0]
		case !d.open:
		case d.escaped && b == tfend:
			d.frame, d.escaped = append(d.frame, FEND), false
		case d.escaped && b == tfesc:
			d.frame, d.escaped = append(d.frame, fesc), false
		case d.escaped:
			drop(ErrEscape)
		case len(d.frame) > MaxFrameBytes:
			drop(ErrTooLong)
		case b == fesc:
			d.escaped = true
		default:
			d.frame = append(d.frame, b)
		}
	}
	return frames
}

// End returns [ErrCut] if the stream has stopped inside a data frame.
func (d *Decoder) End() error {
	if d.open && len(d.frame) > 1 && d.frame[0]&15 == Data {
		return ErrCut
	}
	return nil
}

func (d *Decoder) close(frames []Frame) []Frame {
	if len(d.frame) < 2 {
		return frames
	}
	first, payload := d.frame[0], d.frame[1:]
	switch {
	case first&15 == Timestamp && len(payload) == 8:
		if t := time.UnixMilli(int64(binary.BigEndian.Uint64(payload))).UTC(); t.Year() > 1970 && t.Year() < 2200 {
			d.time = t
		}
		return frames
	case first&15 != Data, first != Data && isText(d.frame): // a TNC's banner can begin with such a byte
		return frames
	case first&0x80 != 0 && len(payload) > 2 && smack(d.frame) == 0:
		payload, d.smack = payload[:len(payload)-2], true
	case first&0x80 != 0 && d.smack:
		return append(frames, Frame{Err: ErrChecksum})
	}
	frames, d.time = append(frames, Frame{Payload: bytes.Clone(payload), Time: d.time}), time.Time{}
	return frames
}

func isText(data []byte) bool {
	return !bytes.ContainsFunc(data, func(r rune) bool { return r > '~' || r < ' ' && r != '\r' && r != '\n' })
}

// smack is the CRC of the SMACK variant, which leaves 0 over a good frame.
func smack(data []byte) (r uint16) {
	for _, b := range data {
		r ^= uint16(b)
		for range 8 {
			r = r>>1 ^ 0xA001*(r&1)
		}
	}
	return r
}
