package export

import (
	"encoding/csv"
	"encoding/hex"
	"io"
	"strconv"
	"strings"

	"birdwatch/decode/telemetry"
)

var fixedColumns = []string{"time", "sat", "mode", "kind", "check", "hex", "text"}

// CSV writes a row a frame and a column a channel. It must survey all the reports before it writes the first.
type CSV struct {
	w      *csv.Writer
	header []string
	// columns finds a channel by id and unit.
	columns map[[2]string]int
	begun   bool
}

// NewCSV returns a writer of CSV.
func NewCSV(w io.Writer) *CSV {
	return &CSV{w: csv.NewWriter(w), header: append([]string{}, fixedColumns...), columns: map[[2]string]int{}}
}

// Survey adds a report's channels to the columns.
func (c *CSV) Survey(r telemetry.Report) {
	for _, v := range r.Values {
		if key := [2]string{v.ID, v.Unit}; c.columns[key] == 0 {
			name := v.ID
			if v.Unit != "" {
				name += " (" + v.Unit + ")"
			}
			c.columns[key], c.header = len(c.header), append(c.header, asText(name))
		}
	}
}

// Write writes a report, after the header if it is the first. A dead or unpowered channel leaves its cell empty.
func (c *CSV) Write(r telemetry.Report, _ string) error {
	if !c.begun {
		c.begun = true
		if err := c.w.Write(c.header); err != nil {
			return err
		}
	}
	row := make([]string, len(c.header))
	if !r.Frame.Time.IsZero() {
		row[0] = r.Frame.Time.UTC().Format("2006-01-02T15:04:05.000Z")
	}
	copy(row[1:], []string{asText(r.Sat), string(r.Frame.Mode), asText(r.Kind), string(r.Frame.Check), "", asText(r.Text)})
	if isPacket(r.Frame) { // the prefix keeps it from being read as a number
		row[5] = "0x" + hex.EncodeToString(r.Frame.Bytes)
	}
	for _, v := range r.Values {
		switch column := c.columns[[2]string{v.ID, v.Unit}]; {
		case column == 0: // it arrived after the survey
		case v.Measured():
			row[column] = strconv.FormatFloat(v.Number, 'g', 12, 64)
		case !v.HasNumber:
			row[column] = asText(v.Text)
		}
	}
	if err := c.w.Write(row); err != nil {
		return err
	}
	c.w.Flush()
	return c.w.Error()
}

// asText puts an apostrophe before anything that a spreadsheet would take for a formula, a number or a date.
func asText(s string) string {
	if trimmed := strings.TrimSpace(s); trimmed != "" && strings.ContainsAny(trimmed[:1], "=+-@.0123456789") {
		return "'" + s
	}
	return s
}
