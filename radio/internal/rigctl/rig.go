package rigctl

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
	"time"

	"birdwatch/decode/text"
	"birdwatch/radio/retry"
)

// redialAfter lets the daemon finish with the connection that it has dropped.
const redialAfter = 50 * time.Millisecond

// Rig is a radio behind rigctld, started with or without --vfo. One goroutine uses it at a time.
type Rig struct {
	*Conn
	// namesVFO is set when the daemon wants a VFO in every command.
	namesVFO bool
	// ignoresGreeting is set while the server is taken for one that does not answer \chk_vfo at all.
	ignoresGreeting bool
}

// NewRig returns the radio at HOST:PORT.
func NewRig(address string, o Options) *Rig { return &Rig{Conn: NewConn(address, o)} }

// Greet connects, and asks whether the daemon was started with --vfo. Every command does so if it has to.
func (r *Rig) Greet(ctx context.Context) error {
	if r.open.Load() || r.ignoresGreeting {
		return nil
	}
	lines, err := r.question(ctx, `\chk_vfo`, 1)
	switch {
	case err == nil:
		// By version the answer is "1", "CHKVFO 1" or "ChkVFO: 1".
		r.namesVFO = lines[0] == "1" || strings.HasSuffix(lines[0], " 1")
	case IsRefusal(err), errors.Is(err, ErrSilent):
		r.namesVFO = false
		r.ignoresGreeting = errors.Is(err, ErrSilent)
	default:
		r.Close() // so that it is asked again
		return err
	}
	return nil
}

// question sends a command that changes nothing, and so can be sent twice. Hamlib 4.5's rigctld now and then drops
// a connection that was made just as another closed. The loss of an older one is passed on: it may be a restart.
func (r *Rig) question(ctx context.Context, command string, count int) ([]string, error) {
	lines, err := r.ask(ctx, command, count)
	if !errors.Is(err, errDropped) {
		return lines, err
	}
	if err := retry.Sleep(ctx, redialAfter); err != nil {
		return nil, err
	}
	return r.ask(ctx, command, count)
}

// phrase returns a command as this daemon wants it.
func (r *Rig) phrase(ctx context.Context, verb string, args ...any) (string, error) {
	if err := r.Greet(ctx); err != nil {
		return "", err
	}
	words := []string{verb}
	if r.namesVFO {
		words = append(words, "currVFO")
	}
	for _, arg := range args {
		words = append(words, fmt.Sprint(arg))
	}
	return strings.Join(words, " "), nil
}

func (r *Rig) set(ctx context.Context, verb string, args ...any) error {
	command, err := r.phrase(ctx, verb, args...)
	if err != nil {
		return err
	}
	err = r.Set(ctx, command)
	if errors.Is(err, ErrSilent) { // perhaps for want of a VFO
		r.ignoresGreeting = false
	}
	return err
}

// PTT is a state of the transmitter, as Hamlib numbers them.
type PTT int

// The states of the transmitter.
const (
	PTTOff PTT = 0
	PTTOn  PTT = 1
	// PTTData keys with the audio of the data socket, where PTTOn may take the microphone's.
	PTTData PTT = 3
)

// SetPTT keys or unkeys.
func (r *Rig) SetPTT(ctx context.Context, state PTT) error { return r.set(ctx, "T", int(state)) }

// Split makes the radio transmit on another VFO, such as "VFOB".
func (r *Rig) Split(ctx context.Context, vfo string) error { return r.set(ctx, "S", 1, vfo) }

// SendsOnOther reports whether the radio is in split or satellite mode. In the latter an Icom says that split is off.
func (r *Rig) SendsOnOther(ctx context.Context) (bool, error) {
	inSplit, err := r.isOn(ctx, 2, "s")
	if inSplit || err != nil {
		return inSplit, err
	}
	inSatelliteMode, err := r.isOn(ctx, 1, "u", "SATMODE")
	if IsRefusal(err) { // most radios have no such mode
		return false, nil
	}
	return inSatelliteMode, err
}

// isOn reads a switch, whose state is the first of some lines.
func (r *Rig) isOn(ctx context.Context, count int, verb string, args ...any) (bool, error) {
	command, err := r.phrase(ctx, verb, args...)
	if err != nil {
		return false, err
	}
	state, err := r.firstNumber(ctx, command, count)
	return state != 0, err
}

// firstNumber asks a question whose answer has some lines, of which the first is a number.
func (r *Rig) firstNumber(ctx context.Context, command string, count int) (float64, error) {
	lines, err := r.question(ctx, command, count)
	if err != nil {
		return 0, err
	}
	numbers, err := r.numbersIn(command, lines[:1])
	if err != nil {
		return 0, err
	}
	return numbers[0], nil
}

// VFO is one frequency and mode of a radio.
type VFO struct {
	*Rig
	// frequency and mode are the verbs that read. In upper case they set.
	frequency, mode string
}

// Current returns the VFO in use.
func (r *Rig) Current() VFO { return VFO{Rig: r, frequency: "f", mode: "m"} }

// Transmitting returns the VFO that a radio in split or satellite mode transmits on.
func (r *Rig) Transmitting() VFO { return VFO{Rig: r, frequency: "i", mode: "x"} }

// FrequencyHz reads the dial.
func (v VFO) FrequencyHz(ctx context.Context) (int64, error) {
	command, err := v.phrase(ctx, v.frequency)
	if err != nil {
		return 0, err
	}
	hz, err := v.firstNumber(ctx, command, 1)
	if err != nil {
		return 0, err
	}
	if hz <= 0 { // as from a radio that is only ever written to
		return 0, v.failure(command, notAvailable)
	}
	return int64(math.Round(hz)), nil
}

// Tune sets the dial.
func (v VFO) Tune(ctx context.Context, hz int64) error {
	return v.set(ctx, strings.ToUpper(v.frequency), hz)
}

// Mode is a radio's mode by Hamlib's name for it, and its filter.
type Mode struct {
	Name string
	// PassbandHz is 0 where it is unknown, or is to be the radio's usual one.
	PassbandHz int
}

// Mode reads the mode.
func (v VFO) Mode(ctx context.Context) (Mode, error) {
	command, err := v.phrase(ctx, v.mode)
	if err != nil {
		return Mode{}, err
	}
	lines, err := v.question(ctx, command, 2)
	if err != nil {
		return Mode{}, err
	}
	mode := Mode{Name: text.Clean(strings.ToUpper(lines[0]))}
	if mode.Name == "" || mode.Name == "NONE" {
		return Mode{}, v.failure(command, notAvailable)
	}
	if width, err := parseNumbers(lines[1:]); err == nil && width[0] > 0 && width[0] < math.MaxInt32 {
		mode.PassbandHz = int(width[0])
	}
	return mode, nil
}

// SetMode sets the mode.
func (v VFO) SetMode(ctx context.Context, mode Mode) error {
	return v.set(ctx, strings.ToUpper(v.mode), mode.Name, mode.PassbandHz)
}
