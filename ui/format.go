package ui

import (
	"fmt"
	"time"

	"birdwatch/ui/internal/canvas"
)

// span is a stretch of text in one style.
type span struct {
	text  string
	style canvas.Style
}

// spans draws as many as fit whole, with a gap between them.
func spans(a canvas.Area, x, gap int, all ...span) {
	for _, s := range all {
		if s.text != "" && x+canvas.Width(s.text) <= a.W {
			x = a.Text(x, 0, s.text, s.style) + gap
		}
	}
}

// countdown reads like 04:12, 1:07:15 or 2d 03h.
func countdown(d time.Duration) string {
	seconds := int64(max(0, d) / time.Second)
	switch {
	case seconds >= 48*3600:
		return fmt.Sprintf("%dd %02dh", seconds/86400, seconds/3600%24)
	case seconds >= 3600:
		return fmt.Sprintf("%d:%02d:%02d", seconds/3600, seconds/60%60, seconds%60)
	}
	return fmt.Sprintf("%02d:%02d", seconds/60, seconds%60)
}

// age takes at most four cells.
func age(d time.Duration) string {
	switch d = max(0, d); {
	case d < 100*time.Second:
		return fmt.Sprintf("%ds", d/time.Second)
	case d < 100*time.Minute:
		return fmt.Sprintf("%dm", d/time.Minute)
	case d < 48*time.Hour:
		return fmt.Sprintf("%dh", d/time.Hour)
	case d < 1000*24*time.Hour:
		return fmt.Sprintf("%dd", d/(24*time.Hour))
	}
	return fmt.Sprintf("%dy", d/(365*24*time.Hour))
}

func (s scene) ago(t time.Time) string { return age(s.Now.Sub(t)) + " ago" }

func (s scene) clock(t time.Time) string { return t.In(s.zone).Format(time.TimeOnly) }

// facts draws labels and what they label in two columns, and returns the row after them.
func (s scene) facts(a canvas.Area, y int, pairs ...[2]string) int {
	width := 0
	for _, p := range pairs {
		width = max(width, len(p[0])+1)
	}
	for _, p := range pairs {
		if p[1] != "" {
			a.Text(0, y, p[0], s.Dim)
			y = a.Sub(width, 0, a.W, a.H).Paragraph(y, p[1], s.Plain)
		}
	}
	return y
}
