package ui

import (
	"slices"

	"birdwatch/ui/internal/canvas"
)

func (c *console) drawFooter(a canvas.Area, s scene) {
	var shown []binding
	if c.dialog != nil {
		shown = c.dialog.hints()
	} else {
		all := c.bindings()
		shown = slices.DeleteFunc(slices.Concat(all[:1], c.tabs[c.current].bindings(), all[1:]), func(b binding) bool {
			return b.hint == "" || b.hidden != nil && b.hidden()
		})
	}
	width := func() (sum int) {
		for _, b := range shown {
			sum += canvas.Width(b.name()+b.hint) + 3
		}
		return sum
	}
	for len(shown) > 2 && width()-1 > a.W { // help and quit are last, and always stay
		shown = slices.Delete(shown, len(shown)-3, len(shown)-2)
	}
	x := 1
	for _, b := range shown {
		start := x
		x = a.Text(a.Text(x, 0, b.name(), s.Accent.Strong())+1, 0, b.hint, s.Dim) + 2
		a.Sub(start, 0, x-start-2, 1).OnClick(func(int, int) { c.press(b.keys[0], "") })
	}
}

// drawMessage takes the footer's place, and as many lines above it as it needs.
func (c *console) drawMessage(screen canvas.Area, s scene) {
	if c.message == "" || c.uptime-c.messageAt >= messageTime {
		return
	}
	style := s.Good
	if c.complaint {
		style = s.Warn.Strong()
	}
	_, a := screen.Top(-len(canvas.Wrap(c.message, screen.W-2)))
	a.Fill(' ', s.Plain)
	a.Sub(1, 0, a.W-2, a.H).Paragraph(0, c.message, style)
}
