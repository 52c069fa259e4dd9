package layout

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"birdwatch/decode/equation"
	"birdwatch/decode/telemetry"
	"birdwatch/decode/text"
	"birdwatch/decode/tomlfile"
)

// field is a checked FieldSpec.
type field struct {
	FieldSpec
	channel *telemetry.Channel
	// elements are the channels of a series that also gives values.
	elements []*telemetry.Channel
	// low and high are the bits of the number read that count.
	low, high int
	names     []name

	convert, when, valid, offScale, unpowered, xStart equation.Func
}

// name is the meaning of a range of raw counts.
type name struct {
	low, high int
	text      string
}

func newField(spec FieldSpec, of, kind string, slots map[string]int) (*field, error) {
	f := &field{FieldSpec: spec}
	if f.Type = cmp.Or(f.Type, typeInteger); f.Type == typeFloat {
		f.Width = cmp.Or(f.Width, 32)
	}
	f.Width = cmp.Or(f.Width, 8)
	for _, step := range []func() error{f.checkPlace, f.checkForm, f.checkLimits, f.readBits, f.readNames} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	if err := f.compileEquations(slots); err != nil {
		return nil, err
	}
	f.describe(of, kind, len(slots)+slotFields)
	return f, nil
}

func (f *field) isText() bool { return f.Type == typeText || f.Type == typeNMEA }

// end returns the offset of the first byte after the field.
func (f *field) end() int {
	switch {
	case f.Offset == nil:
		return 0
	case f.isText():
		return *f.Offset + f.Length
	}
	return *f.Offset + (f.Skip+f.Width*max(1, f.Count)+7)/8
}

func (f *field) checkPlace() error {
	switch {
	case f.Offset == nil && (f.Equation == "" || f.isText() || f.Count > 0):
		return tomlfile.Problemf("offset", "is missing: give the field's first byte, counting from 0")
	case f.Offset != nil && (*f.Offset < 0 || *f.Offset >= MaxOffset):
		return tomlfile.Problemf("offset", "must be from 0 to %d", MaxOffset-1)
	case f.Skip < 0 || f.Skip > 7:
		return tomlfile.Problemf("skip", "must be from 0 to 7 bits")
	case f.Width < 1 || f.Width > 32:
		return tomlfile.Problemf("width", "must be from 1 to 32 bits")
	case f.Length < 0 || f.Length > MaxOffset:
		return tomlfile.Problemf("length", "must be from 0 to %d bytes", MaxOffset)
	case f.Count < 0 || f.Count > MaxCount:
		return tomlfile.Problemf("count", "must be from 1 to %d", MaxCount)
	}
	return nil
}

func (f *field) checkForm() error {
	switch {
	case !slices.Contains([]string{typeInteger, typeFloat, typeText, typeNMEA}, f.Type):
		return tomlfile.Problemf("type", `must be "integer", "float", "text" or "nmea"`)
	case f.Type == typeFloat && f.Width != 32:
		return tomlfile.Problemf("width", "must be 32 for a float")
	case f.Order != "" && f.Order != "big" && f.Order != "little":
		return tomlfile.Problemf("order", `must be "big" or "little"`)
	case f.Order == "little" && f.Width%8 != 0:
		return tomlfile.Problemf("order", `"little" needs a width of 8, 16, 24 or 32`)
	case !slices.Contains([]telemetry.Class{"", telemetry.ClassAnalogue, telemetry.ClassDigital}, f.Class):
		return tomlfile.Problemf("class", `must be "analogue" or "digital"`)
	case f.Cell != nil && len(f.Cell) != 3:
		return tomlfile.Problemf("cell", "must list a grid, a row and a column")
	case f.Decimals != nil && (*f.Decimals < 0 || *f.Decimals > 12):
		return tomlfile.Problemf("decimals", "must be from 0 to 12")
	case f.Each != "" && (f.Count == 0 || !strings.Contains(f.Each, "{}")):
		return tomlfile.Problemf("each", `needs a count, and {} where the number goes, as in "sample{}"`)
	case math.IsNaN(f.XStep) || math.IsInf(f.XStep, 0):
		return tomlfile.Problemf("x_step", "must be a number")
	}
	return nil
}

func (f *field) checkLimits() error {
	for key, pair := range map[string][]float64{"warn": f.Warn, "alarm": f.Alarm, "gauge": f.Gauge} {
		if pair != nil && (len(pair) != 2 || !(pair[0] <= pair[1]) || key == "gauge" && math.IsInf(pair[1]-pair[0], 0)) {
			return tomlfile.Problemf(key, "must be a lowest and a highest value, as in [3.4, 4.2]")
		}
	}
	return nil
}

func parseRange(s string) (low, high int, err error) {
	first, last, ranged := strings.Cut(s, "-")
	if !ranged || first == "" {
		first, last = s, s
	}
	a, errA := strconv.ParseInt(strings.TrimSpace(first), 0, 32)
	b, errB := strconv.ParseInt(strings.TrimSpace(last), 0, 32)
	return int(min(a, b)), int(max(a, b)), errors.Join(errA, errB)
}

func (f *field) readBits() (err error) {
	if f.high = f.Width - 1; f.Bits == "" {
		return nil
	}
	if f.low, f.high, err = parseRange(f.Bits); err != nil || f.low < 0 || f.high >= f.Width {
		return tomlfile.Problemf("bits", `must be a bit or a range within the width of %d, such as "2" or "5-7"`, f.Width)
	}
	return nil
}

func (f *field) readNames() error {
	for key, meaning := range f.Names {
		low, high, err := parseRange(key)
		if err != nil {
			return tomlfile.Problemf("names", `has the key %q: write a count or a range, as in { 0 = "off", 1-3 = "on" }`, key)
		}
		f.names = append(f.names, name{low, high, text.Clean(meaning)})
	}
	slices.SortFunc(f.names, func(a, b name) int { return cmp.Or(a.high-a.low-(b.high-b.low), a.low-b.low) })
	f.Otherwise = text.Clean(f.Otherwise)
	return nil
}

func (f *field) compileEquations(slots map[string]int) error {
	for _, e := range []struct {
		key, text string
		into      *equation.Func
	}{
		{"equation", f.Equation, &f.convert}, {"when", f.When, &f.when}, {"valid", f.Valid, &f.valid},
		{"off_scale", f.OffScale, &f.offScale}, {"unpowered", f.Unpowered, &f.unpowered}, {"x_start", f.XStart, &f.xStart},
	} {
		if e.text == "" {
			continue
		}
		var err error
		if *e.into, err = equation.Compile(e.text, slots); err != nil {
			return tomlfile.Problemf(e.key, "%v", err)
		}
	}
	return nil
}

// describe builds the channel that every value of the field shares.
func (f *field) describe(of, kind string, variables int) {
	c := &telemetry.Channel{
		ID: f.ID, Label: text.Clean(cmp.Or(f.Label, f.ID)), Group: text.Clean(f.Group), Unit: text.Clean(f.Unit),
		Equation: text.Clean(f.Equation), Note: text.Clean(f.Note), Headline: f.Headline, Of: of, Statistic: f.Statistic,
		Class: cmp.Or(f.Class, f.usualClass()), Decimals: f.decimals(variables),
	}
	if f.Gauge != nil {
		c.GaugeMin, c.GaugeMax = f.Gauge[0], f.Gauge[1]
	}
	if f.Bits != "" && f.Offset != nil {
		c.Bits = &telemetry.Bits{Byte: fmt.Sprintf("%s[%d]", kind, *f.Offset), Low: f.low, High: f.high}
		if whole, _, dotted := strings.Cut(f.ID, "."); dotted || f.high-f.low+1 == f.Width {
			c.Bits.Byte = whole
		}
	}
	if f.Cell != nil {
		c.Cell = &telemetry.Cell{Grid: text.Clean(f.Cell[0]), Row: text.Clean(f.Cell[1]), Column: text.Clean(f.Cell[2])}
	}
	f.channel = c
	for i := 0; i < f.Count && f.Each != ""; i++ {
		element := *c
		element.ID, element.Label = text.Clean(strings.ReplaceAll(f.Each, "{}", strconv.Itoa(i))), fmt.Sprintf("%s %d", c.Label, i)
		element.Of, element.Statistic = c.ID, telemetry.StatisticSample
		f.elements = append(f.elements, &element)
	}
}

func (f *field) usualClass() telemetry.Class {
	switch {
	case f.isText():
		return telemetry.ClassText
	case f.Bits != "" || f.Names != nil:
		return telemetry.ClassDigital
	}
	return telemetry.ClassAnalogue
}

// decimals returns the places that one count is worth, unless the file says.
func (f *field) decimals(variables int) int {
	switch {
	case f.Decimals != nil:
		return *f.Decimals
	case f.Type == typeFloat:
		return 4
	case f.convert == nil:
		return 0
	}
	env := make([]float64, variables)
	env[slotRaw] = 100
	first := f.convert(env)
	env[slotRaw]++
	step := math.Abs(f.convert(env) - first)
	if !(step > 0 && step < 1) {
		return 0
	}
	return min(6, int(math.Ceil(-math.Log10(step)+0.25)))
}
