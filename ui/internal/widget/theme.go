// Package widget is the console's colours and the things that its panels are made of.
package widget

import "birdwatch/ui/internal/canvas"

// Depth is how many colours a terminal has.
type Depth int

// The depths.
const (
	Mono Depth = iota
	Basic
	Rich
)

// Theme names styles by their role.
type Theme struct {
	Depth                             Depth
	Plain, Dim, Faint                 canvas.Style
	Accent, Second, Good, Warn, Alarm canvas.Style
	// The frames of panels are tinted by subject.
	DataFrame, SkyFrame, RadioFrame, Frame canvas.Style
	// ramp colours gauges from empty to full, and heat a waterfall from quiet to loud.
	ramp, heat []canvas.Colour
	// Squares are the board's light, dark, last-move and chosen ones, and Pieces white and black.
	Squares [4]canvas.Colour
	Pieces  [2]canvas.Colour
	bar     canvas.Colour
}

func palette(indices ...uint8) []canvas.Colour {
	colours := make([]canvas.Colour, len(indices))
	for i, n := range indices {
		colours[i] = canvas.Index(n)
	}
	return colours
}

// NewTheme returns the theme for a terminal. It keeps to the 256-colour palette, which takes half the bytes of true colour.
func NewTheme(depth Depth, dark bool) *Theme {
	t := &Theme{Depth: depth, ramp: []canvas.Colour{0}}
	var roles []canvas.Colour
	switch {
	case depth == Mono:
		t.Warn.Bold, t.Alarm.Bold = true, true
		return t
	case depth == Basic && dark:
		roles, t.ramp = palette(7, 8, 6, 5, 2, 3, 9, 2, 4, 5, 8), palette(2, 2, 6)
	case depth == Basic:
		roles, t.ramp = palette(8, 8, 4, 5, 2, 5, 1, 2, 4, 5, 8), palette(2, 2, 4)
	case dark:
		roles, t.ramp, t.bar = palette(246, 238, 81, 176, 114, 221, 203, 65, 67, 96, 241), palette(29, 35, 41, 42, 43, 44, 45, 81, 117), canvas.Index(237)
	default:
		roles, t.ramp, t.bar = palette(241, 251, 25, 90, 28, 130, 160, 65, 67, 96, 247), palette(22, 28, 29, 30, 31, 25, 26, 20), canvas.Index(253)
	}
	for i, role := range []*canvas.Style{&t.Dim, &t.Faint, &t.Accent, &t.Second, &t.Good, &t.Warn, &t.Alarm, &t.DataFrame, &t.SkyFrame, &t.RadioFrame, &t.Frame} {
		role.FG = roles[i]
	}
	t.Alarm.Bold = true
	t.heat, t.Squares, t.Pieces = palette(17, 19, 26, 32, 37, 78, 184, 214, 231), [4]canvas.Colour(palette(180, 137, 143, 74)), [2]canvas.Colour(palette(231, 16))
	if depth == Basic {
		t.heat, t.Squares, t.Pieces = palette(4, 4, 6, 2, 3, 1), [4]canvas.Colour(palette(3, 2, 5, 4)), [2]canvas.Colour(palette(15, 0))
	} else if !dark {
		t.heat = palette(195, 153, 117, 80, 78, 184, 214, 202, 124)
	}
	return t
}

// Ramp returns the style of a level from 0 to 1.
func (t *Theme) Ramp(level float64) canvas.Style { return canvas.Style{FG: pick(t.ramp, level)} }

// pick returns the element at a level from 0 to 1.
func pick[T any](list []T, level float64) T {
	if !(level > 0) {
		return list[0]
	}
	return list[int(min(level, 0.999)*float64(len(list)))]
}

// Select marks a row as the chosen one.
func (t *Theme) Select(row canvas.Area) {
	row.Restyle(func(s canvas.Style) canvas.Style {
		if t.bar == 0 {
			return canvas.Style{Reverse: true}
		}
		s.BG, s.Bold = t.bar, true
		return s
	})
}

// Box draws a frame with a title and a note, and returns the inside.
func (t *Theme) Box(a canvas.Area, frame canvas.Style, title, note string) canvas.Area {
	if a.H < 2 || a.W < 4 {
		return a.Sub(0, 0, 0, 0)
	}
	a.Fill(' ', t.Plain)
	for _, side := range []canvas.Area{a.Sub(0, 0, 1, a.H), a.Sub(a.W-1, 0, 1, a.H)} {
		side.Fill('│', frame)
	}
	for y, corners := range map[int][2]rune{0: {'╭', '╮'}, a.H - 1: {'╰', '╯'}} {
		a.Row(y).Fill('─', frame)
		a.Set(0, y, corners[0], frame)
		a.Set(a.W-1, y, corners[1], frame)
	}
	top := a.Sub(1, 0, a.W-2, 1)
	if end := top.Text(0, 0, " "+title+" ", t.Plain.Strong()); note != "" && end+canvas.Width(note)+3 <= top.W {
		top.Right(top.W, 0, " "+note+" ", t.Dim)
	}
	return a.Sub(2, 1, a.W-4, a.H-2)
}

// Empty says what would fill a panel.
func (t *Theme) Empty(a canvas.Area, text string) { a.Centred(text, t.Dim) }
