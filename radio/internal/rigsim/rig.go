// Package rigsim is a model of a radio behind rigctld, for tests. It hears and sends only where it is
// tuned, and can be late, slow, coarse or blind. It needs no socket, and so runs on the clock of testing/synctest.
package rigsim

import (
	"slices"
	"sync"
	"time"
)

// Quirks are the ways in which a radio or its daemon departs from the ideal. The zero value has none.
type Quirks struct {
	// NamesVFO is rigctld's --vfo.
	NamesVFO bool
	// Greeting is the answer to \chk_vfo, if that is not a bare digit.
	Greeting string
	// Lag is the age of what it reports.
	Lag time.Duration
	// Refresh, unless 0, is how seldom what it reports is brought up to date.
	Refresh time.Duration
	// Delay is how long each command takes.
	Delay time.Duration
	// StepHz is what it rounds frequencies to, downwards if it Truncates.
	StepHz    int64
	Truncates bool
	// Answers maps the start of a command to what is answered in place of obeying. "" is no answer at all.
	Answers map[string]string
}

// Tuning is the state of one VFO.
type Tuning struct {
	DialHz     int64
	Mode       string
	PassbandHz int
}

// State is a radio at one moment.
type State struct {
	Main, Other Tuning
	// SplitVFO is the name by which split was turned on, or empty.
	SplitVFO string
	// SatelliteMode sends on the other VFO too, while split reads as off.
	SatelliteMode bool
	// PTT is Hamlib's number: 0 is off.
	PTT int
	// AzimuthDeg and ElevationDeg make it a rotator too.
	AzimuthDeg, ElevationDeg float64
}

// Sending returns the VFO that transmits.
func (s State) Sending() Tuning {
	if s.SplitVFO != "" || s.SatelliteMode {
		return s.Other
	}
	return s.Main
}

type change struct {
	at    time.Time
	state State
}

// Command is a line that the daemon was sent, and when.
type Command struct {
	At   time.Time
	Line string
}

// Rig is a radio and its daemon. It is safe for concurrent use.
type Rig struct {
	// busy is held for each command, since there is one serial line behind all the daemon's clients.
	busy chan struct{}

	mu       sync.Mutex
	quirks   Quirks
	history  []change
	commands []Command
}

// New returns a radio with both VFOs on 145 MHz in a mode.
func New(mode string, q Quirks) *Rig {
	tuning := Tuning{DialHz: 145_000_000, Mode: mode, PassbandHz: usualPassbandHz(mode)}
	return &Rig{
		busy:    make(chan struct{}, 1),
		quirks:  q,
		history: []change{{state: State{Main: tuning, Other: tuning}}},
	}
}

// SetQuirks changes how the radio behaves from here on.
func (r *Rig) SetQuirks(q Quirks) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.quirks = q
}

// State returns how the radio truly is.
func (r *Rig) State() State { return r.StateAt(time.Now()) }

// StateAt returns how the radio was, up to memory ago.
func (r *Rig) StateAt(at time.Time) State {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, c := range slices.Backward(r.history) {
		if !c.at.After(at) {
			return c.state
		}
	}
	return r.history[0].state
}

// memory bounds the history, so that a radio can run for days.
const memory = time.Minute

// Operate is a hand on the front panel.
func (r *Rig) Operate(edit func(*State)) {
	r.mu.Lock()
	defer r.mu.Unlock()
	state := r.history[len(r.history)-1].state
	edit(&state)
	r.history = append(r.history, change{at: time.Now(), state: state})
	for time.Since(r.history[1].at) > memory {
		r.history = r.history[1:]
	}
}

// Turn turns the main dial.
func (r *Rig) Turn(hz int64) { r.Operate(func(s *State) { s.Main.DialHz += hz }) }

// maxCommands bounds the record of commands.
const maxCommands = 100_000

// TakeCommands returns the commands since the last call.
func (r *Rig) TakeCommands() []Command {
	r.mu.Lock()
	defer r.mu.Unlock()
	commands := r.commands
	r.commands = nil
	return commands
}

// receive records a command, and returns the quirks that it meets.
func (r *Rig) receive(line string) Quirks {
	r.mu.Lock()
	defer r.mu.Unlock()
	if len(r.commands) == maxCommands {
		r.commands = r.commands[1:]
	}
	r.commands = append(r.commands, Command{At: time.Now(), Line: line})
	return r.quirks
}
