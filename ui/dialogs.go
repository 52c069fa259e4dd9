package ui

import (
	"fmt"
	"slices"
	"strings"

	"birdwatch/radio/view"
	"birdwatch/ui/internal/canvas"
)

// dialog takes every key while it is open.
type dialog interface {
	// press reports whether the key has closed the dialog.
	press(key, text string) (closed bool)
	draw(body canvas.Area, s scene)
	hints() []binding
}

// hints makes a footer of pairs of a key and what it does.
func hints(pairs ...string) (all []binding) {
	for pair := range slices.Chunk(pairs, 2) {
		all = append(all, binding{keys: pair[:1], hint: pair[1]})
	}
	return all
}

// prompt asks for a line, at the foot of the screen so that what it is about stays in view.
type prompt struct {
	editor
	title string
	// changed, unless nil, is told of every edit, and of nothing on cancelling.
	changed, done func(string)
}

func (p *prompt) press(key, text string) bool {
	switch key {
	case "enter":
		p.done(strings.TrimSpace(p.String()))
		return true
	case "esc":
		p.editor = editor{}
	default:
		p.editor.press(key, text)
	}
	if p.changed != nil {
		p.changed(p.String())
	}
	return key == "esc"
}

func (p *prompt) draw(body canvas.Area, s scene) {
	_, a := body.Top(-3)
	_, a = a.Left(-min(a.W, max(36, len(p.text)+6, len(p.title)+6)))
	p.editor.draw(s.Box(a, s.Accent, p.title, ""), true)
}

func (*prompt) hints() []binding { return hints("enter", "done", "esc", "cancel") }

// confirmation takes only y for yes, so that a second enter cannot key a radio.
type confirmation struct {
	title, question string
	warnings        []string
	yes             func()
}

func (c *confirmation) press(key, _ string) bool {
	if key == "y" || key == "Y" {
		c.yes()
	}
	return slices.Contains(keys("y", "Y", "n", "N", "esc", "q"), key)
}

func (c *confirmation) draw(body canvas.Area, s scene) {
	width := min(60, body.W)
	lines := len(canvas.Wrap(strings.Join(append([]string{c.question}, c.warnings...), "\nWarning: "), width-4))
	a := s.Box(body.Middle(width, lines+4), s.Warn, c.title, "")
	y := a.Paragraph(0, c.question, s.Plain.Strong())
	for _, warning := range c.warnings {
		y = a.Paragraph(y, "Warning: "+warning, s.Warn)
	}
	a.Text(0, y+1, "y to go ahead, n to cancel", s.Dim)
}

func (*confirmation) hints() []binding { return hints("y", "yes", "n", "no") }

// help lists the keys.
type help struct {
	list
	sections []section
}

func (h *help) press(key, _ string) bool {
	h.list.press(key)
	return slices.Contains(keys("esc", "?", "q", "enter"), key)
}

func (h *help) draw(body canvas.Area, s scene) {
	var lines []line
	for _, section := range h.sections {
		lines = append(lines, s.heading(section.title))
		for _, b := range section.bindings {
			lines = append(lines, func(row canvas.Area) {
				row.Text(0, 0, b.name(), s.Accent)
				row.Text(14, 0, b.help, s.Plain)
			})
		}
	}
	h.scroll(s.Box(body.Middle(80, len(lines)+2), s.Accent, "Keys", ""), 76, lines)
}

func (*help) hints() []binding { return hints("down", "more", "esc", "close") }

// picker chooses a satellite from the catalogue, or by any name or number that the elements know.
type picker struct {
	*desk
	list
	typed editor
}

func (p *picker) choices() []view.Satellite {
	bare := strings.NewReplacer("-", "", " ", "")
	f := filter{bare.Replace(p.typed.String())}
	all := append(slices.Clone(p.shot.Satellites), view.Satellite{Name: "Automatic", About: "Follow the configured satellites, or whichever is heard"})
	return slices.DeleteFunc(all, func(sat view.Satellite) bool { return !f.matches(bare.Replace(sat.ID), bare.Replace(sat.Name)) })
}

func (p *picker) press(key, text string) bool {
	switch {
	case key == "enter":
		name := p.typed.String()
		if choices := p.choices(); len(choices) > 0 {
			name = choices[min(p.at, len(choices)-1)].ID
		}
		p.do(view.Choose{Sat: name}, nil)
	case text == "" && key != "backspace":
		p.list.press(key)
	default:
		p.typed.press(key, text)
		p.at = 0
	}
	return key == "enter" || key == "esc"
}

func (p *picker) draw(body canvas.Area, s scene) {
	a := s.Box(body.Middle(120, len(s.Satellites)+5), s.Accent, "Satellite", "type a name or a number")
	p.typed.draw(a.Row(0), true)
	_, a = a.Top(1)
	choices := p.choices()
	p.at = min(p.at, max(0, len(choices)-1))
	var lines []line
	for i, sat := range choices {
		lines = append(lines, p.chosen(s, i, func(row canvas.Area) {
			status := s.Dim
			if sat.Status == "active" {
				status = s.Good
			}
			row.Text(row.Text(0, 0, fmt.Sprintf("%-11s ", sat.Name), s.Plain), 0, sat.Status, status)
			if row.W > 110 {
				row.Text(37, 0, sat.About, s.Dim)
			} else if sat.DownlinkHz != 0 {
				row.Text(37, 0, fmt.Sprintf("%9.3f MHz  %s", float64(sat.DownlinkHz)/1e6, strings.Trim(fmt.Sprint(sat.Modes), "[]")), s.Dim)
			}
		}, func() { p.dialog, _ = nil, p.press("enter", "") }))
	}
	if p.follow(a, a.W, lines, p.at); len(lines) == 0 {
		s.Empty(a, "Not in the catalogue. Enter looks for it in the orbital elements.")
	}
}

func (*picker) hints() []binding { return hints("enter", "choose", "esc", "cancel") }
