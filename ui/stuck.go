package ui

import (
	"time"

	"birdwatch/ui/internal/canvas"
)

const (
	stuckHeadline = "!!! THE RADIO MAY STILL BE KEYED: SWITCH IT OFF !!!"
	// stuckBellInterval is how often the bell rings for it, whatever the setting for passes.
	stuckBellInterval = 5 * time.Second
)

// drawStuck puts the alarm of a stuck transmitter above everything else, and returns what is left below it.
func (c *console) drawStuck(a canvas.Area, s scene) canvas.Area {
	if s.Transmitter.Stuck == "" {
		return a
	}
	const maxCauseLines = 3
	cause := canvas.Wrap(s.Transmitter.Stuck, a.W-2)
	lines := canvas.Wrap(stuckHeadline, a.W-2)
	lines = append(lines, cause[:min(len(cause), maxCauseLines)]...)

	banner, rest := a.Top(len(lines))
	style := s.Alarm.Strong().Inverse()
	banner.Fill(' ', style)
	for y, line := range lines {
		banner.Text((banner.W-canvas.Width(line))/2, y, line, style)
	}
	return rest
}

// stuckBellDue reports whether to ring now for a stuck transmitter.
func (c *console) stuckBellDue() bool {
	if c.shot.Transmitter.Stuck == "" || c.uptime < c.nextStuckBell {
		return false
	}
	c.nextStuckBell = c.uptime + stuckBellInterval
	return true
}
