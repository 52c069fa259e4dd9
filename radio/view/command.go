package view

import (
	"time"

	"birdwatch/decode/telemetry"
)

// Command is one of the types in this file.
type Command interface{ command() }

// Reply is the answer to a command. Each command says which fields it fills.
type Reply struct {
	// Message tells the operator what was done, and may be empty.
	Message string
	Samples []Sample
	Report  *telemetry.Report
	Path    *Path
	Move    *CheckedMove
	// Warnings are the reasons why the satellite of a move or a call may not hear it.
	Warnings []string
}

// CheckedMove is a typed move as the station reads it.
type CheckedMove struct {
	// Move reads like "g1f3".
	Move string
	// Objection says why the move seems illegal, and is empty when it is legal.
	Objection string
}

// Reach is how far back a plot goes.
type Reach int

// The reaches of a plot.
const (
	ReachPass Reach = iota
	ReachDay
	ReachAll
)

// Device names something that the station steers.
type Device int

// The devices that can be engaged and released.
const (
	DeviceRadio Device = iota
	DeviceRotator
)

type (
	// Choose switches the panels and the receiver to a satellite, by id, name or number.
	// With none the station picks for itself again.
	Choose struct{ Sat string }
	// Pause stops or starts the clock of a replay or of the simulator.
	Pause struct{ Paused bool }
	// SetSpeed sets that clock to a multiple of real time, from 1 to [MaxSpeed].
	SetSpeed struct{ Speed int }
	// Step pauses a file of frames and moves through it, backwards if Frames is negative.
	Step struct{ Frames int }
	// Monitor turns the speaker on or off.
	Monitor struct{ On bool }
	// Engage hands a device to the station, or takes it back.
	Engage struct {
		Device  Device
		Engaged bool
	}
	// IgnoreDial says whether a turn of the radio's dial is undone, or kept as a correction.
	IgnoreDial struct{ Ignore bool }
	// ClearCorrection forgets the chosen satellite's correction.
	ClearCorrection struct{}

	// ShowPlot asks for the history of a channel of the chosen satellite, in Samples.
	ShowPlot struct {
		Channel string
		Reach   Reach
	}
	// ShowFrame asks for an entry of the log in full, in Report.
	ShowFrame struct{ Seq int64 }
	// ShowPass asks for the course of a satellite between two times, in Path.
	ShowPass struct {
		Sat      string
		AOS, LOS time.Time
	}

	// CheckMove reads a move such as "e2e4" or "Nf3", sends nothing, and answers in Move and Warnings.
	// Sat is the satellite played against, and empty for the one that is shown.
	CheckMove struct{ Text, Sat string }
	// SendMove transmits a move. Force sends one that seems illegal. Sat is as for [CheckMove],
	// and naming one does not change what the station follows.
	SendMove struct {
		Move, Sat        string
		Force, Confirmed bool
	}
	// SaveGame writes the game as PGN, and says where in Message.
	SaveGame struct{}

	// CheckCall answers in Warnings for a [Connect] to a callsign, and sends nothing.
	CheckCall struct{ Call string }
	// Connect calls a mailbox. The confirmation covers the whole session.
	Connect struct {
		Call      string
		Confirmed bool
	}
	// Disconnect ends the session.
	Disconnect struct{}
	// SendLine sends a line of text to the mailbox.
	SendLine struct{ Text string }
	// KeepDraft stores the message being written.
	KeepDraft struct{ Draft Draft }
	// SendDraft writes the stored draft to the mailbox.
	SendDraft struct{}

	// Abort unkeys the transmitter at once and drops whatever was waiting to be sent.
	Abort struct{}
)

// MaxSpeed is the fastest that a clock can be set.
const MaxSpeed = 60

// Commands returns a zero value of every command, for encoders that must know them all.
func Commands() []Command {
	return []Command{
		Choose{}, Pause{}, SetSpeed{}, Step{}, Monitor{}, Engage{}, ShowPlot{}, ShowFrame{}, ShowPass{},
		CheckMove{}, SendMove{}, SaveGame{}, CheckCall{}, Connect{}, Disconnect{}, SendLine{}, KeepDraft{}, SendDraft{}, Abort{},
		IgnoreDial{}, ClearCorrection{},
	}
}

func (Choose) command()          {}
func (Pause) command()           {}
func (SetSpeed) command()        {}
func (Step) command()            {}
func (Monitor) command()         {}
func (Engage) command()          {}
func (ShowPlot) command()        {}
func (ShowFrame) command()       {}
func (ShowPass) command()        {}
func (CheckMove) command()       {}
func (SendMove) command()        {}
func (SaveGame) command()        {}
func (CheckCall) command()       {}
func (Connect) command()         {}
func (Disconnect) command()      {}
func (SendLine) command()        {}
func (KeepDraft) command()       {}
func (SendDraft) command()       {}
func (Abort) command()           {}
func (IgnoreDial) command()      {}
func (ClearCorrection) command() {}
