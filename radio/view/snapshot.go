// Package view is the plain data that passes between a station and its
// viewers: snapshots one way and commands the other. It is the same in one
// process and over a socket.
//
// Nothing in a snapshot changes once it has been handed out. The sections held
// by pointer are shared between snapshots until their content changes, so a
// viewer can tell by the pointer whether to draw again.
package view

import (
	"time"

	"birdwatch/decode/telemetry"
)

// Station is all that a viewer needs of a station.
type Station interface {
	// Snapshot returns the present state at once. It is never nil.
	Snapshot() *Snapshot
	// Do carries out a command. It may wait for the disk or a socket, and its
	// error is written for the operator.
	Do(Command) (Reply, error)
}

// Snapshot is the state of a station at one moment.
type Snapshot struct {
	// Now is the station's clock, by which every age and countdown is reckoned.
	// In a replay and in the simulator it is not the time of day.
	Now time.Time
	// Undated is set in a replay of unknown date. Times then mean only their
	// distance from Now, and the sky is the real one of today.
	Undated bool
	// SkyNow is the time of the sky: Now, or the time of day when Undated.
	SkyNow time.Time
	Origin telemetry.Origin
	// Attached is set when the station runs in another process and outlives the viewer.
	Attached bool
	Call     string
	// Sat is the satellite that the panels show. Its ID is empty until one has
	// been chosen or heard.
	Sat Satellite
	// Following is set while the station picks Sat by itself.
	Following bool
	// Satellites are those that can be chosen.
	Satellites []Satellite
	Inputs     []Input
	// Notices are the standing conditions that the operator should know of, gravest first.
	Notices []Notice
	// Playback is nil when the station runs on the real clock.
	Playback    *Playback
	Transmitter Transmitter
	// Monitoring is set while received audio goes to the speaker.
	Monitoring bool

	// Telemetry, Log and Sky are never nil.
	Telemetry *Telemetry
	Log       *Log
	Sky       *Sky
	// Position is nil when Sat cannot be tracked; its forecast in Sky says why.
	Position *Position
	// Signal is nil when no input carries audio.
	Signal *Signal
	// Chess is nil unless Sat plays.
	Chess *Chess
	// Mailbox is never nil.
	Mailbox *Mailbox
	// Radio and Rotator are nil unless configured.
	Radio, Rotator *Steering
}

// Satellite is a catalogue entry as the screens need it.
type Satellite struct {
	ID, Name, About string
	// Status reads like "active" or "re-entered 2025-02-13".
	Status               string
	DownlinkHz, UplinkHz int64
	Modes                []telemetry.Mode
}

// Input is the state of one source.
type Input struct {
	Name  string
	State InputState
	// Detail is the format while open, and the cause and remedy while lost.
	Detail string
	// Live is set unless the input is a file, or has turned out to carry a recording.
	Live bool
}

// InputState says whether an input delivers.
type InputState string

// The states of an input. A lost one is tried again; an ended one is not.
const (
	InputOpening InputState = "opening"
	InputOpen    InputState = "open"
	InputLost    InputState = "lost"
	InputEnded   InputState = "ended"
)

// Notice is one line for the operator.
type Notice struct {
	Level Level
	Text  string
}

// Level is how grave a notice is.
type Level int

// The levels, in rising order.
const (
	LevelInfo Level = iota
	LevelWarn
	LevelAlarm
)

// Playback is the clock of a replay or of the simulator.
type Playback struct {
	Paused bool
	// Speed is a multiple of real time.
	Speed int
	// Position and Length are those of a recording; Length is 0 when unknown.
	Position, Length time.Duration
	// Frame counts from 1 to Frames in a file of frames, which takes [Step].
	// Frames is 0 for anything else.
	Frame, Frames int
	Ended         bool
}

// Transmitter is the state of the transmit guard.
type Transmitter struct {
	// Refusal says why nothing can be sent, and is empty when something can.
	Refusal string
	// OnAir is set when sending keys a real radio, and so needs confirmation.
	OnAir bool
	// Warnings are the reasons why Sat may not hear us, to be shown on confirming.
	Warnings []string
	Keyed    bool
	// Stuck says why the radio may still be keyed after a burst, and is empty when it is known to be off.
	Stuck string
}
