package ui

import (
	"slices"
	"strings"

	"birdwatch/decode/text"
	"birdwatch/ui/internal/canvas"
)

// maxTyped bounds what a paste can put in a field.
const maxTyped = 16_000

// editor is a field of text with a cursor.
type editor struct {
	text []rune
	at   int
	// lines allows line ends.
	lines bool
}

func newEditor(content string) editor {
	return editor{text: []rune(content), at: canvas.Width(content)}
}

func (e *editor) String() string { return string(e.text) }

func (e *editor) press(key, typed string) {
	switch key {
	case "left":
		e.at = max(0, e.at-1)
	case "right":
		e.at = min(len(e.text), e.at+1)
	case "home", "ctrl+a":
		e.at = 0
	case "end", "ctrl+e":
		e.at = len(e.text)
	case "backspace", "ctrl+h":
		e.text, e.at = slices.Delete(e.text, max(0, e.at-1), e.at), max(0, e.at-1)
	case "delete":
		e.text = slices.Delete(e.text, e.at, min(len(e.text), e.at+1))
	case "ctrl+u":
		e.text, e.at = slices.Delete(e.text, 0, e.at), 0
	case "enter":
		e.insert("\n")
	default:
		e.insert(typed)
	}
}

func (e *editor) insert(typed string) {
	if typed = text.CleanLines(typed); !e.lines {
		typed = strings.ReplaceAll(typed, "\n", " ")
	}
	runes := []rune(typed)
	runes = runes[:min(len(runes), max(0, maxTyped-len(e.text)))]
	e.text, e.at = slices.Insert(e.text, e.at, runes...), e.at+len(runes)
}

// draw folds the text into an area, with the cursor in view.
func (e *editor) draw(a canvas.Area, focused bool) {
	type place struct{ x, y int }
	places, next := make([]place, 0, len(e.text)+1), place{}
	for _, r := range e.text {
		places = append(places, next)
		if next.x++; r == '\n' || next.x >= a.W {
			next = place{0, next.y + 1}
		}
	}
	places = append(places, next)
	top := max(0, places[e.at].y-a.H+1)
	for i, r := range append(slices.Clone(e.text), ' ') {
		a.Set(places[i].x, places[i].y-top, max(r, ' '), canvas.Style{Reverse: focused && i == e.at})
	}
}
