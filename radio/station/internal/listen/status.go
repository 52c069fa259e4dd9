package listen

import (
	"fmt"
	"slices"
	"sync"
	"time"

	"birdwatch/decode/telemetry"
	"birdwatch/decode/text"
	"birdwatch/radio/dsp"
	"birdwatch/radio/input"
	"birdwatch/radio/station/internal/alerts"
	"birdwatch/radio/view"
)

// silencePatience is longer than a sound server takes to start, and far shorter than a pass.
const silencePatience = 8 * time.Second

// status is what others may know of one input. It tells the alerts of each change.
type status struct {
	alerts *alerts.Board

	mu     sync.Mutex
	shown  view.Input
	signal *view.Signal
	// position and length are those of a recording.
	position, length time.Duration
	// audio is set if the input is one of samples, and undecided while a pipe has not yet shown whether it is.
	audio, undecided bool
	// sampledAt is when samples last came, and quietSince when sound last came or was not expected.
	sampledAt, quietSince time.Time
}

func (s *status) begin(in input.Input, board *alerts.Board) {
	s.alerts = board
	s.shown = view.Input{Name: text.Clean(in.Name), State: view.InputOpening, Live: in.Live}
	s.audio = in.Audio
	s.undecided = in.Pipe
	s.quietSince = time.Now()
}

func (s *status) key() string { return "input " + s.shown.Name }

// change returns the log's line for a new state.
func (s *status) change(state view.InputState, detail string) (line string) {
	s.shown.State = state
	s.shown.Detail = text.Clean(detail)
	return fmt.Sprintf("input %s %s: %s", s.shown.Name, state, detail)
}

func (s *status) opened(info input.Info) {
	s.mu.Lock()
	defer s.mu.Unlock()
	before := s.shown.State
	line := s.change(view.InputOpen, info.Format)
	s.shown.Live = info.Origin == telemetry.OriginLive
	s.audio = info.RateHz > 0
	s.undecided = false
	s.position = 0
	s.length = info.Length
	switch before {
	case view.InputOpening:
		s.alerts.Logf("%s", line)
	case view.InputLost:
		s.alerts.ClearAs(s.key(), line)
	}
}

func (s *status) lost(cause error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.signal = nil
	notice := view.Notice{Level: view.LevelAlarm, Text: "input lost, retrying: " + cause.Error()}
	s.alerts.RaiseAs(s.key(), notice, s.change(view.InputLost, cause.Error()))
}

// ended takes the cause if the input has failed, and otherwise nil.
func (s *status) ended(cause error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if cause != nil {
		s.alerts.Logf("%s", s.change(view.InputEnded, cause.Error()))
		s.alerts.Raise(s.key(), view.LevelAlarm, s.shown.Name+": "+cause.Error())
		return
	}
	s.alerts.Logf("%s", s.change(view.InputEnded, s.shown.Detail))
	if s.shown.Live {
		s.alerts.Raise(s.key(), view.LevelAlarm, s.shown.Name+" has ended: check the program that feeds it, and start again")
	}
}

func (s *status) heard(samples []float32, rateHz int) {
	// A muted card may rest on some other level than zero.
	sounds := slices.ContainsFunc(samples, func(x float32) bool { return x != samples[0] })
	s.mu.Lock()
	defer s.mu.Unlock()
	s.position += dsp.Duration(len(samples), rateHz)
	s.sampledAt = time.Now()
	if sounds {
		s.quietSince = time.Now()
	}
}

func (s *status) watchSilence(soundExpected bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	toldOf := s.shown.State == view.InputLost || s.shown.State == view.InputEnded
	shouldSound := s.shown.Live && (s.audio || s.undecided)
	if !soundExpected || !shouldSound || toldOf {
		s.quietSince = time.Now()
	}
	words := ""
	switch {
	case time.Since(s.quietSince) < silencePatience:
	case s.undecided:
		words = s.shown.Name + " has given nothing, and the satellite is up: check the program that feeds it"
	case time.Since(s.sampledAt) < silencePatience/2:
		words = s.shown.Name + " gives only silence during a pass: open the squelch, and check the volume and the mute"
	default:
		words = s.shown.Name + " gives no samples during a pass: check the sound card, or the program that feeds it"
	}
	s.alerts.Raise("sound on "+s.shown.Name, view.LevelAlarm, words)
}

func (s *status) view() view.Input {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.shown
}

func (s *status) setSignal(signal view.Signal) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.signal = &signal
}

func (s *status) latestSignal() *view.Signal {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.signal
}

func (s *status) progress() (position, length time.Duration) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.position, s.length
}
