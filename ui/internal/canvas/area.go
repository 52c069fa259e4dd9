package canvas

import (
	"strings"
	"unicode/utf8"
)

// Area is a rectangle of a canvas, with its own coordinates.
type Area struct {
	c    *Canvas
	x, y int
	W, H int
}

// ASCII reports whether only ASCII can be shown.
func (a Area) ASCII() bool { return a.c.ASCII }

// Sub returns a part of the area, cut to fit.
func (a Area) Sub(x, y, w, h int) Area {
	x, y = max(0, min(x, a.W)), max(0, min(y, a.H))
	return Area{a.c, a.x + x, a.y + y, max(0, min(w, a.W-x)), max(0, min(h, a.H-y))}
}

// Row returns one line.
func (a Area) Row(y int) Area {
	if y < 0 {
		return a.Sub(0, 0, a.W, 0)
	}
	return a.Sub(0, y, a.W, 1)
}

// Top splits off the first rows. A negative number leaves that many below.
func (a Area) Top(rows int) (top, rest Area) {
	if rows < 0 {
		rows = max(0, a.H+rows)
	}
	return a.Sub(0, 0, a.W, rows), a.Sub(0, rows, a.W, a.H)
}

// Left splits off the first columns. A negative number leaves that many on the right.
func (a Area) Left(columns int) (left, rest Area) {
	if columns < 0 {
		columns = max(0, a.W+columns)
	}
	return a.Sub(0, 0, columns, a.H), a.Sub(columns, 0, a.W, a.H)
}

// Middle returns a part of a size in the centre.
func (a Area) Middle(w, h int) Area { return a.Sub((a.W-w)/2, (a.H-h)/2, w, h) }

// Set draws one cell.
func (a Area) Set(x, y int, r rune, s Style) {
	if x >= 0 && x < a.W && y >= 0 && y < a.H {
		a.c.cells[(a.y+y)*a.c.w+a.x+x] = cell{a.c.safe(r), s}
	}
}

// Fill draws every cell.
func (a Area) Fill(r rune, s Style) {
	for i := range a.W * a.H {
		a.Set(i%a.W, i/a.W, r, s)
	}
}

// Restyle changes the look of what has been drawn.
func (a Area) Restyle(change func(Style) Style) {
	for i := range a.W * a.H {
		here := &a.c.cells[(a.y+i/a.W)*a.c.w+a.x+i%a.W]
		here.Style = change(here.Style)
	}
}

// Width returns the cells that a text takes.
func Width(text string) int { return utf8.RuneCountInString(text) }

// Text draws a line, and returns the column after it. One that does not fit ends in an ellipsis.
func (a Area) Text(x, y int, text string, s Style) int {
	for _, r := range text {
		if x >= a.W {
			if r != ' ' {
				a.Set(a.W-1, y, '…', s)
				break
			}
			continue
		}
		a.Set(x, y, r, s)
		x++
	}
	return x
}

// Right draws a line that ends before a column, and returns where it begins.
func (a Area) Right(end, y int, text string, s Style) int {
	start := max(0, end-Width(text))
	a.Sub(0, 0, end, a.H).Text(start, y, text, s)
	return start
}

// Wrap breaks text into lines of a width, at spaces where it can.
func Wrap(text string, width int) (lines []string) {
	for paragraph := range strings.SplitSeq(text, "\n") {
		rest := []rune(paragraph)
		for len(rest) > max(1, width) {
			cut := max(1, width)
			for at := cut; at > width/3; at-- {
				if rest[at] == ' ' {
					cut = at
					break
				}
			}
			lines, rest = append(lines, string(rest[:cut])), []rune(strings.TrimLeft(string(rest[cut:]), " "))
		}
		lines = append(lines, string(rest))
	}
	return lines
}

// Paragraph draws wrapped text from a row on, and returns the row after it.
func (a Area) Paragraph(y int, text string, s Style) int {
	for _, line := range Wrap(text, a.W) {
		a.Text(0, y, line, s)
		y++
	}
	return y
}

// Centred draws wrapped text in the middle.
func (a Area) Centred(text string, s Style) {
	lines := Wrap(text, min(a.W, 60))
	for i, line := range lines {
		a.Text(max(0, a.W-Width(line))/2, max(0, a.H-len(lines))/2+i, line, s)
	}
}

// OnClick makes the area answer to the mouse.
func (a Area) OnClick(click func(x, y int)) { a.c.spots = append(a.c.spots, spot{a, click}) }
