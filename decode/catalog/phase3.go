package catalog

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"math"
	"strings"
	"time"

	"birdwatch/decode/layout"
	"birdwatch/decode/p3"
	"birdwatch/decode/telemetry"
)

// kindTelemetry is the layout of an A or E block, which only AO-40's file has.
const kindTelemetry = "telemetry"

var errNotBlock = errors.New("not a Phase 3 block: the length must be 256, 512 or 514 bytes")

func (c *Catalog) phase3(r *telemetry.Report, expected *Satellite) error {
	block, checked, err := p3.Normalise(r.Frame.Bytes)
	if len(r.Frame.Bytes) == p3.HalfBytes {
		block = r.Frame.Bytes
	}
	if block == nil {
		return cmp.Or(err, errNotBlock)
	}
	if r.Frame.Bytes, r.Frame.Mode = block, telemetry.ModeP3; checked {
		r.Frame.Check = telemetry.CheckOK
	}
	s := c.phase3Sender(block, expected)
	var channels *layout.Frame
	if s != nil {
		r.Sat, channels = s.ID, s.Layout.Find(kindTelemetry)
	}
	if len(block) == p3.HalfBytes && (!p3.Headed(block) || !p3.IsText(block)) {
		if channels == nil {
			r.Kind, r.Summary = "fec", "FEC payload of no known layout; choose its satellite"
			return nil
		}
		block = p3.TelemetryBlock('A', block)
	}
	readBlock(block, channels, r)
	return nil
}

func (c *Catalog) phase3Sender(block []byte, expected *Satellite) *Satellite {
	line, _ := p3.Text(block[:p3.LineBytes])
	// A bulletin may mention any satellite, so a header counts only as a greeting at the start.
	if s := c.claim(expected, FramingP3, func(s *Satellite) bool {
		return s.Header != "" && strings.HasPrefix(Key(line[min(1, len(line)):]), Key(s.Header))
	}); s != nil {
		return s
	}
	if expected != nil && expected.Framing == FramingP3 {
		return expected
	}
	if _, isWOD := p3.ParseWOD(block); isWOD { // only AO-40 wrote it in this form
		return c.claim(nil, FramingP3, func(s *Satellite) bool { return s.Layout.Find(kindTelemetry) != nil })
	}
	return nil
}

func readBlock(block []byte, channels *layout.Frame, r *telemetry.Report) {
	letter, whole := block[0]&0x7F, len(block) == p3.BlockBytes
	shown := block
	wod, isWOD := p3.ParseWOD(block)
	piece, notPiece := p3.ParsePiece(block)
	switch {
	case whole && channels != nil && (letter == 'A' || letter == 'E'):
		shown = block[:p3.HalfBytes]
		readTelemetry(block, channels, r)
	case whole && (letter == 'Q' || letter == 'Y') && !p3.HeaderTime(block).IsZero():
		if r.Kind, r.OnBoardTime = kindTelemetry, p3.HeaderTime(block); letter == 'Q' {
			shown, r.Values = block[:p3.HalfBytes], rawChannels(block)
		}
	case isWOD:
		shown = bytes.Join([][]byte{block[:p3.LineBytes], block[p3.BlockBytes-p3.LineBytes:]}, nil)
		r.Kind, r.Series = "whole-orbit data", []telemetry.Series{wodSeries(wod, channels)}
	case notPiece == nil:
		r.Kind, r.Summary = KindFile, fmt.Sprintf("%s, piece %d of %d", piece.Name(), piece.Index+1, piece.Total)
		return
	case letter >= 'K' && letter <= 'N':
		r.Kind, r.Role = "bulletin "+strings.ToLower(string(letter)), telemetry.RoleBulletin
	case letter == 'X':
		r.Kind, r.Summary = "load", fmt.Sprintf("operating system load, step %q", rune(block[2]&0x7F))
		return
	case letter == 'A' || letter == 'D' || letter == 'E':
		r.Kind = "block"
	default:
		r.Kind = "acknowledgement"
	}
	r.Text, r.Highlights = p3.Text(shown)
	if r.Summary == "" && len(r.Series) == 0 && (channels == nil || r.Kind != kindTelemetry) {
		first, _ := p3.Text(shown[:2*p3.LineBytes])
		r.Summary = strings.Join(strings.Fields(first), " ")
	}
}

func readTelemetry(block []byte, channels *layout.Frame, r *telemetry.Report) {
	if err := channels.Decode(block, r); err != nil {
		r.Summary = err.Error()
	}
	r.OnBoardTime = p3.HeaderTime(block)
	if clock := p3.Clock(block); !clock.IsZero() {
		r.Values = append(r.Values, telemetry.TextValue("clock", "On-board clock", "Clock and orbit", clock.Format(time.DateTime)))
	}
	if block[0]&0x7F == 'E' {
		number, _ := p3.Text(block[2*p3.LineBytes : 3*p3.LineBytes])
		r.Kind, r.Role = "event", telemetry.RoleEvent
		r.Summary = strings.TrimSpace(number + " at " + r.OnBoardTime.Format(time.DateTime))
	}
}

// rawChannels gives the binary half of an AO-10 or AO-13 block, for which we hold no tables.
func rawChannels(block []byte) []telemetry.Value {
	values := make([]telemetry.Value, 0, p3.HalfBytes)
	for at := p3.HalfBytes; at < p3.BlockBytes; at++ {
		id := fmt.Sprintf("byte%03d", at)
		values = append(values, telemetry.RawValue(id, fmt.Sprintf("Byte %d", at), "Raw channels", telemetry.ClassAnalogue, int64(block[at])))
		values[len(values)-1].GaugeMax = 255
	}
	return values
}

func wodSeries(w p3.WOD, channels *layout.Frame) telemetry.Series {
	s := telemetry.Series{
		ID: fmt.Sprintf("#%03X", w.Channel), XLabel: "mean anomaly, 256ths", XStart: float64(w.First() % 256), XStep: float64(w.Interval),
		Samples: make([]float64, len(w.Samples)),
	}
	s.Label = "Channel " + s.ID + ", raw"
	for i, raw := range w.Samples {
		s.Samples[i] = float64(raw)
		// A digital byte may be half of a word, so only analogue channels are converted.
		if channels == nil || w.Channel >= 0x180 {
			continue
		}
		if v, known := channels.Convert(s.ID, int64(raw)); known {
			if s.Label, s.Unit, s.Samples[i] = v.Label, v.Unit, v.Number; !v.HasNumber {
				s.Samples[i] = math.NaN()
			}
		}
	}
	return s
}
