package export

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"birdwatch/decode/telemetry"
)

const (
	hexBytesPerLine = 32
	samplesPerLine  = 10
)

// Text writes reports for a person to read: a heading, the text, and the values
// by group in aligned columns.
type Text struct {
	w    io.Writer
	page bytes.Buffer
}

// NewText returns a writer of readable text.
func NewText(w io.Writer) *Text { return &Text{w: w} }

// Write writes a report. File is the picture or dump that the report
// completed, and is empty for none.
func (t *Text) Write(r telemetry.Report, file string) error {
	t.page.Reset()
	t.line("", heading(r))
	if r.Summary != "" && !strings.Contains(r.Text, r.Summary) {
		t.line("  ", r.Summary)
	}
	for line := range strings.Lines(strings.TrimRight(r.Text, " \n")) {
		t.line("  ", line)
	}
	t.values(r.Values)
	for _, s := range r.Series {
		t.series(s)
	}
	if r.Text == "" && len(r.Values)+len(r.Series) == 0 && !isPicture(r.Frame) {
		for row := range slices.Chunk(r.Frame.Bytes, hexBytesPerLine) {
			t.line("  ", fmt.Sprintf("%x", row))
		}
	}
	if file != "" {
		t.line("  ", "saved as "+file)
	}
	t.page.WriteByte('\n')
	_, err := t.w.Write(t.page.Bytes())
	return err
}

func (t *Text) line(indent, s string) {
	t.page.WriteString(strings.TrimRight(indent+s, " \n"))
	t.page.WriteByte('\n')
}

func heading(r telemetry.Report) string {
	f := r.Frame
	var parts []string
	if f.Origin == telemetry.OriginSimulated {
		parts = append(parts, "SIMULATED")
	}
	if !f.Time.IsZero() {
		parts = append(parts, f.Time.UTC().Format(timeLayout))
	}
	if hasOffset(f) {
		parts = append(parts, fmt.Sprintf("+%.2f s", f.Signal.Offset.Seconds()))
	}
	parts = append(parts, r.Sat, r.Kind, string(f.Mode), string(f.Check))
	if s := f.Signal; s != nil && s.CarrierHz != 0 {
		parts = append(parts, fmt.Sprintf("%.0f Hz", s.CarrierHz))
	}
	if s := f.Signal; s != nil && s.HasEbN0 {
		parts = append(parts, fmt.Sprintf("Eb/N0 %.1f dB", s.EbN0DB))
	}
	if r.Role == telemetry.RoleEvent {
		parts = append(parts, "stored event")
	}
	return strings.Join(slices.DeleteFunc(parts, func(s string) bool { return s == "" }), "  ")
}

// values writes each group in the order in which the frame first names it.
func (t *Text) values(values []telemetry.Value) {
	var groups []string
	for _, v := range values {
		if !slices.Contains(groups, v.Group) {
			groups = append(groups, v.Group)
		}
	}
	for _, group := range groups {
		if group != "" {
			t.line("  ", group)
		}
		t.table(slices.DeleteFunc(slices.Clone(values), func(v telemetry.Value) bool { return v.Group != group }))
	}
}

func (t *Text) table(values []telemetry.Value) {
	var idWidth, labelWidth, numberWidth int
	for _, v := range values {
		idWidth = max(idWidth, utf8.RuneCountInString(v.ID))
		labelWidth = max(labelWidth, utf8.RuneCountInString(v.Label))
		numberWidth = max(numberWidth, len(number(v)))
	}
	for _, v := range values {
		t.line("    ", fmt.Sprintf("%-*s  %-*s  %*s %s", idWidth, v.ID, labelWidth, v.Label, numberWidth, number(v), remarks(v)))
	}
}

func number(v telemetry.Value) string {
	switch {
	case v.HasNumber:
		return strconv.FormatFloat(v.Number, 'f', v.Decimals, 64)
	case v.Class == telemetry.ClassText:
		return ""
	}
	return "-"
}

// remarks is what follows the number: its unit, its meaning and its flag.
func remarks(v telemetry.Value) string {
	var s string
	if v.HasNumber {
		s = v.Unit
	}
	if v.Text != "" {
		s += " " + strings.ReplaceAll(v.Text, "\n", " ")
	}
	switch {
	case v.Flag.Alerts():
		s += " [" + strings.ToUpper(string(v.Flag)) + "]"
	case v.Flag != "":
		s += " [" + strings.ReplaceAll(string(v.Flag), "_", " ") + "]"
	}
	return s
}

func (t *Text) series(s telemetry.Series) {
	title := fmt.Sprintf("%s  %s: %d samples", s.ID, cmp.Or(s.Label, "series"), len(s.Samples))
	if s.Unit != "" {
		title += " in " + s.Unit
	}
	t.line("  ", title)
	for row := range slices.Chunk(s.Samples, samplesPerLine) {
		t.page.WriteString("   ")
		for _, sample := range row {
			if finite(sample) {
				fmt.Fprintf(&t.page, " %6.5g", sample)
			} else {
				fmt.Fprintf(&t.page, " %6s", "-")
			}
		}
		t.page.WriteByte('\n')
	}
}
