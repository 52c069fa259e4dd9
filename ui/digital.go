package ui

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"birdwatch/decode/telemetry"
	"birdwatch/radio/view"
	"birdwatch/ui/internal/canvas"
)

// digitalTab shows bytes as bits, with each bit's name and state.
type digitalTab struct {
	*desk
	list
	filter filter
	// matrix has the grid fill the tab.
	matrix bool
}

func (*digitalTab) title() string { return "Digital" }

func (t *digitalTab) bindings() []binding {
	return append([]binding{
		t.move("scroll", "scroll"),
		{keys: keys("m"), hint: "matrix", help: "show or hide AO-40's IF matrix", hidden: func() bool { return len(cells(t.shot)) == 0 }, run: func(string) { t.matrix = !t.matrix }},
		{keys: keys("esc"), help: "clear the filter", run: func(string) { t.filter, t.matrix = filter{}, false }},
	}, t.filter.bindings(t.desk, &t.list)...)
}

func cells(s *view.Snapshot) (all []view.Reading) {
	for _, r := range s.Telemetry.Readings {
		if r.Cell != nil {
			all = append(all, r)
		}
	}
	return all
}

func (t *digitalTab) draw(a canvas.Area, s scene) {
	switch grid := cells(s.Snapshot); {
	case len(grid) > 0 && t.matrix:
		drawGrid(a, s, grid)
		return
	case len(grid) > 0 && a.W >= 118 && !s.small:
		var side canvas.Area
		a, side = a.Left(-60)
		top, rest := side.Top(19)
		drawGrid(top, s, grid)
		drawQuantities(rest, s)
	}
	lines := t.lines(s)
	inside := s.Box(a, s.DataFrame, t.filter.title("Bits and states"), "* changed")
	if note := t.scroll(inside, 48, lines); note != "" {
		a.Right(a.W-2, a.H-1, " "+note+" ", s.Dim)
	}
	if len(lines) == 0 {
		s.Empty(inside, map[bool]string{true: s.noTelemetry(), false: "Nothing matches. Esc clears the filter."}[t.filter.words == ""])
	}
}

func (t *digitalTab) lines(s scene) (lines []line) {
	readings := byGroup(slices.DeleteFunc(slices.Clone(s.Telemetry.Readings), func(r view.Reading) bool { return r.Class == telemetry.ClassAnalogue }))
	byByte := map[string][]view.Reading{}
	for _, r := range readings {
		if r.Bits != nil {
			byByte[r.Bits.Byte] = append(byByte[r.Bits.Byte], r)
		}
	}
	group := ""
	for _, r := range readings {
		fields := []view.Reading{r}
		if r.Bits != nil {
			if fields = byByte[r.Bits.Byte]; fields[0].ID != r.ID {
				continue
			}
		}
		if !slices.ContainsFunc(fields, func(f view.Reading) bool { return t.filter.matches(f.Label, f.Group, f.ID) }) {
			continue
		}
		if r.Group != group {
			group, lines = r.Group, append(lines, s.heading(r.Group))
		}
		lines = append(lines, s.byteLines(fields)...)
	}
	return lines
}

// byteLines shows the fields of one byte or word, or a reading that is part of none.
func (s scene) byteLines(fields []view.Reading) (lines []line) {
	if fields[0].Bits == nil {
		return []line{s.fieldLine("", fields[0])}
	}
	var word, known, changed uint64
	width := 8
	for _, f := range fields {
		mask := (uint64(1)<<(f.Bits.High-f.Bits.Low+1) - 1) << f.Bits.Low
		word, known, width = word|uint64(f.Raw)<<f.Bits.Low&mask, known|mask, max(width, f.Bits.High/8*8+8)
		if f.Changed {
			changed |= mask
		}
	}
	lines = append(lines, func(a canvas.Area) {
		x := a.Text(0, 0, fmt.Sprintf("%s = %0*X ", fields[0].Bits.Byte, width/4, word), s.Second)
		for bit := width - 1; bit >= 0; bit-- {
			glyph, style := '0'+rune(word>>bit&1), [2]canvas.Style{s.Dim, s.Good.Strong()}[word>>bit&1]
			if style.Reverse = changed>>bit&1 == 1; known>>bit&1 == 0 {
				glyph = '-'
			}
			a.Set(x+width-bit+(width-1-bit)/4, 0, glyph, style)
		}
	})
	for _, f := range fields {
		bits := fmt.Sprintf("%d-%d", f.Bits.Low, f.Bits.High)
		if f.Bits.Low == f.Bits.High {
			bits = fmt.Sprint(f.Bits.Low)
		}
		if f.Label != "Unused" || f.Raw != 0 || len(fields) == 1 {
			lines = append(lines, s.fieldLine(bits, f))
		}
	}
	return lines
}

func (s scene) fieldLine(bits string, r view.Reading) line {
	return func(a canvas.Area) {
		state := s.flagOf(r.Value)
		if state.text == "" && r.Bits != nil && r.Bits.Low == r.Bits.High {
			state.style = [2]canvas.Style{s.Dim, s.Good}[r.Raw&1]
		}
		if r.Changed {
			a.Set(a.W-1, 0, '*', s.Warn.Strong())
		}
		text := strings.TrimSpace(cmp.Or(r.Text, strings.TrimSpace(r.Figure()+" "+r.Unit), "-") + " " + state.text)
		label, value := a.Left(-min(canvas.Width(text), a.W*3/5) - 3)
		value.Right(value.W-2, 0, text, state.style)
		if bits != "" {
			label.Right(4, 0, bits, s.Dim)
			_, label = label.Left(5)
		}
		if _, leader := label.Left(label.Text(0, 0, r.Label, s.Plain) + 1); leader.W > 8 {
			leader.Fill('·', s.Faint)
		}
	}
}

// drawQuantities picks out the digital channels that are read as numbers or times.
func drawQuantities(a canvas.Area, s scene) {
	var lines []line
	for _, r := range s.Telemetry.Readings {
		if r.Class == telemetry.ClassText || r.Class == telemetry.ClassDigital && (r.Headline || r.Unit != "" || r.Flag.Alerts()) {
			lines = append(lines, s.fieldLine("", r))
			if r.Flag.Alerts() || r.Class == telemetry.ClassText {
				lines = append(lines[len(lines)-1:], lines[:len(lines)-1]...)
			}
		}
	}
	columns(s.Box(a, s.DataFrame, "Quantities", ""), a.W, lines, 0)
}

func drawGrid(a canvas.Area, s scene, grid []view.Reading) {
	const labelWidth = 13
	var rows, names []string
	for _, r := range grid {
		if !slices.Contains(rows, r.Cell.Row) {
			rows = append(rows, r.Cell.Row)
		}
		if !slices.Contains(names, r.Cell.Column) {
			names = append(names, r.Cell.Column)
		}
	}
	slices.SortFunc(names, func(x, y string) int { return cmp.Or(len(x)-len(y), cmp.Compare(x, y)) })
	a = s.Box(a, s.DataFrame, grid[0].Cell.Grid, "● connected")
	width := min(9, (a.W-labelWidth)/len(names))
	a = a.Middle(labelWidth+width*len(names), len(rows)+2)
	for i, name := range names {
		head, cut := a.Sub(labelWidth+i*width, 0, width, 2), max(0, strings.LastIndex(name, " "))
		head.Centred(name[:cut]+"\n"+strings.TrimSpace(name[cut:]), s.Accent)
	}
	for y, row := range rows {
		a.Text(0, y+2, row, s.Plain)
	}
	for _, r := range grid {
		x, y := labelWidth+slices.Index(names, r.Cell.Column)*width+(width-1)/2, 2+slices.Index(rows, r.Cell.Row)
		if a.Set(x, y, '·', s.Dim); r.Raw != 0 {
			a.Set(x, y, '●', s.Good.Strong())
		}
		if r.Changed {
			a.Set(x+1, y, '*', s.Warn)
		}
	}
}
