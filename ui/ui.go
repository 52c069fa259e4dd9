// Package ui is the console. It draws snapshots and sends commands, and knows
// nothing of protocols or devices.
package ui

import (
	"time"

	tea "charm.land/bubbletea/v2"

	"birdwatch/radio/config"
	"birdwatch/radio/view"
	"birdwatch/ui/internal/canvas"
	"birdwatch/ui/internal/widget"
)

const (
	// The screen follows the station at these intervals. A frame costs the same however little has changed, so only the Signal tab is quick.
	redraw, quickRedraw = 500 * time.Millisecond, 250 * time.Millisecond
	// Below this size a tab shows its main panel alone.
	fullWidth, fullHeight = 80, 24
)

// scene is what a panel is drawn from.
type scene struct {
	*view.Snapshot
	*widget.Theme
	zone *time.Location
	// small is set below the full size.
	small bool
}

// tab is one screen. Adding one takes a file and a place in newConsole.
type tab interface {
	title() string
	bindings() []binding
	draw(a canvas.Area, s scene)
}

// follower is a tab that needs more than the snapshot. It is called before each drawing while it shows.
type follower interface{ follow() }

// console is the Bubble Tea model.
type console struct {
	*desk
	display config.Display
	theme   *widget.Theme
	canvas  canvas.Canvas
	w, h    int
	tabs    []tab
	current int
	// rungFor is the last AOS for which the bell rang.
	rungFor time.Time
	// nextStuckBell is the uptime from which it may ring again for a stuck transmitter.
	nextStuckBell time.Duration
}

// tickMsg is the time since the last.
type tickMsg time.Duration

func newConsole(station view.Station, display config.Display, depth widget.Depth) *console {
	d := &desk{station: station, shot: station.Snapshot()}
	c := &console{desk: d, display: display, theme: widget.NewTheme(depth, display.Background != "light"), w: fullWidth, h: fullHeight}
	c.canvas.ASCII = display.ASCII
	c.tabs = []tab{
		&overviewTab{desk: d}, &analogueTab{desk: d, reach: view.ReachDay}, &digitalTab{desk: d}, &chessTab{desk: d, cursor: "e2"},
		&passesTab{desk: d}, &signalTab{desk: d}, &framesTab{desk: d}, &mailboxTab{desk: d},
	}
	return c
}

func tick(after time.Duration) tea.Cmd {
	return tea.Tick(after, func(time.Time) tea.Msg { return tickMsg(after) })
}

func (c *console) pace() time.Duration {
	if _, quick := c.tabs[c.current].(*signalTab); quick || c.uptime < 2*time.Second { // the panels are filling
		return quickRedraw
	}
	return redraw
}

func (c *console) Init() tea.Cmd {
	if c.display.Background == "auto" && !c.display.ASCII { // the Linux console would print the question
		return tea.Batch(tick(c.pace()), tea.RequestBackgroundColor)
	}
	return tick(c.pace())
}

func (c *console) Update(msg tea.Msg) (tea.Model, tea.Cmd) {
	c.shot = c.station.Snapshot()
	switch msg := msg.(type) {
	case tickMsg:
		c.uptime += time.Duration(msg)
		c.pending = append(c.pending, tick(c.pace()))
		c.ring()
	case replyMsg:
		msg()
	case tea.WindowSizeMsg:
		if msg.Width > 0 && msg.Height > 0 { // a serial console may not know its size
			c.w, c.h = msg.Width, msg.Height
		}
	case tea.BackgroundColorMsg:
		c.theme = widget.NewTheme(c.theme.Depth, msg.IsDark())
	case tea.KeyPressMsg:
		c.press(msg.String(), msg.Text)
	case tea.PasteMsg:
		if c.dialog != nil {
			c.press("", msg.Content)
		}
	case tea.MouseWheelMsg:
		c.press(map[tea.MouseButton]string{tea.MouseWheelUp: "up", tea.MouseWheelDown: "down"}[msg.Button], "")
	case tea.MouseClickMsg:
		c.canvas.Click(msg.X, msg.Y)
	}
	if f, follows := c.tabs[c.current].(follower); follows {
		f.follow()
	}
	commands := c.pending
	c.pending = nil
	return c, tea.Batch(commands...)
}

func (c *console) ring() {
	if c.stuckBellDue() {
		c.pending = append(c.pending, tea.Raw("\a"))
	}
	for _, f := range c.shot.Sky.Forecasts {
		for _, p := range f.Passes {
			if left := p.AOS.Sub(c.shot.SkyNow); c.display.Bell && left > 0 && left <= time.Minute && p.AOS.Sub(c.rungFor) > 5*time.Second {
				c.rungFor, c.pending = p.AOS, append(c.pending, tea.Raw("\a"))
				c.say(f.Name + " rises in under a minute")
			}
		}
	}
}

func (c *console) View() tea.View {
	c.draw()
	v := tea.NewView(c.canvas.Render(true))
	v.AltScreen, v.MouseMode = true, tea.MouseModeCellMotion
	return v
}

func (c *console) draw() {
	s := scene{c.shot, c.theme, time.UTC, c.w < fullWidth || c.h < fullHeight}
	if c.display.LocalTime {
		s.zone = time.Local
	}
	screen := c.canvas.Begin(c.w, c.h)
	body, footer := screen.Top(-1)
	body = c.drawStuck(body, s)
	body = c.drawHeader(body, s)
	c.tabs[c.current].draw(body, s)
	if c.dialog != nil {
		screen.OnClick(func(int, int) {}) // what lies under a dialog is out of reach
		c.dialog.draw(body, s)
	}
	c.drawFooter(footer, s)
	c.drawMessage(screen, s)
}
