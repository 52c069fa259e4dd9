package layout

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"math/bits"
	"slices"
	"strings"

	"birdwatch/decode/equation"
	"birdwatch/decode/nmea"
	"birdwatch/decode/telemetry"
	"birdwatch/decode/text"
)

// Match returns the kind of frame that a payload is, or nil.
func (l Layout) Match(payload []byte) *Frame {
	for _, f := range l {
		m := f.spec.Match
		if (f.spec.Length == 0 || f.spec.Length == len(payload)) && bytes.HasPrefix(payload, []byte(f.spec.Prefix)) &&
			(m == nil || m.Offset < len(payload) && payload[m.Offset]&m.mask() == m.Equals) {
			return f
		}
	}
	return nil
}

// Find returns the frame of a kind, or nil.
func (l Layout) Find(kind string) *Frame {
	if i := slices.IndexFunc(l, func(f *Frame) bool { return f.spec.Kind == kind }); i >= 0 {
		return l[i]
	}
	return nil
}

// Kind returns the frame's name.
func (f *Frame) Kind() string { return f.spec.Kind }

// Channels returns the channel of every field, in the order of the file.
func (f *Frame) Channels() []*telemetry.Channel {
	var all []*telemetry.Channel
	for _, field := range f.fields {
		if field.Count == 0 {
			all = append(all, field.channel)
		}
		all = append(all, field.elements...)
	}
	return all
}

// Decode sets a report's kind, and adds the values and series of a payload.
func (f *Frame) Decode(payload []byte, r *telemetry.Report) error {
	if len(payload) < f.size {
		return fmt.Errorf("a %s frame needs %d bytes and this has %d", f.spec.Kind, f.size, len(payload))
	}
	r.Kind = f.spec.Kind
	if len(f.spec.Swap) > 0 {
		payload = f.swap(bytes.Clone(payload))
	}
	env := make([]float64, slotFields+len(f.fields))
	r.Values = slices.Grow(r.Values, len(f.fields))
	for i, field := range f.fields {
		env[slotFields+i] = math.NaN()
		switch {
		case field.isText():
			r.Values = append(r.Values, field.readText(payload)...)
		case field.Count > 0:
			field.readSeries(payload, env, r)
		default:
			v := field.value(field.raw(payload, 0), env)
			if v.HasNumber {
				env[slotFields+i] = v.Number
			}
			if holds(field.when, env, true) {
				r.Values = append(r.Values, v)
			}
		}
	}
	return nil
}

// Convert returns what a raw count of one field means, for a sample that came by itself.
func (f *Frame) Convert(id string, raw int64) (telemetry.Value, bool) {
	if field := f.field(id); field != nil {
		return field.value(raw, make([]float64, slotFields+len(f.fields))), true
	}
	return telemetry.Value{}, false
}

// field returns the numeric field with an id, or nil.
func (f *Frame) field(id string) *field {
	if i := slices.IndexFunc(f.fields, func(field *field) bool { return field.ID == id && !field.isText() }); i >= 0 {
		return f.fields[i]
	}
	return nil
}

func (f *Frame) swap(payload []byte) []byte {
	for _, at := range f.spec.Swap {
		payload[at], payload[at+1] = payload[at+1], payload[at]
	}
	return payload
}

func holds(condition equation.Func, env []float64, absent bool) bool {
	if condition == nil {
		return absent
	}
	return equation.IsTrue(condition(env))
}

// firstBit returns where an element begins, counting from the top bit of byte 0.
func (f *field) firstBit(element int) int { return *f.Offset*8 + f.Skip + element*f.Width }

// ordered turns a number between the order on the air and its own.
func (f *field) ordered(word uint32) uint32 {
	if f.Order == "little" {
		return bits.ReverseBytes32(word) >> (32 - f.Width)
	}
	return word
}

func (f *field) word(payload []byte, element int) uint32 {
	first := f.firstBit(element)
	end := first + f.Width
	var run uint64
	for _, b := range payload[first/8 : (end+7)/8] {
		run = run<<8 | uint64(b)
	}
	return f.ordered(uint32(run >> (-end & 7) & (1<<f.Width - 1)))
}

func (f *field) raw(payload []byte, element int) int64 {
	if f.Offset == nil {
		return 0
	}
	top := uint64(f.word(payload, element)) << (63 - f.high)
	if f.Signed {
		return int64(top) >> (63 - f.high + f.low)
	}
	return int64(top >> (63 - f.high + f.low))
}

// number applies the equation, and leaves the count and the result in env.
func (f *field) number(raw int64, env []float64) float64 {
	if env[slotRaw] = float64(raw); f.Type == typeFloat {
		env[slotRaw] = float64(math.Float32frombits(uint32(raw)))
	}
	if env[slotValue] = env[slotRaw]; f.convert != nil {
		env[slotValue] = f.convert(env) + 0 // which turns -0 into 0
	}
	return env[slotValue]
}

func (f *field) value(raw int64, env []float64) telemetry.Value {
	v := telemetry.Value{Channel: f.channel, Raw: raw, Text: f.Otherwise}
	if n := f.number(raw, env); !math.IsNaN(n) && !math.IsInf(n, 0) && holds(f.valid, env, true) {
		v.Number, v.HasNumber = n, true
		v.Flag = f.flag(n, env)
		if f.Offset == nil {
			v.Raw = int64(max(-1e15, min(1e15, math.Round(n))))
		}
	}
	if i := slices.IndexFunc(f.names, func(n name) bool { return int64(n.low) <= v.Raw && v.Raw <= int64(n.high) }); i >= 0 {
		v.Text = f.names[i].text
	}
	return v
}

func (f *field) flag(n float64, env []float64) telemetry.Flag {
	outside := func(limits []float64) bool { return limits != nil && (n < limits[0] || n > limits[1]) }
	switch {
	case f.Dead:
		return telemetry.FlagDead
	case holds(f.unpowered, env, false):
		return telemetry.FlagUnpowered
	case holds(f.offScale, env, false):
		return telemetry.FlagOffScale
	case outside(f.Alarm):
		return telemetry.FlagAlarm
	case outside(f.Warn):
		return telemetry.FlagWarn
	}
	return ""
}

func (f *field) readSeries(payload []byte, env []float64, r *telemetry.Report) {
	if !holds(f.when, env, true) {
		return
	}
	s := telemetry.Series{
		ID: f.ID, Label: f.channel.Label, Unit: f.channel.Unit, Samples: make([]float64, f.Count),
		XLabel: cmp.Or(text.Clean(f.XLabel), "sample"), XStep: cmp.Or(f.XStep, 1),
	}
	if f.xStart != nil {
		if start := f.xStart(env); math.Abs(start) < 1e15 {
			s.XStart = start
		}
	}
	for i := range s.Samples {
		v := f.value(f.raw(payload, i), env)
		if s.Samples[i] = v.Number; !v.HasNumber {
			s.Samples[i] = math.NaN()
		}
		if f.elements != nil {
			v.Channel = f.elements[i]
			r.Values = append(r.Values, v)
		}
	}
	r.Series = append(r.Series, s)
}

func (f *field) readText(payload []byte) []telemetry.Value {
	content := payload[*f.Offset:]
	if f.Length > 0 {
		content = content[:f.Length]
	}
	v := telemetry.Value{Channel: f.channel, Text: strings.TrimSpace(text.Clean(string(content)))}
	if f.Type != typeNMEA {
		return []telemetry.Value{v}
	}
	fix, err := nmea.Parse(v.Text)
	if err != nil || !fix.HasPosition {
		return []telemetry.Value{v}
	}
	part := func(suffix, label, unit string, decimals int, n float64) telemetry.Value {
		c := &telemetry.Channel{ID: f.ID + suffix, Label: label, Group: v.Group, Unit: unit, Class: telemetry.ClassAnalogue, Decimals: decimals}
		return telemetry.Value{Channel: c, Raw: int64(n), Number: n, HasNumber: true}
	}
	values := []telemetry.Value{v, part("_lat", "Latitude", "°", 3, fix.LatDeg), part("_lon", "Longitude", "°", 3, fix.LonDeg)}
	if fix.HasHeight {
		values = append(values, part("_height", "Height", "km", 1, fix.HeightM/1000))
	}
	return values
}
