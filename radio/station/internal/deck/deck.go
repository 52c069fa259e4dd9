// Package deck holds the frames of a replay's files. They are all shown on loading, and can then be stepped through.
package deck

import (
	"errors"
	"sync"
	"time"

	"birdwatch/decode/telemetry"
	"birdwatch/radio/station/internal/alerts"
	"birdwatch/radio/station/internal/timebase"
	"birdwatch/radio/view"
)

const (
	// maxBytes bounds the frames that are held, each of which costs frameOverhead more than its own.
	maxBytes      = 64 << 20
	frameOverhead = 100
	// rewind is the frames from which the panels are rebuilt after a step back.
	rewind = 200
)

// Options describe a deck.
type Options struct {
	Clock  *timebase.Clock
	Alerts *alerts.Board
	// Dates has a frame's time set the clock, which suits a replay of one file.
	Dates bool
	// Show passes a frame on, and Clear forgets all that have been.
	Show  func(f telemetry.Frame, at time.Time)
	Clear func()
}

// Deck is safe for concurrent use.
type Deck struct {
	Options

	mu     sync.Mutex
	frames []telemetry.Frame
	bytes  int
	// shown is how many have been. Playing moves it on, at a frame a second times the speed.
	shown   int
	playing bool
	due     float64
}

// New returns an empty deck.
func New(o Options) *Deck { return &Deck{Options: o} }

// Add takes a file's next frame, and shows it unless the operator has stepped back.
func (d *Deck) Add(f telemetry.Frame) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.frames = append(d.frames, f)
	d.bytes += len(f.Bytes) + frameOverhead
	for d.bytes > maxBytes {
		d.bytes -= len(d.frames[0].Bytes) + frameOverhead
		d.frames = d.frames[1:]
		d.shown = max(0, d.shown-1)
		d.Alerts.Raise("deck", view.LevelWarn, "only the last 64 MB of frames can be stepped through")
	}
	if d.shown == len(d.frames)-1 {
		d.seek(len(d.frames))
	}
}

func (d *Deck) seek(to int) {
	to = max(1, min(len(d.frames), to))
	if to < d.shown || to > d.shown+rewind {
		d.restart(to)
	}
	for d.shown < to {
		d.show(d.frames[d.shown])
		d.shown++
	}
}

func (d *Deck) restart(before int) {
	d.Clear()
	d.shown = max(0, before-rewind)
}

func (d *Deck) show(f telemetry.Frame) {
	if f.Time.IsZero() {
		d.Show(f, d.Clock.Now())
		return
	}
	if d.Dates {
		d.Clock.Date(f.Time)
		d.Clock.Playback.SetPaused(true)
	}
	d.Show(f, f.Time)
}

// Do carries out a [view.Pause], [view.SetSpeed] or [view.Step].
func (d *Deck) Do(command view.Command) error {
	if d.Clock.Live() {
		return errors.New("the clock is the real one: only a replay or the simulator can be paused, stepped or sped up")
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	switch c := command.(type) {
	case view.Pause:
		d.pause(c.Paused)
	case view.SetSpeed:
		d.Clock.Playback.SetSpeed(min(c.Speed, view.MaxSpeed))
	case view.Step:
		return d.move(c.Frames)
	}
	return nil
}

// move pauses, and steps by some frames.
func (d *Deck) move(frames int) error {
	if len(d.frames) == 0 {
		return errors.New("only a file of frames can be stepped through")
	}
	d.playing = false
	d.seek(d.shown + frames)
	return nil
}

// ShowAgain is for when the same frames may mean more, since another satellite has been chosen.
func (d *Deck) ShowAgain() {
	d.mu.Lock()
	defer d.mu.Unlock()
	if to := d.shown; to > 0 {
		d.restart(to)
		d.seek(to)
	}
}

// pause stops or starts the frames, or the clock if there are none.
func (d *Deck) pause(paused bool) {
	if len(d.frames) == 0 {
		d.Clock.Playback.SetPaused(paused)
		return
	}
	d.playing = !paused
	if d.playing && d.shown == len(d.frames) {
		d.seek(1)
	}
}

// Step plays on, after some real time has passed.
func (d *Deck) Step(passed time.Duration) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if !d.playing {
		return
	}
	speed, _ := d.Clock.Playback.State()
	d.due += float64(speed) * passed.Seconds()
	whole := int(d.due)
	d.due -= float64(whole)
	d.seek(d.shown + whole)
	d.playing = d.shown < len(d.frames)
}

// View returns the state of the replay, given whether its inputs have ended.
func (d *Deck) View(ended bool) *view.Playback {
	d.mu.Lock()
	defer d.mu.Unlock()
	speed, paused := d.Clock.Playback.State()
	if len(d.frames) == 0 {
		return &view.Playback{Speed: speed, Paused: paused, Ended: ended}
	}
	return &view.Playback{Speed: speed, Paused: !d.playing, Frame: d.shown, Frames: len(d.frames)}
}
