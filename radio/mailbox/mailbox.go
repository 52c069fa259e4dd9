// Package mailbox is the operator's side of a connected session: the link, its transcript and a draft.
package mailbox

import (
	"cmp"
	"errors"
	"slices"
	"strings"
	"time"

	"birdwatch/decode/ax25"
	"birdwatch/decode/lapb"
	"birdwatch/decode/telemetry"
	"birdwatch/decode/text"
	"birdwatch/decode/tomlfile"
	"birdwatch/radio/view"
)

// The bounds on a session.
const (
	MaxUnackedBytes = 64 << 10
	maxLines        = 1000
	maxLineBytes    = 500
)

// Settings is the [mailbox] table.
type Settings struct {
	// Mode is the uplink's through a sound card. If empty it is the satellite's, or else the mode being received.
	Mode        telemetry.Mode `toml:"mode"`
	Window      int            `toml:"window"`
	PacketBytes int            `toml:"packet_bytes"`
	Retries     int            `toml:"retries"`
	TimeoutS    float64        `toml:"timeout_s"`
}

// DefaultSettings are those that were advised for JAS-1.
func DefaultSettings() Settings {
	return Settings{Window: 2, PacketBytes: 128, Retries: 10, TimeoutS: 6}
}

// Validate returns a [*tomlfile.KeyError] for a value that is not allowed.
func (s Settings) Validate() error {
	return cmp.Or(
		tomlfile.OneOf("mode", s.Mode, "", telemetry.ModeManchester, telemetry.ModeBPSK1200, telemetry.ModeBPSK9600, telemetry.ModeAFSK1200,
			telemetry.ModeFSK4800, telemetry.ModeFSK9600, telemetry.ModeFSK19200),
		tomlfile.Within("window", s.Window, 1, 7), tomlfile.Within("packet_bytes", s.PacketBytes, 16, 256),
		tomlfile.Within("retries", s.Retries, 1, 100), tomlfile.Within("timeout_s", s.TimeoutS, 0.1, 120))
}

// Link returns the parameters of a link at a bit rate.
func (s Settings) Link(local ax25.Address, bitsPerS float64) lapb.Config {
	timeout := time.Duration(s.TimeoutS * float64(time.Second))
	return lapb.Config{
		Local: local, Window: s.Window, PacketBytes: s.PacketBytes, Retries: s.Retries, BitsPerS: bitsPerS,
		Timeout: timeout, AckDelay: timeout / 4, Idle: 3 * time.Minute,
	}
}

// Session is one operator's mailbox tab. It keeps no clock and starts nothing.
type Session struct {
	link  *lapb.Link
	lines []view.Line
	// partial is the line still arriving, such as a prompt.
	partial []byte
	afterCR bool
	Draft   view.Draft
	// posted is the draft that is on its way, if any.
	posted *view.Draft
}

// ErrNotConnected is the cause when there is nobody to send to.
var ErrNotConnected = errors.New("not connected: connect first")

func (s *Session) state() lapb.State {
	if s.link == nil {
		return lapb.Disconnected
	}
	state, _, _ := s.link.State()
	return state
}

// Active reports whether there is a link, or one being made or ended.
func (s *Session) Active() bool { return s.state() != lapb.Disconnected }

// Connect calls a station.
func (s *Session) Connect(c lapb.Config, peer ax25.Address, now time.Time) error {
	if s.Active() {
		return errors.New("a link is up already: disconnect first")
	}
	s.link = lapb.New(c)
	s.link.Connect(peer, now)
	s.Note("calling " + peer.String())
	return nil
}

// Disconnect ends the link in good order.
func (s *Session) Disconnect(now time.Time) {
	if s.posted = nil; s.Active() {
		s.link.Disconnect(now)
	}
}

// Drop ends the link and sends nothing more.
func (s *Session) Drop(reason string) {
	if s.posted = nil; s.link != nil {
		s.link.Drop(reason)
	}
}

// Send sends lines.
func (s *Session) Send(lines ...string) error {
	if s.state() != lapb.Connected {
		return ErrNotConnected
	}
	if s.link.Unacked()+len(strings.Join(lines, "\r")) > MaxUnackedBytes {
		return errors.New("over 64 kB would be waiting: let the link catch up, or send less")
	}
	for _, line := range lines {
		line = text.Clean(line)
		s.link.Send([]byte(line + "\r"))
		s.add(view.SpeakerUs, line)
	}
	return nil
}

// Post writes the draft with the W command. The draft stays until all of it has been acknowledged.
func (s *Session) Post() error {
	d := s.Draft
	if _, err := ax25.ParseAddress(d.To); err != nil {
		return errors.New("the message needs an addressee: a callsign, or ALL")
	}
	lines := []string{"W", strings.ToUpper(d.To), d.Subject}
	for line := range strings.SplitSeq(strings.TrimRight(d.Body, "\n"), "\n") {
		if strings.TrimSpace(line) == "." { // which would end the message
			line = ".."
		}
		lines = append(lines, line)
	}
	err := s.Send(append(lines, ".")...)
	if err == nil {
		s.posted = &d
	}
	return err
}

// Hear takes any frame received.
func (s *Session) Hear(frame []byte, now time.Time) {
	if f, err := ax25.Parse(frame); err == nil && s.Active() {
		s.link.Receive(f, now)
	}
}

// Step returns the frames that are due to be sent.
func (s *Session) Step(now time.Time) (frames [][]byte) {
	if s.link == nil {
		return nil
	}
	out := s.link.Step(now)
	connected := s.state() == lapb.Connected
	if connected { // the greeting follows the news of the connection, and a farewell precedes that of its end
		s.notes(out.Notes)
	}
	s.read(out.Text)
	if !connected {
		s.notes(out.Notes)
		s.posted = nil
	}
	if s.posted != nil && s.link.Unacked() == 0 {
		if s.Draft == *s.posted {
			s.Draft = view.Draft{}
		}
		s.posted = nil
	}
	for _, f := range out.Frames {
		frames = append(frames, f.Bytes())
	}
	return frames
}

func (s *Session) notes(notes []string) {
	for _, note := range notes {
		s.Note(note)
	}
}

// Note adds a remark on the link to the transcript.
func (s *Session) Note(note string) { s.add(view.SpeakerLink, note) }

func (s *Session) read(data []byte) {
	for _, b := range data {
		if b != '\r' && b != '\n' {
			s.partial = append(s.partial, b)
		}
		if b == '\r' || b == '\n' && !s.afterCR || len(s.partial) >= maxLineBytes {
			s.lines, s.partial = append(s.lines, s.partialLine()), nil
		}
		s.afterCR = b == '\r'
	}
	s.lines = s.lines[max(0, len(s.lines)-maxLines):]
}

func (s *Session) partialLine() view.Line {
	return view.Line{From: view.SpeakerPeer, Text: text.Clean(string(s.partial))}
}

func (s *Session) add(from view.Speaker, line string) {
	if len(s.partial) > 0 {
		s.read([]byte{'\r'})
	}
	s.lines = append(s.lines[max(0, len(s.lines)-maxLines):], view.Line{From: from, Text: line})
}

// View returns the session as the screen shows it. Peer is the station that would be called.
func (s *Session) View(peer string) *view.Mailbox {
	// Lines are only ever added past the end, so the screen can share them.
	m := &view.Mailbox{Peer: peer, State: string(s.state()), Active: s.Active(), Transcript: slices.Clip(s.lines), Draft: s.Draft}
	if len(s.partial) > 0 {
		m.Transcript = append(m.Transcript, s.partialLine())
	}
	if m.Active {
		state, called, retries := s.link.State()
		m.Peer, m.Connected, m.Retries, m.MaxRetries, m.UnackedBytes = called.String(), state == lapb.Connected, retries, s.link.Retries, s.link.Unacked()
	}
	return m
}
