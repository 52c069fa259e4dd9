package ui

import (
	"cmp"
	"fmt"
	"strings"

	"birdwatch/radio/view"
	"birdwatch/ui/internal/canvas"
)

// mailboxTab is a connected session.
type mailboxTab struct {
	*desk
	// back is how far the transcript is scrolled from its end.
	back list
}

func (*mailboxTab) title() string { return "Mailbox" }

func (t *mailboxTab) bindings() []binding {
	down := func() bool { return !t.shot.Mailbox.Connected }
	command := func(letter, hint, help string, run func(string)) binding {
		return binding{keys: keys(letter, strings.ToUpper(letter)), label: letter, hint: hint, help: help, hidden: down, run: run}
	}
	send := func(line string) { t.do(view.SendLine{Text: line}, nil) }
	plain := func(key string) { send(strings.ToUpper(key)) }
	numbered := func(title string) func(string) {
		return func(key string) {
			t.dialog = &prompt{title: title, done: func(number string) { send(strings.ToUpper(key) + " " + number) }}
		}
	}
	write := command("w", "write", "write a message; the draft outlives the link", func(string) { t.dialog = newComposer(t.desk) })
	write.hidden = nil
	return []binding{
		{keys: keys("c"), hint: "connect", help: "connect to a callsign", hidden: func() bool { return t.shot.Mailbox.Active }, run: func(string) {
			t.dialog = &prompt{title: "Connect to", editor: newEditor(t.shot.Mailbox.Peer), done: t.connect}
		}},
		{keys: keys("d"), hint: "disconnect", help: "disconnect; again to stop waiting for the answer", hidden: func() bool { return !t.shot.Mailbox.Active },
			run: func(string) { t.do(view.Disconnect{}, nil) }},
		command("f", "files", "list the newest messages", plain), command("r", "read", "read a message", numbered("Read message number")), write,
		command("k", "kill", "delete a message", numbered("Kill message number")), command("m", "mine", "list the messages to you", plain),
		command("h", "", "ask the mailbox for its help", plain),
		{keys: keys("enter"), hint: "type", help: "send any line", hidden: down, run: func(string) { t.dialog = &prompt{title: "Send", done: send} }},
		{keys: keys("up", "down", "pgup", "pgdown"), label: "↑↓", help: "scroll the transcript", run: func(key string) {
			t.back.press(map[string]string{"up": "down", "down": "up", "pgup": "pgdown", "pgdown": "pgup"}[key])
		}},
	}
}

func (t *mailboxTab) connect(call string) {
	question := fmt.Sprintf("Connect to %s as %s? The link transmits by itself until it ends.",
		strings.ToUpper(call), t.shot.Call)
	connect := func() { t.do(view.Connect{Call: call, Confirmed: true}, nil) }
	t.request(view.CheckCall{Call: call}, func(reply view.Reply, err error) {
		if err != nil { // a bad callsign is refused on connecting, and an older station knows no such check
			reply.Warnings = t.shot.Transmitter.Warnings
		}
		t.transmit(question, reply.Warnings, connect)
	})
}

func (t *mailboxTab) draw(a canvas.Area, s scene) {
	m := s.Mailbox
	state := m.State
	if m.Active {
		state = fmt.Sprintf("%s, try %d of %d, %d bytes waiting", m.State, m.Retries+1, m.MaxRetries+1, m.UnackedBytes)
	}
	if a.W >= 110 && !s.small {
		var side canvas.Area
		a, side = a.Left(-a.W * 2 / 5)
		draft, traffic := side.Top(side.H / 2)
		drawDraft(s.Box(draft, s.DataFrame, "Draft", ""), s, m.Draft)
		traffic = s.Box(traffic, s.Frame, "On the air", "")
		for y, e := range s.Log.Entries[max(0, len(s.Log.Entries)-traffic.H):] {
			s.entryLine(e)(traffic.Row(y))
		}
	} else if m.Draft != (view.Draft{}) {
		state += ", draft kept"
	}
	a = s.Box(a, s.RadioFrame, "Mailbox "+m.Peer, state)
	var lines []line
	// Only the end of a long transcript is laid out.
	for _, l := range m.Transcript[max(0, len(m.Transcript)-t.back.at-a.H):] {
		for _, part := range canvas.Wrap([...]string{"", "> ", "*** "}[l.From]+l.Text, a.W) {
			lines = append(lines, textLine(part, [...]canvas.Style{s.Plain, s.Accent, s.Warn}[l.From]))
		}
	}
	t.back.page, t.back.at = a.H, max(0, min(t.back.at, len(lines)-a.H))
	if (&list{at: len(lines) - a.H - t.back.at}).scroll(a, a.W, lines); len(lines) == 0 {
		s.Empty(a, cmp.Or(s.Transmitter.Refusal, "Press c to connect to "+m.Peer+", or to any packet mailbox."))
	}
}

func drawDraft(a canvas.Area, s scene, d view.Draft) {
	if d == (view.Draft{}) {
		s.Empty(a, "Press w to write a message. It stays here until the mailbox has it all.")
		return
	}
	a.Paragraph(s.facts(a, 0, [2]string{"To", d.To}, [2]string{"Subject", d.Subject}), d.Body, s.Plain)
}

// composer edits the draft, which the station keeps.
type composer struct {
	*desk
	fields [3]editor
	focus  int
	// keeping is set while the station is being told of an edit.
	keeping bool
	then    func()
}

func newComposer(d *desk) *composer {
	draft := d.shot.Mailbox.Draft
	c := &composer{desk: d, fields: [3]editor{newEditor(draft.To), newEditor(draft.Subject), newEditor(draft.Body)}}
	c.fields[2].lines = true
	return c
}

func (c *composer) draft() view.Draft {
	return view.Draft{To: strings.TrimSpace(c.fields[0].String()), Subject: c.fields[1].String(), Body: c.fields[2].String()}
}

// keep tells the station of edits one at a time, so that they arrive in order, and then does what is asked.
func (c *composer) keep(then func()) {
	if then != nil {
		c.then = then
	}
	if c.keeping {
		return
	}
	told := c.draft()
	c.keeping = true
	c.request(view.KeepDraft{Draft: told}, func(_ view.Reply, err error) {
		switch c.keeping = false; {
		case err != nil:
			c.complain(err.Error())
		case told != c.draft():
			c.keep(nil)
		case c.then != nil:
			c.then()
		}
	})
}

func (c *composer) press(key, text string) bool {
	last := len(c.fields) - 1
	switch {
	case key == "ctrl+d":
		c.keep(func() { c.do(view.SendDraft{}, nil) })
	case key == "tab" || key == "down" || key == "enter" && c.focus < last:
		c.focus = (c.focus + 1) % len(c.fields)
	case key == "shift+tab" || key == "up":
		c.focus = (c.focus + last) % len(c.fields)
	case key != "esc":
		c.fields[c.focus].press(key, text)
		c.keep(nil)
	}
	return key == "esc" || key == "ctrl+d"
}

func (c *composer) draw(body canvas.Area, s scene) {
	a := s.Box(body.Middle(76, 16), s.Accent, "Message", "")
	for i, label := range []string{"To", "Subject"} {
		a.Text(0, i, label, s.Dim)
		c.fields[i].draw(a.Sub(8, i, a.W, 1), c.focus == i)
	}
	a.Row(2).Fill('─', s.Faint)
	c.fields[2].draw(a.Sub(0, 3, a.W, a.H), c.focus == 2)
}

func (*composer) hints() []binding {
	return hints("ctrl+d", "send", "tab", "next field", "esc", "keep as a draft")
}
