package layout

import (
	"math"
	"sort"

	"birdwatch/decode/telemetry"
)

// Readings supplies what a frame is to say.
type Readings interface {
	// Number returns the value of a channel, or of one element of a series. When
	// ok is false the field is left as zeros.
	Number(c *telemetry.Channel, element int) (value float64, ok bool)
	Text(c *telemetry.Channel) string
}

// Encode returns the payload whose values come nearest to the readings. It is at least size bytes.
func (f *Frame) Encode(readings Readings, size int) []byte {
	payload := make([]byte, max(size, f.size, f.spec.Length, len(f.spec.Prefix)))
	env := make([]float64, slotFields+len(f.fields))
	for i, field := range f.fields {
		switch {
		case field.Offset == nil:
		case field.isText():
			content := readings.Text(field.channel)
			if field.Length > 0 {
				content = content[:min(len(content), field.Length)]
			}
			payload = append(payload, make([]byte, max(0, *field.Offset+len(content)-len(payload)))...)
			copy(payload[*field.Offset:], content)
		case field.Count == 0 || holds(field.when, env, true):
			for element := range max(1, field.Count) {
				if n, ok := readings.Number(field.channel, element); ok {
					field.put(payload, element, field.nearest(n, env))
					env[slotFields+i] = n
				}
			}
		}
	}
	f.swap(payload)
	copy(payload, f.spec.Prefix)
	if m := f.spec.Match; m != nil {
		payload = append(payload, make([]byte, max(0, m.Offset+1-len(payload)))...)
		payload[m.Offset] = payload[m.Offset]&^m.mask() | m.Equals
	}
	return payload
}

// nearest inverts the equation: by trying every count of a byte, and by bisection for a wider field.
func (f *field) nearest(want float64, env []float64) int64 {
	if f.Type == typeFloat {
		return int64(math.Float32bits(float32(want)))
	}
	width := f.high - f.low + 1
	low, high := int64(0), int64(1)<<width-1
	if f.Signed {
		low, high = -(high+1)/2, high/2
	}
	if f.convert == nil {
		return int64(max(float64(low), min(float64(high), math.Round(want))))
	}
	if width > 8 {
		rising, first := f.number(high, env) > f.number(high/2, env), max(low, 0)
		if f.number(low, env) < 0 {
			first = low
		}
		at := first + int64(sort.Search(int(min(high-first, math.MaxInt32)), func(i int) bool {
			return (f.number(first+int64(i), env) >= want) == rising
		}))
		low, high = max(low, at-1), at
	}
	best, least := low, math.Inf(1)
	for raw := low; raw <= high; raw++ {
		if miss := math.Abs(f.number(raw, env) - want); miss < least && holds(f.valid, env, true) {
			best, least = raw, miss
		}
	}
	return best
}

func (f *field) put(payload []byte, element int, raw int64) {
	mask := uint32((uint64(1)<<(f.high-f.low+1) - 1) << f.low)
	word := f.ordered(f.word(payload, element)&^mask | uint32(raw)<<f.low&mask)
	for i := range f.Width {
		at := f.firstBit(element) + i
		payload[at/8] = payload[at/8]&^(0x80>>(at%8)) | byte(word>>(f.Width-1-i)&1)<<(7-at%8)
	}
}

// Channel returns the channel of a field, or nil.
func (f *Frame) Channel(id string) *telemetry.Channel {
	if field := f.field(id); field != nil {
		return field.channel
	}
	return nil
}

// Raw is the inverse of [Frame.Convert]. It gives 0 for a field that the frame lacks.
func (f *Frame) Raw(id string, value float64) int64 {
	if field := f.field(id); field != nil {
		return field.nearest(value, make([]float64, slotFields+len(f.fields)))
	}
	return 0
}
