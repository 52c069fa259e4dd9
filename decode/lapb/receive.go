package lapb

import (
	"time"

	"birdwatch/decode/ax25"
)

// The reasons in a frame reject.
const (
	unknownControl = 0x01
	impossibleNR   = 0x08
)

// Receive takes any frame heard. Those for other stations are ignored.
func (l *Link) Receive(f ax25.Frame, now time.Time) {
	if f.To != l.Local || f.Type == ax25.UI || len(f.Via) > 0 {
		return
	}
	switch {
	case l.state == Disconnected && l.Listen && f.Type == ax25.SABM:
		l.peer = f.From
		l.accept(f, now)
	case l.state == Disconnected || f.From != l.peer:
		if f.Command && l.Listen { // which also tells a version 2.2 caller to try 2.0
			l.out.Frames = append(l.out.Frames, ax25.Frame{From: l.Local, To: f.From, Type: ax25.DM, Poll: f.Poll})
		}
	case f.Type == ax25.DISC && l.state != Connecting:
		l.respond(ax25.UA, f.Poll)
		l.enter(Disconnected, "disconnected by "+l.peer.String())
	case l.state == Connecting:
		l.whileConnecting(f, now)
	case l.state == Disconnecting && (f.Type == ax25.UA || f.Type == ax25.DM):
		l.enter(Disconnected, "disconnected")
	case l.state == Connected:
		l.whileConnected(f, now)
	}
}

func (l *Link) accept(f ax25.Frame, now time.Time) {
	l.respond(ax25.UA, f.Poll)
	l.establish(now)
}

func (l *Link) establish(now time.Time) {
	waiting := l.waiting
	l.enter(Connected, "connected to "+l.peer.String())
	l.waiting, l.idleAt = waiting, now.Add(l.Idle)
}

func (l *Link) whileConnecting(f ax25.Frame, now time.Time) {
	switch f.Type {
	case ax25.UA:
		l.establish(now)
	case ax25.SABM:
		l.accept(f, now)
	case ax25.DM:
		l.enter(Disconnected, l.peer.String()+" is busy or refuses the call")
	}
}

func (l *Link) whileConnected(f ax25.Frame, now time.Time) {
	l.idleAt = now.Add(l.Idle)
	switch f.Type {
	case ax25.UA: // the answer to a call that was repeated
	case ax25.SABM:
		if l.fresh { // our answer was lost, and nothing else is
			l.respond(ax25.UA, f.Poll)
			l.sent = 0
			return
		}
		l.enter(Disconnected, l.peer.String()+" restarted the link, and text may have been lost")
		l.Receive(f, now)
	case ax25.DM:
		l.enter(Disconnected, "disconnected by "+l.peer.String())
	case ax25.FRMR:
		l.out.Notes = append(l.out.Notes, l.peer.String()+" reports a protocol error")
		l.Disconnect(now)
	case ax25.I, ax25.RR, ax25.RNR, ax25.REJ:
		l.numbered(f, now)
	default:
		l.reject(f, unknownControl, now)
	}
}

// reject reports an error that repeating cannot mend. A reset would hide lost text, so the link ends.
func (l *Link) reject(f ax25.Frame, reason byte, now time.Time) {
	state := byte(l.expected<<5 | (l.acked+l.sent)%modulus<<1)
	if !f.Command {
		state |= 0x10
	}
	l.put(ax25.Frame{Type: ax25.FRMR, Poll: f.Poll, Info: []byte{f.Control(), state, reason}})
	l.out.Notes = append(l.out.Notes, "protocol error from "+l.peer.String())
	l.Disconnect(now)
}

func (l *Link) numbered(f ax25.Frame, now time.Time) {
	confirmed := (int(f.NR) - l.acked + modulus) % modulus
	if confirmed > len(l.unacked) {
		l.reject(f, impossibleNR, now)
		return
	}
	l.fresh, l.acked, l.unacked, l.sent = false, int(f.NR), l.unacked[confirmed:], max(0, l.sent-confirmed)
	if f.Type != ax25.I {
		l.peerBusy = f.Type == ax25.RNR
	}
	answered := l.polling && !f.Command && f.Poll
	if answered || f.Type == ax25.REJ && !l.polling {
		l.sent = 0
	}
	l.polling = l.polling && !answered && (confirmed == 0 || len(l.unacked) > 0)
	// An answer that confirms nothing is no progress, or two stations could poll each other for ever.
	if confirmed > 0 || answered && (len(l.unacked) == 0 || l.peerBusy) {
		if l.retries, l.timeoutAt = 0, (time.Time{}); len(l.unacked) > 0 || l.polling {
			l.startTimeout(now)
		}
	}
	if f.Type == ax25.I {
		l.takeText(f, now)
	} else if f.Command && f.Poll {
		l.respond(l.readiness(), true)
	}
}

func (l *Link) takeText(f ax25.Frame, now time.Time) {
	answer := l.readiness()
	switch {
	case l.busy:
	case int(f.NS) == l.expected:
		l.out.Text, l.expected, l.rejecting = append(l.out.Text, f.Info...), (l.expected+1)%modulus, false
	case !l.rejecting:
		answer, l.rejecting = ax25.REJ, true
	}
	if f.Poll || answer == ax25.REJ {
		l.respond(answer, f.Poll)
	} else {
		l.ackAt = now.Add(l.AckDelay)
	}
}
