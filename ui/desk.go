package ui

import (
	"time"

	tea "charm.land/bubbletea/v2"

	"birdwatch/radio/view"
)

// messageTime is how long a message stays in the footer, unless a key is pressed.
const messageTime = 8 * time.Second

// desk is a tab's way to the station and to the operator.
type desk struct {
	station view.Station
	shot    *view.Snapshot
	uptime  time.Duration
	pending []tea.Cmd
	dialog  dialog

	message   string
	complaint bool
	messageAt time.Duration
}

// replyMsg carries the outcome of a command back to the console's goroutine.
type replyMsg func()

// request sends a command without waiting for it.
func (d *desk) request(c view.Command, then func(view.Reply, error)) {
	d.pending = append(d.pending, func() tea.Msg {
		reply, err := d.station.Do(c)
		return replyMsg(func() { then(reply, err) })
	})
}

// do sends a command and shows what the station says. Then may be nil, and is called only on success.
func (d *desk) do(c view.Command, then func(view.Reply)) {
	d.request(c, func(reply view.Reply, err error) {
		if err != nil {
			d.complain(err.Error())
			return
		}
		if reply.Message != "" {
			d.say(reply.Message)
		}
		if then != nil {
			then(reply)
		}
	})
}

func (d *desk) say(message string) { d.message, d.complaint, d.messageAt = message, false, d.uptime }

func (d *desk) complain(message string) {
	d.message, d.complaint, d.messageAt = message, true, d.uptime
}

// transmit does something that keys a radio, once the operator has read the warnings and agreed.
func (d *desk) transmit(question string, warnings []string, send func()) {
	switch t := d.shot.Transmitter; {
	case t.Refusal != "":
		d.complain(t.Refusal)
	case t.OnAir:
		d.dialog = &confirmation{title: "Transmit", question: question, warnings: warnings, yes: send}
	default:
		send()
	}
}

// fetched is something that a tab asks the station for, again whenever its key changes.
type fetched struct {
	view.Reply
	key     any
	waiting bool
}

func (f *fetched) want(d *desk, key any, c view.Command) {
	if f.waiting || f.key == key {
		return
	}
	f.key, f.waiting = key, true
	d.request(c, func(reply view.Reply, _ error) { f.Reply, f.waiting = reply, false }) // a failure leaves the panel empty
}
