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
	"birdwatch/ui/internal/widget"
)

// lendPatience is how long [Terminal.Lend] waits for a terminal that takes no output.
const lendPatience = time.Second

// Run shows a station on a terminal until the operator quits or ctx ends.
func Run(ctx context.Context, station view.Station, display config.Display, in io.Reader, out io.Writer) error {
	return NewTerminal(ctx, station, display, in, out).Run()
}

// Terminal is the console on a terminal.
type Terminal struct {
	ctx     context.Context
	program *tea.Program
}

// NewTerminal prepares a console, which must then be run.
func NewTerminal(ctx context.Context, s view.Station, display config.Display, in io.Reader, out io.Writer) *Terminal {
	display.ASCII = display.ASCII || wantsASCII(os.Getenv)
	profile := colourProfile(display.Colour, out)
	program := tea.NewProgram(newConsole(s, display, depthOf(profile)),
		tea.WithContext(ctx), tea.WithInput(in), tea.WithOutput(out),
		tea.WithColorProfile(profile), tea.WithFPS(20), tea.WithoutSignalHandler())
	return &Terminal{ctx: ctx, program: program}
}

// Run returns when the operator quits or the context ends.
func (t *Terminal) Run() error {
	_, err := t.program.Run()
	if t.ctx.Err() != nil && !errors.Is(err, tea.ErrProgramPanic) {
		return nil
	}
	return err
}

// Lend leaves the terminal as a shell wants it, until takeBack is called.
func (t *Terminal) Lend() (takeBack func()) {
	l := loan{begun: make(chan struct{}), over: make(chan struct{})}
	go t.program.Send(tea.Exec(l, nil)())
	select {
	case <-l.begun:
	case <-time.After(lendPatience):
	}
	return func() { close(l.over) }
}

// loan passes for a program that Bubble Tea gives the terminal to.
type loan struct{ begun, over chan struct{} }

func (l loan) Run() error {
	close(l.begun)
	<-l.over
	return nil
}

func (loan) SetStdin(io.Reader)  {}
func (loan) SetStdout(io.Writer) {}
func (loan) SetStderr(io.Writer) {}

func colourProfile(setting string, out io.Writer) colorprofile.Profile {
	switch setting {
	case "none":
		return colorprofile.ASCII
	case "16":
		return colorprofile.ANSI
	case "256":
		return colorprofile.ANSI256
	case "true":
		return colorprofile.TrueColor
	}
	if os.Getenv("NO_COLOR") != "" {
		return colorprofile.ASCII
	}
	return max(colorprofile.Detect(out, os.Environ()), colorprofile.ASCII)
}

func depthOf(profile colorprofile.Profile) widget.Depth {
	switch profile {
	case colorprofile.ANSI:
		return widget.Basic
	case colorprofile.ANSI256, colorprofile.TrueColor:
		return widget.Rich
	}
	return widget.Mono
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
