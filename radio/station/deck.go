package station

import (
	"cmp"
	"errors"
	"time"

	"birdwatch/decode/telemetry"
	"birdwatch/radio/view"
)

const (
	// maxDeckBytes bounds the frames of files that are held for stepping.
	maxDeckBytes = 64 << 20
	// rewind is the frames from which the panels are rebuilt after a step back.
	rewind = 200
)

// deck is the frames of a replay's files. They are all shown on loading, and can then be stepped through.
type deck struct {
	frames []telemetry.Frame
	bytes  int
	// shown is how many have been; playing moves it on, at a frame a second times the speed.
	shown   int
	playing bool
	due     float64
}

func (s *Station) addToDeck(f telemetry.Frame) {
	d := &s.deck
	d.frames, d.bytes = append(d.frames, f), d.bytes+len(f.Bytes)+100
	for ; d.bytes > maxDeckBytes; d.frames, d.shown = d.frames[1:], max(0, d.shown-1) {
		d.bytes -= len(d.frames[0].Bytes) + 100
		s.raise("deck", view.LevelWarn, "only the last 64 MB of frames can be stepped through")
	}
	if d.shown == len(d.frames)-1 {
		s.seek(len(d.frames))
	}
}

func (s *Station) seek(to int) {
	d := &s.deck
	to = max(1, min(len(d.frames), to))
	if to < d.shown || to > d.shown+rewind {
		clear(s.stores)
		s.log, d.shown = frameLog{seq: s.log.seq, rejected: s.log.rejected}, max(0, to-rewind)
	}
	for ; d.shown < to; d.shown++ {
		f := d.frames[d.shown]
		if !f.Time.IsZero() && len(s.listeners) == 1 {
			s.playback.Jump(f.Time)
			s.playback.SetPaused(true)
			s.dated = true
		}
		s.receive(f, cmp.Or(f.Time, s.now()))
	}
}

func (s *Station) step(frames int) error {
	if len(s.deck.frames) == 0 {
		return errors.New("only a file of frames can be stepped through")
	}
	s.deck.playing = false
	s.seek(s.deck.shown + frames)
	return nil
}

func (s *Station) stepDeck() {
	d := &s.deck
	if !d.playing {
		return
	}
	speed, _ := s.playback.State()
	d.due += float64(speed) * float64(tickInterval) / float64(time.Second)
	s.seek(d.shown + int(d.due))
	d.due, d.playing = d.due-float64(int(d.due)), d.shown < len(d.frames)
}

func (s *Station) pause(paused bool) {
	d := &s.deck
	if len(d.frames) == 0 {
		s.playback.SetPaused(paused)
		return
	}
	if d.playing = !paused; d.playing && d.shown == len(d.frames) {
		s.seek(1)
	}
}

func (s *Station) playbackView() *view.Playback {
	if s.live {
		return nil
	}
	p := &view.Playback{Ended: true, Frame: s.deck.shown, Frames: len(s.deck.frames)}
	p.Speed, p.Paused = s.playback.State()
	for _, l := range s.listeners {
		if p.Ended = p.Ended && l.state.State == view.InputEnded; !s.Simulated {
			p.Position, p.Length = max(p.Position, l.position), max(p.Length, l.length)
		}
	}
	if p.Frames > 0 {
		p.Paused, p.Ended = !s.deck.playing, false
	}
	return p
}
