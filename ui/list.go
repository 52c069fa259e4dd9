package ui

import (
	"fmt"
	"strings"

	"birdwatch/ui/internal/canvas"
)

// line draws one row of a list.
type line func(row canvas.Area)

func textLine(text string, style canvas.Style) line {
	return func(row canvas.Area) { row.Text(0, 0, text, style) }
}

func (s scene) heading(text string) line {
	return func(row canvas.Area) {
		row.Fill('─', s.Faint)
		row.Text(0, 0, text+" ", s.Accent.Strong())
	}
}

// list is the place in something that scrolls.
type list struct {
	// at is the cursor, and top the first line shown. Page is how many were shown last time.
	at, top, page int
}

// move is the binding of the keys that move through a list.
func (l *list) move(hint, what string) binding {
	return binding{
		keys: keys("down", "up", "j", "k", "pgdown", "pgup", "home", "end"), label: "↑↓", hint: hint, help: what + " (also pgup, pgdown, home, end)",
		run: func(key string) { l.press(key) },
	}
}

func (l *list) press(key string) {
	const far = 1 << 24
	l.at = max(0, l.at+map[string]int{"down": 1, "j": 1, "up": -1, "k": -1, "pgdown": l.page, "pgup": -l.page, "home": -far, "end": far}[key])
}

// columns draws lines from the first on, down each column of at least a width, and returns how many can be seen.
func columns(a canvas.Area, width int, lines []line, first int) int {
	const gap = 3
	count := max(1, (a.W+gap)/(width+gap))
	rows := min(a.H, max(1, (len(lines)+count-1)/count)) // few lines are shared out evenly
	if len(lines) <= a.H {                               // one column, and not so wide that the eye loses the line
		count, rows, a = 1, a.H, a.Sub(0, 0, 2*width, a.H)
	}
	width = (a.W+gap)/count - gap
	for i := 0; i < count*rows && first+i < len(lines); i++ {
		lines[first+i](a.Sub(i/rows*(width+gap), i%rows, width, 1))
	}
	return count * rows
}

// scroll shows lines that have no cursor, and returns a note of where it is if they do not all fit.
func (l *list) scroll(a canvas.Area, width int, lines []line) string {
	l.page = columns(a, width, lines, len(lines))
	l.at = max(0, min(l.at, len(lines)-l.page))
	columns(a, width, lines, l.at)
	if len(lines) <= l.page {
		return ""
	}
	return fmt.Sprintf("%d-%d of %d", l.at+1, l.at+l.page, len(lines))
}

// follow shows lines with one of them in view.
func (l *list) follow(a canvas.Area, width int, lines []line, shown int) {
	l.page = columns(a, width, lines, len(lines))
	l.top = max(0, min(max(l.top, shown-l.page+1), shown-min(1, l.page-1), len(lines)-l.page))
	columns(a, width, lines, l.top)
}

// chosen makes a line one that the cursor and the mouse can pick. A second click opens it.
func (l *list) chosen(s scene, index int, draw line, open func()) line {
	return func(row canvas.Area) {
		if draw(row); index == l.at {
			s.Select(row)
		}
		row.OnClick(func(int, int) {
			if l.at == index && open != nil {
				open()
			}
			l.at = index
		})
	}
}

// filter narrows a list to what holds every word typed.
type filter struct{ words string }

func (f *filter) bindings(d *desk, l *list) []binding {
	set := func(text string) { f.words, l.at = text, 0 }
	return []binding{
		{keys: keys("/"), hint: "filter", help: "filter by name, group or id", run: func(string) {
			d.dialog = &prompt{title: "Filter", editor: newEditor(f.words), changed: set, done: set}
		}},
	}
}

func (f *filter) matches(texts ...string) bool {
	if f.words == "" {
		return true
	}
	all := strings.ToLower(strings.Join(texts, " "))
	for word := range strings.FieldsSeq(strings.ToLower(f.words)) {
		if !strings.Contains(all, word) {
			return false
		}
	}
	return true
}

func (f *filter) title(name string) string {
	if f.words == "" {
		return name
	}
	return name + " /" + f.words
}
