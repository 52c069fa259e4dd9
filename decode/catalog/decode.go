package catalog

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"birdwatch/decode/aprs"
	"birdwatch/decode/ax25"
	"birdwatch/decode/hades"
	"birdwatch/decode/jas1"
	"birdwatch/decode/telemetry"
	"birdwatch/decode/text"
)

// The kinds of report that are the same for every satellite.
const (
	KindCW      = "cw"
	KindPicture = "picture"
	KindUnknown = "unknown"
	KindAX25    = "ax25"
	// KindFile is a D block, which holds a piece of a file.
	KindFile = "file"
	// KindImage and KindVoice are packets that are saved as they are.
	KindImage = "image"
	KindVoice = "voice"
)

// ErrDecoderFault is the cause when decoding has met a bug of ours. The frame may well be good.
var ErrDecoderFault = errors.New("a decoder crashed")

// Decode says what a frame means. Expected is the satellite listened for, or
// nil; a frame that is plainly another's goes to that one. The error says why a
// frame fails its check. A frame that is merely unknown is reported as such.
func (c *Catalog) Decode(frame telemetry.Frame, expected *Satellite) (r telemetry.Report, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			r = telemetry.Report{Frame: frame, Kind: KindUnknown, Summary: hexSummary(frame.Bytes)}
			err = fmt.Errorf("%w: %v", ErrDecoderFault, cause)
		}
	}()
	r.Frame = frame
	switch frame.Mode {
	case telemetry.ModeCW:
		r.Sat = sender(expected, frame.Mode)
		r.Kind = KindCW
		r.Text = text.Clean(string(frame.Bytes))
		r.Summary = r.Text
	case telemetry.ModeRobot36:
		r.Sat = sender(expected, frame.Mode)
		r.Kind = KindPicture
		r.Summary = "Robot 36 picture"
	default:
		err = c.unframe(&r, expected)
	}
	if r.Kind == "" {
		r.Kind = KindUnknown
		r.Summary = cmp.Or(r.Summary, hexSummary(frame.Bytes))
	}
	if r.Summary == "" {
		r.Summary = summary(r)
	}
	return r, err
}

func hexSummary(data []byte) string {
	const most = 24
	return fmt.Sprintf("% X", data[:min(len(data), most)])
}

func sender(expected *Satellite, mode telemetry.Mode) string {
	if expected != nil && slices.Contains(expected.Modes, mode) {
		return expected.ID
	}
	return ""
}

func (c *Catalog) unframe(r *telemetry.Report, expected *Satellite) error {
	known := FramingOf(r.Frame.Mode)
	if expected != nil && slices.Contains(expected.Modes, r.Frame.Mode) {
		known = expected.Framing
	}
	if FramingOf(r.Frame.Mode) == FramingAX25 && (known == FramingP3 || known == FramingHADES) {
		return c.guess(r, expected) // the mode carries local packets too
	}
	switch known {
	case FramingP3:
		return c.phase3(r, expected)
	case FramingHADES:
		return c.hades(r, expected)
	case FramingAX25:
		c.ax25(r, expected)
	case FramingPlain:
		if !c.plain(r, expected) {
			c.ax25(r, expected)
		}
	default:
		return c.guess(r, expected)
	}
	return nil
}

// fields applies a satellite's layout, and reports whether it knew the payload.
func (s *Satellite) fields(payload []byte, r *telemetry.Report) bool {
	frame := s.Layout.Match(payload)
	if frame == nil {
		return false
	}
	if err := frame.Decode(payload, r); err != nil {
		r.Summary = err.Error()
		return false
	}
	return true
}

func (c *Catalog) plain(r *telemetry.Report, expected *Satellite) bool {
	s := c.claim(expected, FramingPlain, func(s *Satellite) bool {
		return (s == expected || slices.Contains(s.Modes, r.Frame.Mode)) && s.Layout.Match(r.Frame.Bytes) != nil
	})
	if s == nil {
		return false
	}
	r.Sat = s.ID
	return s.fields(r.Frame.Bytes, r)
}

func (c *Catalog) hades(r *telemetry.Report, expected *Satellite) error {
	packet, checked, err := hades.Normalise(r.Frame.Bytes)
	if err != nil {
		return err
	}
	r.Frame.Bytes = packet
	if shape, _ := hades.ShapeOf(packet[0]); shape.Bare {
		r.Frame.Check = telemetry.CheckNone
	} else if checked {
		r.Frame.Check = telemetry.CheckOK
	}
	r.Kind = fmt.Sprintf("type %d", hades.Type(packet[0]))
	s := c.claim(expected, FramingHADES, func(s *Satellite) bool { return s.Address == hades.Address(packet[0]) })
	if s == nil {
		r.Summary = fmt.Sprintf("HADES packet from address %d", hades.Address(packet[0]))
		return nil
	}
	r.Sat = s.ID
	s.fields(packet, r)
	if s.Chess {
		addChess(packet, r)
	}
	return nil
}

// addChess adds what no layout can say: squares, and a board as a FEN placement.
func addChess(packet []byte, r *telemetry.Report) {
	if m, ok := hades.ParseMove(packet); ok {
		r.Values = append(r.Values, telemetry.TextValue("move", "Move", "Chess", m.Squares))
		r.Summary = m.Call + " plays " + cmp.Or(m.Squares, "no move")
	}
	if b, ok := hades.ParseBoard(packet); ok {
		r.Values = append(r.Values, telemetry.TextValue("board", "Board", "Chess", b.Placement))
		if i := slices.IndexFunc(r.Values, func(v telemetry.Value) bool { return v.ID == "last_move" }); i >= 0 {
			r.Values[i].Text = b.LastMove
		}
		status, _ := r.Value("game_status")
		r.Summary = strings.TrimSuffix(fmt.Sprintf("last move %s, %s", cmp.Or(b.LastMove, "none"), status.Text), ", ")
	}
}

func (c *Catalog) ax25(r *telemetry.Report, expected *Satellite) {
	f, err := ax25.Parse(r.Frame.Bytes)
	if err != nil {
		return
	}
	r.Kind = KindAX25
	r.Text = f.Monitor()
	monitor := text.Clean(r.Text)
	if s := c.ax25Sender(f, expected); s != nil {
		r.Sat = s.ID
		ownWords := s.calls(f.From) || len(s.Callsigns) == 0
		if ownWords && s.payload(f, r) {
			return
		}
	}
	if words := aprs.Describe(f); words != "" {
		r.Kind = "aprs"
		r.Text += "\n" + words
		monitor = f.From.String() + " " + words
	}
	r.Summary = cmp.Or(r.Summary, monitor)
}

// ax25Sender returns the satellite that sent or repeated a frame. Failing that
// it is the one expected, if that has no callsigns to know its frames by.
func (c *Catalog) ax25Sender(f ax25.Frame, expected *Satellite) *Satellite {
	named := c.claim(expected, FramingAX25, func(s *Satellite) bool {
		repeated := func(hop ax25.Hop) bool { return hop.Done && s.calls(hop.Address) }
		return s.calls(f.From) || slices.ContainsFunc(f.Via, repeated)
	})
	if named == nil && expected != nil && expected.Framing == FramingAX25 && len(expected.Callsigns) == 0 {
		return expected
	}
	return named
}

// calls reports whether an address is the satellite's. A callsign without an SSID stands for all.
func (s *Satellite) calls(a ax25.Address) bool {
	return slices.Contains(s.Callsigns, a.Call) || slices.Contains(s.Callsigns, fmt.Sprintf("%s-%d", a.Call, a.SSID))
}

func (s *Satellite) payload(f ax25.Frame, r *telemetry.Report) bool {
	switch {
	case f.Type != ax25.UI && s.Mailbox != "":
		return false
	case s.Payload == "jas1":
		return jas1.Decode(f.Info, r)
	case s.Payload == "hex":
		payload, ok := jas1.Unhex(f.Info)
		return ok && s.fields(payload, r)
	}
	if !s.fields(f.Info, r) {
		return false
	}
	r.Text = f.Header() // the rest is in the values
	return true
}

// summary gives the headline values, or else the first few.
func summary(r telemetry.Report) string {
	const most = 4
	var parts []string
	for _, s := range r.Series[:min(len(r.Series), 2)] {
		parts = append(parts, fmt.Sprintf("%s, %d samples", s.Label, len(s.Samples)))
	}
	headlines := slices.ContainsFunc(r.Values, func(v telemetry.Value) bool { return v.Headline })
	for _, v := range r.Values {
		if reading := cmp.Or(v.Text, v.Figure()); len(parts) < most && reading != "" && v.Headline == headlines && v.Statistic != telemetry.StatisticSample {
			parts = append(parts, strings.TrimSpace(v.Label+" "+reading+" "+v.Unit))
		}
	}
	if len(parts) == 0 {
		return cmp.Or(text.Clean(r.Text), fmt.Sprintf("%d bytes", len(r.Frame.Bytes)))
	}
	return strings.Join(parts, ", ")
}
