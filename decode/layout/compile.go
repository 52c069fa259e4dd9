package layout

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"birdwatch/decode/telemetry"
	"birdwatch/decode/text"
	"birdwatch/decode/tomlfile"
)

// Layout is a satellite's frames, ready for use by any number of goroutines.
type Layout []*Frame

// Frame is one kind of frame.
type Frame struct {
	spec   FrameSpec
	fields []*field
	// size is the bytes that the fields need.
	size int
}

// The variables of an equation are the raw count, the result, and then each field's value.
const (
	slotRaw = iota
	slotValue
	slotFields
)

// Compile checks a description. Its errors are [*tomlfile.KeyError].
func Compile(spec Spec) (Layout, error) { return new(Budget).Compile(spec) }

// Compile is [Compile] for one of several descriptions that share the budget.
func (b *Budget) Compile(spec Spec) (Layout, error) {
	var layout Layout
	fields := 0
	samples := 0
	for i, frameSpec := range spec.Frames {
		c := compiler{
			sets:   spec.Sets,
			budget: b,
			frame:  &Frame{spec: frameSpec},
			slots:  map[string]int{"x": slotRaw, "X": slotRaw, "value": slotValue},
		}
		key := fmt.Sprintf("frame[%d]", i)
		if err := c.compile(key); err != nil {
			return nil, err
		}
		fields += len(c.frame.fields)
		samples += c.samples
		switch {
		case fields > maxFileFields:
			return nil, tomlfile.Problemf(key, "takes the file over its limit of %d fields", maxFileFields)
		case c.samples > maxFrameSamples:
			return nil, tomlfile.Problemf(key,
				"is over the limit of %d elements of arrays in one frame: check each count", maxFrameSamples)
		case samples > maxFileSamples:
			return nil, tomlfile.Problemf(key,
				"takes the file over its limit of %d elements of arrays: check each count", maxFileSamples)
		}
		layout = append(layout, c.frame)
	}
	return layout, nil
}

// compiler builds one frame.
type compiler struct {
	sets   map[string][]FieldSpec
	budget *Budget
	frame  *Frame
	slots  map[string]int
	// samples counts the elements of the frame's arrays.
	samples int
}

func (c *compiler) compile(key string) error {
	f, spec := c.frame, &c.frame.spec
	spec.Kind = strings.ToLower(text.Clean(spec.Kind))
	if spec.Kind == "" {
		return tomlfile.Problemf(key+".kind", `is missing: name the frame, as in kind = "beacon"`)
	}
	if spec.Length < 0 || spec.Length > MaxOffset {
		return tomlfile.Problemf(key+".length", "must be from 0 to %d", MaxOffset)
	}
	if m := spec.Match; m != nil && (m.Offset < 0 || m.Offset >= MaxOffset || m.Equals&^m.mask() != 0) {
		return tomlfile.Problemf(key+".match", "can never hold: its offset must lie in the frame, and equals within mask")
	}
	for _, at := range spec.Swap {
		if at < 0 || at >= MaxOffset {
			return tomlfile.Problemf(key+".swap", "must list offsets from 0 to %d", MaxOffset-1)
		}
		f.size = max(f.size, at+2)
	}
	if err := c.budget.spend(key, frameBytes); err != nil {
		return err
	}
	for i, fieldSpec := range spec.Fields {
		if err := c.expand(fmt.Sprintf("%s.fields[%d]", key, i), fieldSpec); err != nil {
			return err
		}
	}
	spec.Fields = nil // each field has its own copy
	return nil
}

// expand adds the fields that one entry stands for.
func (c *compiler) expand(key string, spec FieldSpec) error {
	if spec.Use == "" {
		return c.expandBits(key, spec, "")
	}
	set, known := c.sets[spec.Use]
	if !known {
		return tomlfile.Problemf(key+".use", "names no set: choose from %s", strings.Join(slices.Sorted(maps.Keys(c.sets)), ", "))
	}
	for i, member := range set {
		of := ""
		if member.Offset != nil && spec.Offset != nil {
			member.Offset = new(*member.Offset + *spec.Offset)
		}
		if spec.Statistic != "" {
			of, member.Statistic = member.ID, spec.Statistic
			member.Label = fmt.Sprintf("%s (%s)", cmp.Or(member.Label, member.ID), spec.Statistic)
			member.Headline, member.Warn, member.Alarm = false, nil, nil
		} else if spec.Label != "" {
			member.Label = spec.Label + " " + member.Label
		}
		member.ID, member.Group = spec.Prefix+member.ID, cmp.Or(spec.Group, member.Group)
		if err := c.expandBits(fmt.Sprintf("sets.%s[%d]", spec.Use, i), member, of); err != nil {
			return err
		}
	}
	return nil
}

func (c *compiler) expandBits(key string, spec FieldSpec, of string) error {
	if spec.Statistic != "" && of == "" {
		of = strings.TrimPrefix(spec.ID, spec.Prefix)
	}
	if len(spec.BitNames) == 0 {
		return c.add(key, spec, of)
	}
	// Bits with no name make no field, and yet take time.
	if err := c.budget.spend(key, spec.weight()); err != nil {
		return err
	}
	for bit, name := range spec.BitNames {
		if name == "" {
			continue
		}
		one := spec
		one.BitNames = nil
		one.Bits = strconv.Itoa(bit)
		one.ID = spec.ID + "." + one.Bits
		one.Label = name
		if err := c.add(key, one, of); err != nil {
			return err
		}
	}
	return nil
}

func (c *compiler) add(key string, spec FieldSpec, of string) error {
	if _, taken := c.slots[spec.ID]; taken || spec.ID == "" || text.Clean(spec.ID) != spec.ID {
		return tomlfile.Problemf(key+".id", `must be given, be unlike every other in the frame, and not be "x" or "value"`)
	}
	if len(c.frame.fields) == MaxFields {
		return tomlfile.Problemf(key, "takes the frame over its limit of %d fields", MaxFields)
	}
	if !slices.Contains([]telemetry.Statistic{"", telemetry.StatisticMin, telemetry.StatisticMean, telemetry.StatisticMax}, spec.Statistic) {
		return tomlfile.Problemf(key+".statistic", `must be "min", "mean" or "max"`)
	}
	spec.Group = cmp.Or(spec.Group, c.frame.spec.Group, c.frame.spec.Kind)
	if err := c.budget.spend(key, spec.weight()+int64(len(c.frame.spec.Kind))); err != nil {
		return err
	}
	f, err := newField(spec, of, c.frame.spec.Kind, c.slots)
	if err != nil {
		return tomlfile.Under(key, err)
	}
	if length := c.frame.spec.Length; length > 0 && f.end() > length {
		return tomlfile.Problemf(key+".offset", "puts the field beyond the frame's length of %d bytes", length)
	}
	c.slots[spec.ID] = slotFields + len(c.frame.fields)
	c.frame.fields = append(c.frame.fields, f)
	c.frame.size = max(c.frame.size, f.end())
	c.samples += f.Count
	return nil
}

func (m *Match) mask() uint8 { return cmp.Or(m.Mask, 0xFF) }
