// Package lapb is AX.25 2.0 connected mode as a pure state machine: frames,
// text and the time go in, and frames, text and notes come out.
package lapb

import (
	"time"

	"birdwatch/decode/ax25"
)

const modulus = 8

// Config holds a link's parameters.
type Config struct {
	Local ax25.Address
	// Listen accepts a call from any station.
	Listen bool
	// Window is the most frames unacknowledged, from 1 to 7, and PacketBytes the most text in one.
	Window, PacketBytes int
	Retries             int
	// Timeout (T1) is the wait for an answer once our frames have had time to go
	// out at BitsPerS. AckDelay (T2) lets one answer serve several frames. Idle (T3) is the silence before we poll.
	Timeout, AckDelay, Idle time.Duration
	BitsPerS                float64
}

// State is that of a link.
type State string

// The states.
const (
	Disconnected  State = "disconnected"
	Connecting    State = "connecting"
	Connected     State = "connected"
	Disconnecting State = "disconnecting"
)

// Output is what a link has to say.
type Output struct {
	Frames []ax25.Frame
	// Text has arrived, in order and once.
	Text []byte
	// Notes tell the operator of changes in the link.
	Notes []string
}

// Link is one end of a connection.
type Link struct {
	Config
	peer  ax25.Address
	state State
	// unacked holds the text of frames from number acked on, of which sent have gone out since the last go-back.
	unacked       [][]byte
	acked, sent   int
	waiting       []byte
	expected      int
	retries       int
	polling       bool // an answer with the final bit is awaited
	rejecting     bool
	peerBusy      bool
	busy          bool
	fresh         bool // nothing numbered has come since the call
	timeoutAt     time.Time
	ackAt, idleAt time.Time
	out           Output
}

// New returns a disconnected link.
func New(c Config) *Link { return &Link{Config: c, state: Disconnected} }

// State returns the state, the other station, and the tries since the last progress.
func (l *Link) State() (state State, peer ax25.Address, retries int) {
	return l.state, l.peer, l.retries
}

// Unacked returns the bytes given to [Link.Send] that the other end has not confirmed.
func (l *Link) Unacked() int {
	n := len(l.waiting)
	for _, text := range l.unacked {
		n += len(text)
	}
	return n
}

// Connect calls a station.
func (l *Link) Connect(peer ax25.Address, now time.Time) {
	l.reset(Connecting)
	l.peer = peer
	l.ask(ax25.SABM, now)
}

// Disconnect ends the link. Asked a second time, it stops waiting for the answer.
func (l *Link) Disconnect(now time.Time) {
	if l.state == Disconnecting {
		l.Drop("disconnected without an answer")
	} else if l.state != Disconnected {
		l.state, l.retries, l.ackAt, l.idleAt = Disconnecting, 0, time.Time{}, time.Time{}
		l.ask(ax25.DISC, now)
	}
}

// Drop ends the link without sending anything more.
func (l *Link) Drop(note string) {
	if l.out.Frames = nil; l.state != Disconnected {
		l.enter(Disconnected, note)
	}
}

// Send queues text.
func (l *Link) Send(text []byte) { l.waiting = append(l.waiting, text...) }

// SetBusy asks the other end to hold its text, or to go on.
func (l *Link) SetBusy(busy bool, now time.Time) {
	if l.busy != busy && l.state == Connected {
		l.ackAt = now
	}
	l.busy = busy
}

// Step runs the timers, sends what the window allows, and returns all the output since the last call.
func (l *Link) Step(now time.Time) Output {
	due := func(t time.Time) bool { return !t.IsZero() && !now.Before(t) }
	if due(l.timeoutAt) || due(l.idleAt) && l.timeoutAt.IsZero() {
		l.retry(now)
	}
	if l.state == Connected {
		l.sendText(now)
	}
	if due(l.ackAt) {
		l.respond(l.readiness(), false)
	}
	out := l.out
	l.out = Output{}
	return out
}

func (l *Link) reset(state State) {
	*l = Link{Config: l.Config, peer: l.peer, state: state, out: l.out, busy: l.busy, fresh: true}
}

func (l *Link) enter(state State, note string) {
	l.reset(state)
	l.out.Notes = append(l.out.Notes, note)
}

func (l *Link) put(f ax25.Frame) {
	f.From, f.To = l.Local, l.peer
	if f.Type.Numbered() {
		f.NR, l.ackAt = uint8(l.expected), time.Time{}
	}
	l.out.Frames = append(l.out.Frames, f)
}

func (l *Link) ask(t ax25.Type, now time.Time) {
	l.put(ax25.Frame{Type: t, Command: true, Poll: true})
	l.startTimeout(now)
}

func (l *Link) respond(t ax25.Type, final bool) {
	l.put(ax25.Frame{Type: t, Poll: final})
}

func (l *Link) readiness() ax25.Type {
	if l.busy {
		return ax25.RNR
	}
	return ax25.RR
}

func (l *Link) startTimeout(now time.Time) {
	const overheadBytes = 24
	bytes := overheadBytes
	for _, text := range l.unacked {
		bytes += len(text) + overheadBytes
	}
	l.timeoutAt = now.Add(l.Timeout + time.Duration(float64(8*bytes)/l.BitsPerS*float64(time.Second)))
}

func (l *Link) retry(now time.Time) {
	if l.retries++; l.retries > l.Retries {
		l.enter(Disconnected, "no answer from "+l.peer.String()+": the link is given up")
		return
	}
	switch {
	case l.state == Connecting:
		l.ask(ax25.SABM, now)
	case l.state == Disconnecting:
		l.ask(ax25.DISC, now)
	case len(l.unacked) > 0 && !l.peerBusy: // the oldest frame serves as the poll, which saves a round trip
		l.polling = true
		l.putText(0, true)
		l.startTimeout(now)
	default:
		l.polling = true
		l.ask(l.readiness(), now)
	}
}

func (l *Link) putText(i int, poll bool) {
	l.put(ax25.Frame{Type: ax25.I, Command: true, Poll: poll, NS: uint8((l.acked + i) % modulus), PID: ax25.NoLayer3, Info: l.unacked[i]})
}

func (l *Link) sendText(now time.Time) {
	for len(l.waiting) > 0 && len(l.unacked) < l.Window && !l.polling && !l.peerBusy {
		n := min(len(l.waiting), l.PacketBytes)
		l.unacked, l.waiting = append(l.unacked, l.waiting[:n:n]), l.waiting[n:]
	}
	for ; l.sent < len(l.unacked) && !l.polling && !l.peerBusy; l.sent++ {
		l.putText(l.sent, false)
		l.startTimeout(now)
	}
	if l.peerBusy && l.Unacked() > 0 && l.timeoutAt.IsZero() {
		l.startTimeout(now) // in case its word that it is ready again is lost
	}
}
