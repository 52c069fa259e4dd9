// Package canvas is a grid of styled cells. Drawing is clipped, so no panel can
// spill, and no rune that could act on a terminal ever gets into it.
package canvas

import (
	"image/color"
	"strings"

	"charm.land/lipgloss/v2"
)

// Colour is the terminal's own (0), one of its palette, or red, green and blue.
type Colour uint32

const indexed, direct = 1 << 24, 2 << 24

// Index returns a colour of the terminal's palette.
func Index(n uint8) Colour { return indexed | Colour(n) }

// RGB returns a colour written as 0xRRGGBB.
func RGB(rgb uint32) Colour { return direct | Colour(rgb) }

func (c Colour) colour() color.Color {
	switch {
	case c&direct != 0:
		return color.RGBA{uint8(c >> 16), uint8(c >> 8), uint8(c), 255}
	case c&indexed != 0:
		return lipgloss.ANSIColor(uint8(c))
	}
	return lipgloss.NoColor{}
}

// Style is how a cell looks.
type Style struct {
	FG, BG        Colour
	Bold, Reverse bool
}

// Strong returns the style in bold.
func (s Style) Strong() Style {
	s.Bold = true
	return s
}

// Inverse returns the style with its colours exchanged.
func (s Style) Inverse() Style {
	s.Reverse = true
	return s
}

type cell struct {
	r rune
	Style
}

// Canvas is one screen.
type Canvas struct {
	// ASCII has every other character replaced by its nearest.
	ASCII bool
	w, h  int
	cells []cell
	spots []spot
	// codes remembers what Lip Gloss makes of each style, which would cost too much to ask for every run.
	codes map[Style]string
}

// spot is a place that answers to the mouse.
type spot struct {
	Area
	click func(x, y int)
}

// Begin clears the canvas at a size, and returns all of it.
func (c *Canvas) Begin(w, h int) Area {
	c.w, c.h, c.spots = max(0, w), max(0, h), c.spots[:0]
	c.cells = append(c.cells[:0], make([]cell, c.w*c.h)...)
	return Area{c, 0, 0, c.w, c.h}
}

// Click runs the action of the topmost spot at a place.
func (c *Canvas) Click(x, y int) {
	for i := len(c.spots) - 1; i >= 0; i-- {
		if s := c.spots[i]; x >= s.x && x < s.x+s.W && y >= s.y && y < s.y+s.H {
			s.click(x-s.x, y-s.y)
			return
		}
	}
}

func (c *Canvas) code(s Style) string {
	const mostCodes = 1 << 14 // a picture has a style for every cell
	code, known := c.codes[s]
	if known {
		return code
	}
	if c.codes == nil || len(c.codes) > mostCodes {
		c.codes = map[Style]string{}
	}
	styled := lipgloss.NewStyle().Foreground(s.FG.colour()).Background(s.BG.colour()).Bold(s.Bold).Reverse(s.Reverse).Render("#")
	c.codes[s], _, _ = strings.Cut(styled, "#")
	return c.codes[s]
}

// Render returns the screen with its styles, or as plain text.
func (c *Canvas) Render(styled bool) string {
	const reset = "\x1b[m"
	var out strings.Builder
	out.Grow(4 * len(c.cells))
	for y := range c.h {
		var current Style
		for _, here := range c.cells[y*c.w:][:c.w] {
			if styled && here.Style != current {
				current = here.Style
				out.WriteString(reset)
				out.WriteString(c.code(current))
			}
			out.WriteRune(max(here.r, ' '))
		}
		if current != (Style{}) {
			out.WriteString(reset)
		}
		if y < c.h-1 {
			out.WriteByte('\n')
		}
	}
	return out.String()
}

// plain pairs each glyph that the console draws with its stand-in.
var plain = func() map[rune]rune {
	pairs, table := []rune("╭+╮+╰+╯+─-│|├+┤+·.…~▲^▼v●*○o■#█#▓#▒:░.▁_▂_▃.▄-▅=▆=▇#▀\"°'×x±+Ωo←<→>↑^↓v▸>◆*━=╌.✓*"), map[rune]rune{}
	for i := 0; i < len(pairs); i += 2 {
		table[pairs[i]] = pairs[i+1]
	}
	return table
}()

// safe returns a rune that fills exactly one cell and does nothing else.
func (c *Canvas) safe(r rune) rune {
	if r >= ' ' && r <= '~' {
		return r
	}
	stand, ours := plain[r]
	switch {
	case c.ASCII && ours:
		return stand
	case c.ASCII, r < 0xA0:
		return '?'
	case ours, r >= 0x2800 && r <= 0x28FF, lipgloss.Width(string(r)) == 1:
		return r
	}
	return '?'
}
