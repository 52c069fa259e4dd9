package station

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"

	"birdwatch/decode/ax25"
	"birdwatch/decode/catalog"
	"birdwatch/decode/telemetry"
	"birdwatch/radio/files"
	"birdwatch/radio/mailbox"
	"birdwatch/radio/modem/modes"
	"birdwatch/radio/transmit"
	"birdwatch/radio/view"
)

// sessionSpeed is the fastest simulated clock at which a link's timers still mean something.
const sessionSpeed = 5

// talk is the connected session and its use of the uplink.
type talk struct {
	session mailbox.Session
	mode    telemetry.Mode
	// heardMode is that of the last frame received.
	heardMode telemetry.Mode
	sending   bool
	clearAt   time.Time
	kept      view.Draft
}

func (s *Station) usualPeer() string {
	if s.sat != nil && s.sat.Mailbox != "" {
		return s.sat.Mailbox
	}
	return "8J1JAS"
}

func (s *Station) doMailbox(command view.Command) (reply view.Reply, err error) {
	session := &s.talk.session
	switch c := command.(type) {
	case view.Connect:
		err = s.connect(c)
	case view.Disconnect:
		session.Disconnect(s.now())
	case view.SendLine:
		err = session.Send(c.Text)
	case view.KeepDraft:
		if len(c.Draft.To)+len(c.Draft.Subject)+len(c.Draft.Body) > mailbox.MaxUnackedBytes {
			return reply, errors.New("a message is limited to 64 kB")
		}
		session.Draft = c.Draft
	case view.SendDraft:
		err = session.Post()
	case view.Abort:
		session.Drop("aborted")
		reply.Message = "transmitter off"
	default:
		err = fmt.Errorf("this station does not know the command %T: restart it to upgrade it", command)
	}
	return reply, err
}

func (s *Station) connect(c view.Connect) error {
	peer, err := ax25.ParseAddress(cmp.Or(c.Call, s.usualPeer()))
	if err != nil {
		return err
	}
	if s.sim != nil {
		if err := s.tuneToMailbox(peer); err != nil {
			return err
		}
	}
	mode := s.mailboxMode()
	if err := s.refusal(transmit.Burst{Mode: mode, Confirmed: c.Confirmed}); err != nil {
		return err
	}
	call := BaseCall(s.Config.Call)
	if _, ssid, has := strings.Cut(s.Config.Call, "-"); has {
		call += "-" + ssid
	}
	local, err := ax25.ParseAddress(call)
	if err != nil {
		return err
	}
	row, err := modes.Find(mode)
	if err == nil {
		err = s.talk.session.Connect(s.Config.Mailbox.Link(local, row.BitsPerS), peer, s.now())
	}
	if err == nil {
		s.talk.mode = mode
	}
	return err
}

// tuneToMailbox points the simulator at the satellite that is being called.
func (s *Station) tuneToMailbox(peer ax25.Address) error {
	for _, sat := range s.Catalog.All() {
		if strings.EqualFold(sat.Mailbox, peer.String()) {
			speed, _ := s.playback.State()
			s.playback.SetSpeed(min(speed, sessionSpeed))
			s.Config.Mailbox.Mode = ""
			return s.choose(sat.ID)
		}
	}
	return fmt.Errorf("no simulated satellite answers to %s: call %s", peer, s.usualPeer())
}

func (s *Station) mailboxMode() telemetry.Mode {
	choices := []telemetry.Mode{s.Config.Mailbox.Mode, s.Config.Mode, s.talk.heardMode}
	if sat := s.expected(); sat != nil {
		choices = []telemetry.Mode{s.Config.Mailbox.Mode, s.Config.Mode, sat.UplinkMode, s.talk.heardMode}
	}
	for _, mode := range choices {
		if catalog.FramingOf(mode) == catalog.FramingAX25 {
			return mode
		}
	}
	return telemetry.ModeAFSK1200
}

// stepTalk lets the link speak only when it can be heard, so that what it says is never stale.
func (s *Station) stepTalk(now time.Time) {
	t := &s.talk
	if t.kept != t.session.Draft && s.live {
		t.kept = t.session.Draft
		content, _ := json.Marshal(t.kept) // strings always marshal
		s.later(func() { s.reportUnlocked("draft", view.LevelWarn, files.WriteWhole(s.draftPath(), content)) })
	}
	if t.sending || len(s.outgoing) > 0 || s.life.Err() != nil || s.channelBusy(t.mode, now) {
		return
	}
	// The operator confirmed the session when making the call.
	b := transmit.Burst{Mode: t.mode, Frames: t.session.Step(now), Confirmed: true}
	if t.sending = len(b.Frames) > 0; !t.sending {
		return
	}
	sat := s.sat
	s.spawn(func() {
		err := s.send(b, sat)
		s.mu.Lock()
		defer s.mu.Unlock()
		if t.sending = false; err != nil {
			t.session.Drop(err.Error())
		}
	})
}

func (s *Station) draftPath() string { return filepath.Join(s.Home.DataDir, "draft.json") }

func (s *Station) loadDraft() {
	if content, err := os.ReadFile(s.draftPath()); err == nil && json.Unmarshal(content, &s.talk.kept) == nil {
		s.talk.session.Draft = s.talk.kept
	}
}
