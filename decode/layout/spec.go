// Package layout turns the bytes of a frame into named values, and back, by
// the description in a satellite's file.
package layout

import "birdwatch/decode/telemetry"

// The bounds on a description.
const (
	// MaxOffset is beyond the end of any frame that is accepted.
	MaxOffset = 1 << 16
	MaxFields = 4096
	MaxCount  = 4096

	// maxFrameSamples bounds the work of decoding, since arrays may all read the same bytes.
	maxFrameSamples = 16 * MaxCount
	maxFileFields   = 4 * MaxFields
	maxFileSamples  = 256 * MaxCount
)

// Spec is the part of a satellite's file that describes its frames.
type Spec struct {
	// Sets are lists of fields that several frames use.
	Sets   map[string][]FieldSpec `toml:"sets"`
	Frames []FrameSpec            `toml:"frame"`
}

// FrameSpec describes one kind of frame. The first whose tests all hold is used.
type FrameSpec struct {
	Kind string `toml:"kind"`
	// Length in bytes is tested unless it is 0, and Prefix unless it is empty.
	Length int    `toml:"length"`
	Prefix string `toml:"prefix"`
	Match  *Match `toml:"match"`
	// Swap lists the bytes that change places with the next before any field is read.
	Swap []int `toml:"swap"`
	// Group is that of every field that names none.
	Group  string      `toml:"group"`
	Fields []FieldSpec `toml:"fields"`
}

// Match tests one byte. A Mask of 0 means all its bits.
type Match struct {
	Offset int   `toml:"offset"`
	Mask   uint8 `toml:"mask"`
	Equals uint8 `toml:"equals"`
}

// FieldSpec describes one field. The manual explains each key.
type FieldSpec struct {
	ID    string          `toml:"id"`
	Label string          `toml:"label"`
	Group string          `toml:"group"`
	Note  string          `toml:"note"`
	Class telemetry.Class `toml:"class"`

	// Use stands for a whole set, moved by Offset and with Prefix before each id.
	Use       string              `toml:"use"`
	Prefix    string              `toml:"prefix"`
	Statistic telemetry.Statistic `toml:"statistic"`

	// Offset is in bytes, and nil for a field computed from others. Skip and Width are in bits.
	Offset *int   `toml:"offset"`
	Skip   int    `toml:"skip"`
	Width  int    `toml:"width"`
	Signed bool   `toml:"signed"`
	Order  string `toml:"order"`
	Type   string `toml:"type"`
	// Length is that of a text in bytes; 0 runs to the end of the frame.
	Length int `toml:"length"`
	// Bits picks a range such as "5-7" from the number read, 0 being its lowest.
	Bits     string   `toml:"bits"`
	BitNames []string `toml:"bit_names"`

	Equation  string            `toml:"equation"`
	Unit      string            `toml:"unit"`
	Decimals  *int              `toml:"decimals"`
	Names     map[string]string `toml:"names"`
	Otherwise string            `toml:"otherwise"`

	// These are conditions, in which x is the raw count and value the result.
	When      string `toml:"when"`
	Valid     string `toml:"valid"`
	OffScale  string `toml:"off_scale"`
	Unpowered string `toml:"unpowered"`
	Dead      bool   `toml:"dead"`
	// Warn and Alarm are the lowest and highest value that raise none.
	Warn     []float64 `toml:"warn"`
	Alarm    []float64 `toml:"alarm"`
	Gauge    []float64 `toml:"gauge"`
	Headline bool      `toml:"headline"`
	// Cell is a grid's name, a row and a column.
	Cell []string `toml:"cell"`

	// Count makes the field a series. Each, such as "rad{}", also names its elements as values.
	Count  int     `toml:"count"`
	Each   string  `toml:"each"`
	XLabel string  `toml:"x_label"`
	XStart string  `toml:"x_start"`
	XStep  float64 `toml:"x_step"`
}

// The types of field.
const (
	typeInteger = "integer"
	typeFloat   = "float"
	typeText    = "text"
	typeNMEA    = "nmea"
)
