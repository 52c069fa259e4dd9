// Package ax25 reads and writes AX.25 2.0 frames, without flags or FCS.
package ax25

import (
	"errors"
	"fmt"
	"strings"
)

// Type is the sort of frame: its control byte without sequence numbers or the poll bit.
type Type uint8

// The types of version 2.0, and the version 2.2 call, which must be refused.
const (
	I     Type = 0x00
	RR    Type = 0x01
	RNR   Type = 0x05
	REJ   Type = 0x09
	UI    Type = 0x03
	DM    Type = 0x0F
	SABM  Type = 0x2F
	SABME Type = 0x6F
	DISC  Type = 0x43
	UA    Type = 0x63
	FRMR  Type = 0x87
)

const (
	// NoLayer3 is the protocol identifier of plain text.
	NoLayer3 = 0xF0
	pollBit  = 0x10
	maxVia   = 8
)

var typeNames = map[Type]string{
	I: "I", RR: "RR", RNR: "RNR", REJ: "REJ", UI: "UI", DM: "DM", SABM: "SABM", SABME: "SABME", DISC: "DISC", UA: "UA", FRMR: "FRMR",
}

func (t Type) String() string {
	if name, known := typeNames[t]; known {
		return name
	}
	return fmt.Sprintf("control %02X", uint8(t))
}

// Numbered reports whether frames of the type carry N(R).
func (t Type) Numbered() bool { return t&3 != 3 }

// Hop is a digipeater, and whether it has repeated the frame.
type Hop struct {
	Address
	Done bool
}

// Frame is a frame's fields.
type Frame struct {
	To, From Address
	Via      []Hop
	Type     Type
	// Command is false for a response. Poll is the final bit in a response.
	Command, Poll bool
	NS, NR        uint8
	PID           uint8
	Info          []byte
}

// ErrMalformed is the cause when bytes do not begin with two addresses and a control byte.
var ErrMalformed = errors.New("no AX.25 header")

// Parse reads a frame, whose Info shares the bytes given.
func Parse(data []byte) (Frame, error) {
	if len(data) <= 2*addressBytes {
		return Frame{}, ErrMalformed
	}
	to, okTo := readAddress(data)
	from, okFrom := readAddress(data[addressBytes:])
	if !okTo || !okFrom {
		return Frame{}, ErrMalformed
	}
	f := Frame{To: to, From: from, Command: data[6]&0x80 != 0 || data[13]&0x80 == 0}
	at := 2 * addressBytes
	// Some satellites never set the end bit, so the list also ends where no address follows.
	for data[at-1]&1 == 0 && len(data) > at+addressBytes && len(f.Via) < maxVia {
		hop, ok := readAddress(data[at:])
		if !ok {
			break
		}
		at += addressBytes
		f.Via = append(f.Via, Hop{hop, data[at-1]&0x80 != 0})
	}
	f.readControl(data[at])
	if f.Info = data[at+1:]; f.hasPID() && len(f.Info) > 0 {
		f.PID, f.Info = f.Info[0], f.Info[1:]
	}
	return f, nil
}

func (f *Frame) readControl(control byte) {
	f.Poll = control&pollBit != 0
	switch {
	case control&1 == 0:
		f.Type, f.NS, f.NR = I, control>>1&7, control>>5
	case control&2 == 0:
		f.Type, f.NR = Type(control&0x0F), control>>5
	default:
		f.Type = Type(control &^ pollBit)
	}
}

func (f Frame) hasPID() bool { return f.Type == I || f.Type == UI }

// Control returns the control byte.
func (f Frame) Control() byte {
	control := byte(f.Type)
	if f.Type.Numbered() {
		control |= f.NR << 5
	}
	if f.Type == I {
		control |= f.NS & 7 << 1
	}
	if f.Poll {
		control |= pollBit
	}
	return control
}

// Bytes returns the frame as a modem or a TNC takes it.
func (f Frame) Bytes() []byte {
	out := f.From.append(f.To.append(nil, f.Command), !f.Command)
	for _, hop := range f.Via {
		out = hop.append(out, hop.Done)
	}
	out[len(out)-1] |= 1
	if out = append(out, f.Control()); f.hasPID() {
		out = append(out, f.PID)
	}
	return append(out, f.Info...)
}

// Beacon returns a UI frame.
func Beacon(from, to Address, info []byte) []byte {
	return Frame{To: to, From: from, Type: UI, Command: true, PID: NoLayer3, Info: info}.Bytes()
}

// Header returns the path and, for anything but a UI frame, the control fields, as a TNC's monitor shows them.
func (f Frame) Header() string {
	var s strings.Builder
	fmt.Fprintf(&s, "%s>%s", f.From, f.To)
	for i, hop := range f.Via {
		if s.WriteString("," + hop.String()); hop.Done && (i == len(f.Via)-1 || !f.Via[i+1].Done) {
			s.WriteByte('*')
		}
	}
	if f.Type == UI {
		return s.String()
	}
	s.WriteString(" <" + f.Type.String())
	if f.Type == I {
		fmt.Fprintf(&s, " S%d", f.NS)
	}
	if f.Type.Numbered() {
		fmt.Fprintf(&s, " R%d", f.NR)
	}
	if f.Poll {
		s.WriteString(map[bool]string{true: " P", false: " F"}[f.Command])
	}
	return s.String() + ">"
}

// Monitor returns the usual monitor form. Line ends become "\n", and other
// bytes that are not printable ASCII are spelt out.
func (f Frame) Monitor() string {
	if len(f.Info) == 0 {
		return f.Header()
	}
	var s strings.Builder
	s.WriteString(f.Header() + ":")
	for _, b := range []byte(strings.TrimRight(strings.ReplaceAll(string(f.Info), "\r\n", "\n"), "\r\n")) {
		switch {
		case b == '\r' || b == '\n':
			s.WriteByte('\n')
		case b < ' ' || b > '~':
			fmt.Fprintf(&s, "<0x%02x>", b)
		default:
			s.WriteByte(b)
		}
	}
	return s.String()
}
