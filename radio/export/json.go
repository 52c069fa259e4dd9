package export

import (
	"encoding/hex"
	"io"

	"birdwatch/decode/telemetry"
)

// JSON writes one object a line.
type JSON struct {
	w    io.Writer
	line object
}

// NewJSON returns a writer of JSON lines.
func NewJSON(w io.Writer) *JSON { return &JSON{w: w} }

// Write writes a report. File is the picture or dump that the report
// completed, and is empty for none.
func (j *JSON) Write(r telemetry.Report, file string) error {
	o := &j.line
	o.begin()
	appendHeading(o, r)
	if !isPicture(r.Frame) {
		o.key("hex")
		o.buf = append(hex.AppendEncode(append(o.buf, '"'), r.Frame.Bytes), '"')
	}
	o.optional("summary", r.Summary)
	o.text("text", r.Text)
	appendValues(o, r.Values)
	appendSeries(o, r.Series)
	o.optional("file", file)
	o.close()
	o.buf = append(o.buf, '\n')
	_, err := j.w.Write(o.buf)
	return err
}

// appendHeading says when, where and how the frame was heard.
func appendHeading(o *object, r telemetry.Report) {
	f := r.Frame
	o.time("time", f.Time)
	if hasOffset(f) {
		o.fixed("offset_s", f.Signal.Offset.Seconds(), 3)
	}
	o.text("sat", r.Sat)
	o.text("mode", string(f.Mode))
	o.text("kind", r.Kind)
	o.text("check", string(f.Check))
	o.optional("origin", string(f.Origin))
	if f.Origin == telemetry.OriginSimulated {
		o.key("simulated")
		o.buf = append(o.buf, "true"...)
	}
	if s := f.Signal; s != nil {
		if s.Duration > 0 {
			o.fixed("duration_s", s.Duration.Seconds(), 3)
		}
		if s.CarrierHz != 0 {
			o.fixed("carrier_hz", s.CarrierHz, 1)
		}
		if s.HasEbN0 {
			o.fixed("ebn0_db", s.EbN0DB, 1)
		}
	}
	o.optional("role", string(r.Role))
	o.time("on_board_time", r.OnBoardTime)
}

func appendValues(o *object, values []telemetry.Value) {
	o.open("values")
	for _, v := range values {
		o.open(v.ID)
		o.integer("raw", v.Raw)
		if v.HasNumber {
			o.key("value")
			o.buf = appendNumber(o.buf, v.Number)
		}
		o.optional("unit", v.Unit)
		o.optional("text", v.Text)
		o.optional("flag", string(v.Flag))
		o.close()
	}
	o.close()
}

func appendSeries(o *object, series []telemetry.Series) {
	o.open("series")
	for _, s := range series {
		o.key(s.ID)
		o.buf = append(o.buf, '[')
		for i, sample := range s.Samples {
			if i > 0 {
				o.buf = append(o.buf, ',')
			}
			o.buf = appendNumber(o.buf, sample)
		}
		o.buf = append(o.buf, ']')
	}
	o.close()
}
