package telemetry

import "strconv"

// Value is one reading of a channel.
type Value struct {
	*Channel
	// Raw is the count as it was sent.
	Raw int64
	// Number is the reading in the channel's unit; a code or a bit is its own
	// number. It holds only when HasNumber is set, and is always finite.
	Number    float64
	HasNumber bool
	// Text is the meaning of a code or a bit, or the content of a text field.
	Text string
	Flag Flag
}

// Channel is what stays the same from one reading to the next. All its values
// share it, so it must not be changed.
type Channel struct {
	ID, Label, Group, Unit string
	Class                  Class
	// Equation is the conversion from the raw count, and empty for none.
	Equation string
	// Note is anything else that a reader of the value should know.
	Note string
	// Decimals is how many places the resolution deserves.
	Decimals int
	// GaugeMin and GaugeMax span a gauge. They are equal when no range is known.
	GaugeMin, GaugeMax float64
	// Headline marks the few channels that show health at a glance.
	Headline bool
	// Bits is set for a field that is drawn as part of a byte.
	Bits *Bits
	// Cell is set for a switch that is drawn in a grid.
	Cell *Cell
	// Of and Statistic are set when this is a statistic of the channel with id Of.
	Of        string
	Statistic Statistic
}

// Class says how a channel is best shown.
type Class string

// The classes of channel.
const (
	ClassAnalogue Class = "analogue" // a measurement: gauge and trend
	ClassDigital  Class = "digital"  // a bit, a code or a counter
	ClassText     Class = "text"
)

// Bits places a field within a byte. Bit 0 is the least significant.
type Bits struct {
	// Byte names the byte, such as "#1D9", and is the same for all its fields.
	Byte      string
	Low, High int
}

// Cell places a switch in a grid, such as AO-40's IF matrix.
type Cell struct{ Grid, Row, Column string }

// Statistic says what a channel tells of another over time.
type Statistic string

// The statistics that satellites keep.
const (
	StatisticMin  Statistic = "min"
	StatisticMean Statistic = "mean"
	StatisticMax  Statistic = "max"
	// StatisticSample is one element of the series with id Of.
	StatisticSample Statistic = "sample"
)

// Flag qualifies a reading. The zero value is a normal one.
type Flag string

// The flags. Only the last two call for the operator's attention.
const (
	FlagDead      Flag = "dead"
	FlagUnpowered Flag = "unpowered"
	FlagOffScale  Flag = "off_scale"
	FlagWarn      Flag = "warn"
	FlagAlarm     Flag = "alarm"
)

// Alerts reports whether the flag calls for the operator's attention.
func (f Flag) Alerts() bool { return f == FlagWarn || f == FlagAlarm }

// Measured reports whether the value is a true reading, fit for a plot.
func (v Value) Measured() bool {
	return v.HasNumber && (v.Flag == "" || v.Flag.Alerts())
}

// TextValue returns a value that is words alone.
func TextValue(id, label, group, text string) Value {
	return Value{Channel: &Channel{ID: id, Label: label, Group: group, Class: ClassText}, Text: text}
}

// RawValue returns a count for which no calibration is known.
func RawValue(id, label, group string, class Class, raw int64) Value {
	return Value{
		Channel: &Channel{ID: id, Label: label, Group: group, Class: class, Note: "No calibration is known: this is the raw count."},
		Raw:     raw, Number: float64(raw), HasNumber: true,
	}
}

// Figure returns the number with the places that it deserves, or "" for no reading.
func (v Value) Figure() string {
	if !v.HasNumber {
		return ""
	}
	return strconv.FormatFloat(v.Number, 'f', v.Decimals, 64)
}
