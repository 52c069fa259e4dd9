// Package listen runs a station's inputs and their receivers, and gives stamped frames.
package listen

import (
	"context"
	"slices"
	"time"

	"birdwatch/decode/telemetry"
	"birdwatch/radio/input"
	"birdwatch/radio/modem"
	"birdwatch/radio/station/internal/alerts"
	"birdwatch/radio/station/internal/follow"
	"birdwatch/radio/station/internal/identify"
	"birdwatch/radio/station/internal/timebase"
	"birdwatch/radio/view"
)

// Sink takes what the inputs give, from several goroutines.
type Sink interface {
	// Frame takes a frame that one of our demodulators has heard.
	Frame(identify.Heard)
	// Given takes a frame that came whole. It may hold its input up, which then loses nothing.
	Given(identify.Heard)
	// Audio takes the samples of the foremost input, which are valid only during the call.
	Audio(c input.Chunk, info input.Info)
	// Reject counts something that could not be used.
	Reject(reason string)
	// Crashed is told of a decoder that has panicked, and been started afresh.
	Crashed(cause error)
}

// Options describe the listening.
type Options struct {
	Inputs []input.Input
	// Mode, unless empty, overrides the target's modes.
	Mode telemetry.Mode
	// Modem has no rate, which is each input's own.
	Modem  modem.Options
	Target func() follow.Target
	Sink   Sink
	Clock  *timebase.Clock
	Alerts *alerts.Board
}

// Ears are all the inputs. They are safe for concurrent use.
type Ears struct {
	Options
	listeners   []*listener
	newReceiver func([]telemetry.Mode, modem.Options, func(error)) (demodulator, error)
}

// New returns ears, whose inputs must each be run.
func New(o Options) *Ears {
	e := &Ears{Options: o, newReceiver: newReceiver}
	for i, in := range o.Inputs {
		l := &listener{Input: in, number: i, ears: e}
		l.status.begin(in, o.Alerts)
		e.listeners = append(e.listeners, l)
	}
	return e
}

// Run reads the input of a number until it ends, or ctx does.
func (e *Ears) Run(ctx context.Context, number int) {
	e.listeners[number].run(ctx)
	if e.Ended() {
		e.Clock.Playback.Release()
	}
}

// Ended reports whether no input has more to give.
func (e *Ears) Ended() bool {
	return !slices.ContainsFunc(e.View(), func(in view.Input) bool { return in.State != view.InputEnded })
}

// Modes returns those that are listened for.
func (e *Ears) Modes() []telemetry.Mode {
	if e.Mode != "" {
		return []telemetry.Mode{e.Mode}
	}
	if sat := e.Target().Expected(); sat != nil && len(sat.Modes) > 0 {
		return sat.Modes
	}
	return []telemetry.Mode{telemetry.ModeAuto}
}

// Step raises an alarm for each live audio input that has been silent for too long while sound is expected.
func (e *Ears) Step(soundExpected bool) {
	for _, l := range e.listeners {
		l.status.watchSilence(soundExpected)
	}
}

// View returns the state of each input.
func (e *Ears) View() (all []view.Input) {
	for _, l := range e.listeners {
		all = append(all, l.status.view())
	}
	return all
}

// Signal returns that of the first input with a lock, or else of the first with audio, or nil.
func (e *Ears) Signal() (best *view.Signal) {
	for _, l := range e.listeners {
		signal := l.status.latestSignal()
		if signal != nil && signal.Modem.Locked {
			return signal
		}
		if best == nil {
			best = signal
		}
	}
	return best
}

// Progress returns how far the recordings have been played, and the length of the longest.
func (e *Ears) Progress() (position, length time.Duration) {
	for _, l := range e.listeners {
		played, whole := l.status.progress()
		position = max(position, played)
		length = max(length, whole)
	}
	return position, length
}

// foremost reports whether no input before this one has audio.
func (e *Ears) foremost(l *listener) bool {
	for _, other := range e.listeners {
		if other.status.latestSignal() != nil {
			return other == l
		}
	}
	return true
}
