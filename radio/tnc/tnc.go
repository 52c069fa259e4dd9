// Package tnc sets a KISS TNC up and writes to it. Reading is package input's.
package tnc

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"sync"
	"time"

	"birdwatch/decode/kiss"
	"birdwatch/radio/retry"
)

// commandPause lets a TNC act on one command before the next.
const commandPause = 500 * time.Millisecond

// ErrAbsent says that nothing was sent, and that nothing waits to be.
var ErrAbsent = errors.New("the TNC is not connected: add it as a kiss: input, and check its cable")

// Port is the writing side of whichever connection a TNC has now.
type Port struct {
	Settings
	pause time.Duration

	mu   sync.Mutex
	line io.Writer
}

// NewPort returns a port with no connection.
func NewPort(s Settings) *Port { return &Port{Settings: s, pause: commandPause} }

// Attach puts the TNC on a new connection into KISS, and sets its parameters.
func (p *Port) Attach(ctx context.Context, line io.Writer) error {
	if commands := slices.Concat(presets[p.Preset], p.Start); len(commands) > 0 {
		// Ctrl-C comes first, since in converse mode the commands would go on the air.
		if err := p.command(ctx, line, append([]string{"\x03"}, commands...)); err != nil {
			return err
		}
	}
	out := []byte{kiss.FEND, kiss.FEND, kiss.FEND} // these end any frame that was left open
	for _, parameter := range []struct {
		command byte
		value   *int
		unit    int
	}{{kiss.TXDelay, p.TXDelayMS, 10}, {kiss.Persistence, p.Persistence, 1}, {kiss.SlotTime, p.SlotTimeMS, 10}} {
		if parameter.value != nil {
			out = kiss.Append(out, parameter.command, []byte{byte(*parameter.value / parameter.unit)})
		}
	}
	if p.FullDuplex != nil {
		out = kiss.Append(out, kiss.FullDuplex, []byte{map[bool]byte{true: 1}[*p.FullDuplex]})
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	if _, err := line.Write(out); err != nil {
		return err
	}
	if p.line == nil { // of several TNCs, the first to connect transmits
		p.line = line
	}
	return nil
}

func (p *Port) command(ctx context.Context, line io.Writer, commands []string) error {
	for _, command := range commands {
		if command != "" {
			if _, err := io.WriteString(line, command+"\r"); err != nil {
				return err
			}
		}
		if err := retry.Sleep(ctx, p.pause); err != nil {
			return err
		}
	}
	return nil
}

// Detach gives a connection up, once any frame being written is whole. A TNC that we put into KISS is taken out of it.
func (p *Port) Detach(line io.Writer) {
	p.mu.Lock()
	if p.line == line {
		p.line = nil
	}
	p.mu.Unlock()
	if p.Preset == "" && len(p.Exit) == 0 {
		return
	}
	if _, err := line.Write(kiss.Append(nil, kiss.Leave, nil)); err == nil && len(p.Exit) > 0 {
		_ = p.command(context.Background(), line, append([]string{"", "\x03"}, p.Exit...)) // the line may be gone already
	}
}

// Connected reports whether a frame could be sent now.
func (p *Port) Connected() bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.line != nil
}

// Send hands frames to the TNC. Only the transmit guard may call it.
func (p *Port) Send(frames [][]byte) error {
	var out []byte
	for _, frame := range frames {
		out = kiss.Append(out, kiss.Data, frame)
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.line == nil {
		return ErrAbsent
	}
	if conn, ok := p.line.(interface{ SetWriteDeadline(time.Time) error }); ok {
		_ = conn.SetWriteDeadline(time.Now().Add(5 * time.Second)) // a closed connection fails the write too
		defer func() { _ = conn.SetWriteDeadline(time.Time{}) }()
	}
	if _, err := p.line.Write(out); err != nil {
		return fmt.Errorf("writing to the TNC: %w", err)
	}
	return nil
}
