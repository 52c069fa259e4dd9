// Package ui is the console. It draws snapshots and sends commands, and knows
// nothing of protocols or devices.
package ui

import (
	"context"
	"errors"
	"io"
	"os"
	"strings"
	"time"

	tea "charm.land/bubbletea/v2"
	"github.com/charmbracelet/colorprofile"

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

// Run shows a station on a terminal until the operator quits or ctx ends.
func Run(ctx context.Context, station view.Station, display config.Display, in io.Reader, out io.Writer) error {
	display.ASCII = display.ASCII || wantsASCII(os.Getenv)
	profile, forced := map[string]colorprofile.Profile{"none": colorprofile.ASCII, "16": colorprofile.ANSI, "256": colorprofile.ANSI256, "true": colorprofile.TrueColor}[display.Colour]
	if !forced {
		if profile = colorprofile.Detect(out, os.Environ()); os.Getenv("NO_COLOR") != "" || profile < colorprofile.ASCII {
			profile = colorprofile.ASCII
		}
	}
	depth := map[colorprofile.Profile]widget.Depth{colorprofile.ANSI: widget.Basic, colorprofile.ANSI256: widget.Rich, colorprofile.TrueColor: widget.Rich}[profile]
	_, err := tea.NewProgram(newConsole(station, display, depth), tea.WithContext(ctx), tea.WithInput(in), tea.WithOutput(out),
		tea.WithColorProfile(profile), tea.WithFPS(20), tea.WithoutSignalHandler()).Run()
	if ctx.Err() != nil && !errors.Is(err, tea.ErrProgramPanic) {
		return nil
	}
	return err
}

// wantsASCII is true of the Linux console, whose font has no Braille, and of a locale that is set but is not UTF-8.
func wantsASCII(getenv func(string) string) bool {
	if term := getenv("TERM"); term == "linux" || strings.HasPrefix(term, "vt") {
		return true
	}
	for _, name := range []string{"LC_ALL", "LC_CTYPE", "LANG"} {
		if locale := strings.ToUpper(getenv(name)); locale != "" {
			return !strings.Contains(strings.ReplaceAll(locale, "-", ""), "UTF8")
		}
	}
	return false
}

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
	body = c.drawHeader(body, s)
	c.tabs[c.current].draw(body, s)
	if c.dialog != nil {
		screen.OnClick(func(int, int) {}) // what lies under a dialog is out of reach
		c.dialog.draw(body, s)
	}
	c.drawFooter(footer, s)
	c.drawMessage(screen, s)
}
