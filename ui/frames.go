package ui

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"birdwatch/decode/telemetry"
	"birdwatch/radio/view"
	"birdwatch/ui/internal/canvas"
)

// framesTab is the log, and all that arrives as pages, files and pictures.
type framesTab struct {
	*desk
	list
	// pinned is the entry chosen, and 0 while the newest is followed.
	pinned int64
	opened bool
	report fetched
	// shelf is the one that fills the tab, counted from 1, or 0 for the log.
	shelf  int
	inside list
}

func (*framesTab) title() string { return "Frames" }

func (t *framesTab) bindings() []binding {
	move := t.move("frame", "choose a frame, or scroll what is open")
	move.run = func(key string) {
		if t.opened || t.shelf > 0 {
			t.inside.press(key)
			return
		}
		t.press(key)
		t.pin()
	}
	return []binding{
		move,
		{keys: keys("enter"), hint: "details", help: "open or close its decoded and hex views", run: func(string) { t.open() }},
		{keys: keys("v"), hint: "bulletins, files, picture", help: "go round bulletins and Morse, events, files, the picture, rejects and the log",
			run: func(string) { t.shelf, t.inside, t.opened = (t.shelf+1)%(len(shelves)+1), list{}, false }},
		{keys: keys("esc"), help: "back to the newest frame of the log", run: func(string) { t.shelf, t.opened, t.pinned = 0, false, 0 }},
	}
}

func (t *framesTab) pin() {
	if t.pinned = 0; t.at < len(t.shot.Log.Entries)-1 {
		t.pinned = t.shot.Log.Entries[t.at].Seq
	}
}

func (t *framesTab) open() {
	if entries := t.shot.Log.Entries; t.shelf == 0 && t.at < len(entries) {
		t.opened, t.inside, t.pinned = !t.opened, list{}, entries[t.at].Seq
	}
}

func (t *framesTab) follow() {
	entries := t.shot.Log.Entries
	if len(entries) == 0 {
		return
	}
	if t.at = len(entries) - 1; t.pinned != 0 {
		t.at = max(0, min(t.at, int(t.pinned-entries[0].Seq)))
	}
	c := view.ShowFrame{Seq: entries[t.at].Seq}
	t.report.want(t.desk, c, c)
}

func (t *framesTab) draw(a canvas.Area, s scene) {
	switch {
	case t.shelf > 0:
		shelves[t.shelf-1].show(a, s, &t.inside)
		return
	case t.opened:
		t.drawDetail(a, s, &t.inside)
		return
	}
	if stocked := slices.DeleteFunc(slices.Clone(shelves), func(sh shelf) bool { return sh.rows(s) == 0 }); a.W >= 136 && len(stocked) > 0 {
		var side canvas.Area
		a, side = a.Left(-pageWidth - 4)
		for i, sh := range stocked {
			var part canvas.Area
			if part, side = side.Top(min(sh.rows(s)+2, side.H-4*(len(stocked)-1-i))); i == len(stocked)-1 {
				part.H += side.H
			}
			sh.show(part, s, &list{})
		}
	}
	if !s.small {
		var below canvas.Area
		a, below = a.Top(a.H * 11 / 20)
		t.drawDetail(below, s, &list{})
	}
	rejected := 0
	for _, tally := range s.Log.Rejected {
		rejected += tally.Count
	}
	if a = s.Box(a, s.Frame, "Log", fmt.Sprintf("%d shown, %d rejected", len(s.Log.Entries), rejected)); len(s.Log.Entries) == 0 {
		s.Empty(a, "Frames appear here as they are heard.")
	}
	lines := make([]line, len(s.Log.Entries))
	for i, e := range s.Log.Entries {
		lines[i] = func(row canvas.Area) {
			if s.entryLine(e)(row); i == t.at {
				s.Select(row)
			}
			row.OnClick(func(int, int) {
				if t.at == i {
					t.open()
				}
				t.pinned = e.Seq
			})
		}
	}
	t.list.follow(a, a.W, lines, t.at)
}

func (s scene) entryLine(e view.Entry) line {
	return func(a canvas.Area) {
		x := 0
		if !s.Undated {
			x = a.Text(0, 0, s.clock(e.At), s.Dim) + 1
		}
		if a.W >= 70 {
			x = a.Text(x, 0, fmt.Sprintf("%-9s ", cmp.Or(e.Sat, "-")), s.Second)
		}
		x = a.Text(x, 0, e.Kind, s.Accent) + 1
		switch {
		case e.Sent:
			x = a.Text(x, 0, "sent ", s.Alarm)
		case e.Check == telemetry.CheckRepaired, e.Check == telemetry.CheckNone && a.W >= 70:
			x = a.Text(x, 0, string(e.Check)+" ", s.Warn)
		}
		a.Text(x, 0, e.Summary, s.Plain)
	}
}

func (t *framesTab) drawDetail(a canvas.Area, s scene, place *list) {
	r := t.report.Report
	if r == nil || len(s.Log.Entries) == 0 {
		s.Empty(s.Box(a, s.DataFrame, "Frame", ""), "The chosen frame appears here, decoded and as hex.")
		return
	}
	note := strings.TrimSpace(fmt.Sprintf("%s %s, %d bytes", r.Frame.Mode, r.Frame.Check, len(r.Frame.Bytes)))
	if signal := r.Frame.Signal; signal != nil && signal.HasEbN0 {
		note += fmt.Sprintf(", %.1f dB", signal.EbN0DB)
	}
	a = s.Box(a, s.DataFrame, strings.TrimSpace(r.Sat+" "+r.Kind), note)
	lines := s.textLines(r.Text, r.Highlights, a.W)
	hex := append([]line{s.heading("Hex")}, s.hexLines(r.Frame.Bytes, a.W)...)
	var values []line
	for _, v := range r.Values {
		values = append(values, s.fieldLine("", view.Reading{Value: v}))
	}
	for _, series := range r.Series {
		lines = append(lines, textLine(fmt.Sprintf("%s: %d samples, plotted in the Analogue tab", series.Label, len(series.Samples)), s.Plain))
	}
	// Values go across the panel, so that a short frame shows whole.
	across := max(1, a.W/44)
	for group := range slices.Chunk(values, across) {
		lines = append(lines, func(row canvas.Area) {
			for i, value := range group {
				value(row.Sub(i*row.W/across, 0, row.W/across, 1))
			}
		})
	}
	if len(values) > 100 { // or the hex would be pages away
		lines, hex = hex, append([]line{s.heading("Decoded")}, lines...)
	}
	place.scroll(a, a.W, append(lines, hex...))
}

func (s scene) hexLines(data []byte, width int) (lines []line) {
	across := max(4, min(32, (width-6)/16*4))
	for at := 0; at < len(data); at += across {
		lines = append(lines, func(row canvas.Area) {
			part := data[at:min(len(data), at+across)]
			row.Text(row.Text(0, 0, fmt.Sprintf("%04X ", at), s.Dim), 0, fmt.Sprintf("% X", part), s.Plain)
			for i, b := range part {
				if b < ' ' || b > '~' {
					b = '.'
				}
				row.Set(6+3*across+i, 0, rune(b), s.Second)
			}
		})
	}
	return lines
}
