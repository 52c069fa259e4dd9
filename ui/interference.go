package ui

import (
	"strings"

	"birdwatch/ui/internal/canvas"
)

// removedMark stands on the spectrum's axis under each line that is being removed.
const removedMark = 'x'

// drawRemoved lists the interference at the bottom of an area, and returns the rest.
func drawRemoved(a canvas.Area, s scene) canvas.Area {
	const mostRows = 2
	list := strings.Join(s.Signal.Removed.Describe(), ", ")
	legend := ""
	if len(s.Signal.Removed.Lines) > 0 && !s.small {
		legend = string(removedMark) + " under the spectrum"
	}
	rows := min(mostRows, len(canvas.Wrap(list, a.W-4)))
	rest, below := a.Top(-2 - rows)
	s.Box(below, s.RadioFrame, "Removing", legend).Paragraph(0, list, s.Warn)
	return rest
}

func markRemoved(axis canvas.Area, s scene) {
	if s.Signal.Removed == nil {
		return
	}
	for _, line := range s.Signal.Removed.Lines {
		axis.Set(int(line.FreqHz/s.Signal.SpanHz*float64(axis.W)), 0, removedMark, s.Warn.Strong())
	}
}
