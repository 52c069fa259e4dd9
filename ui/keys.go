package ui

import (
	"slices"
	"strconv"
	"strings"

	tea "charm.land/bubbletea/v2"

	"birdwatch/radio/view"
)

// binding is one row of the key table, which drives the keys, the footer, the help and the manual.
type binding struct {
	keys []string
	// label stands for the keys where listing them would be long.
	label string
	// hint is for the footer, which leaves out a binding without one.
	hint, help string
	// hidden, unless nil, keeps the hint back while the key would do nothing.
	hidden func() bool
	run    func(key string)
}

func (b binding) name() string {
	if b.label != "" {
		return b.label
	}
	return strings.Join(b.keys, " ")
}

func keys(names ...string) []string { return names }

var speeds = []int{1, 2, 5, 10, 20, view.MaxSpeed}

func (c *console) bindings() []binding {
	noPlayback := func() bool { return c.shot.Playback == nil }
	return []binding{
		{
			// Whoever presses ctrl+z expects the program to stop, and so the transmitter with it.
			keys:   keys("x", "ctrl+x", "ctrl+z"),
			label:  "x",
			hint:   "ABORT",
			help:   "unkey the transmitter at once (ctrl+x or ctrl+z also while typing)",
			hidden: func() bool { return !c.shot.Transmitter.Keyed },
			run:    func(string) { c.do(view.Abort{}, nil) },
		},
		{keys: keys("1", "2", "3", "4", "5", "6", "7", "8"), label: "1-8", help: "go to a tab", run: func(key string) {
			n, _ := strconv.Atoi(key) // the keys are digits
			c.current = n - 1
		}},
		{keys: keys("tab", "shift+tab"), help: "next or previous tab", run: func(key string) {
			c.current = (c.current + len(c.tabs) + direction(key == "tab")) % len(c.tabs)
		}},
		{keys: keys("s"), hint: "satellite", help: "choose a satellite", run: func(string) { c.dialog = &picker{desk: c.desk} }},
		{keys: keys(",", "."), hint: "step", help: "step back or on through a file of frames",
			hidden: func() bool { return noPlayback() || c.shot.Playback.Frames == 0 },
			run:    func(key string) { c.do(view.Step{Frames: direction(key == ".")}, nil) }},
		{keys: keys("<", ">"), help: "step by 25 frames", run: func(key string) { c.do(view.Step{Frames: 25 * direction(key == ">")}, nil) }},
		{keys: keys("+", "=", "-"), label: "+ -", hint: "speed", help: "run a replay or the simulator faster or slower", hidden: noPlayback, run: c.changeSpeed},
		{keys: keys("space"), hint: "pause", help: "pause or resume it", hidden: noPlayback,
			run: func(string) { c.do(view.Pause{Paused: noPlayback() || !c.shot.Playback.Paused}, nil) }},
		{keys: keys("t"), help: "UTC or local time", run: func(string) { c.display.LocalTime = !c.display.LocalTime }},
		{keys: keys("o"), help: "speaker on or off", run: func(string) { c.do(view.Monitor{On: !c.shot.Monitoring}, nil) }},
		{keys: keys("?"), hint: "help", help: "list the keys", run: func(string) { c.dialog = &help{sections: c.sections(c.tabs[c.current])} }},
		{keys: keys("q", "ctrl+c"), label: "q", hint: "quit", help: "quit (ctrl+c also while typing); an attached station runs on",
			run: func(string) { c.pending = append(c.pending, tea.Quit) }},
	}
}

func direction(forwards bool) int {
	if forwards {
		return 1
	}
	return -1
}

func (c *console) changeSpeed(key string) {
	at := 0
	if p := c.shot.Playback; p != nil {
		at, _ = slices.BinarySearch(speeds, p.Speed)
	}
	c.do(view.SetSpeed{Speed: speeds[max(0, min(len(speeds)-1, at+direction(key != "-")))]}, nil)
}

func (c *console) press(key, text string) {
	c.message = ""
	urgent := key == "ctrl+c" || key == "ctrl+x" || key == "ctrl+z"
	if c.dialog != nil && !urgent {
		// It is closed first, so that its action can open another.
		open := c.dialog
		c.dialog = nil
		if !open.press(key, text) {
			c.dialog = open
		}
		return
	}
	for _, b := range slices.Concat(c.tabs[c.current].bindings(), c.bindings()) {
		if slices.Contains(b.keys, key) {
			b.run(key)
			return
		}
	}
}

// section is a part of the key table.
type section struct {
	title    string
	bindings []binding
}

func (c *console) sections(tabs ...tab) (all []section) {
	for _, t := range tabs {
		if len(t.bindings()) > 0 {
			all = append(all, section{t.title(), t.bindings()})
		}
	}
	return append(all, section{"Everywhere", c.bindings()})
}
