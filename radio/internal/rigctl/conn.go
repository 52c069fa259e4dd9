// Package rigctl speaks the line protocol of Hamlib's rigctld and rotctld.
package rigctl

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"sync/atomic"
	"time"
)

const (
	// patience covers a serial device behind the daemon that needs several tries.
	patience = 15 * time.Second
	// dialPatience is short, since the daemon accepts without asking the device.
	dialPatience = 2 * time.Second
	// newFor is how long a connection counts as just made.
	newFor = time.Second
)

var (
	// ErrHeld is the error of a command that its gate did not let through.
	ErrHeld = errors.New("the radio is transmitting")
	// ErrSilent is the error of a command that was sent, and not answered in time.
	ErrSilent = errors.New("no answer came; check the device and its cable")
	// errDropped is the error of a command whose connection was just made, and ended before the answer did.
	errDropped = errors.New("the daemon hung up at once")
)

// Dial connects to HOST:PORT.
type Dial func(ctx context.Context, address string) (net.Conn, error)

func dialTCP(ctx context.Context, address string) (net.Conn, error) {
	dialer := net.Dialer{Timeout: dialPatience}
	return dialer.DialContext(ctx, "tcp", address)
}

// Options say how a daemon is reached. The zero value is plain TCP, at any time.
type Options struct {
	Dial Dial
	// Gate runs each command, or declines to.
	Gate func(command func())
}

// Conn is a connection that is made when it is needed, and again after any failure. It is safe for concurrent use.
type Conn struct {
	address string
	options Options
	// closing asks the command in progress to hang up after it.
	closing atomic.Bool
	latency atomic.Int64

	// turn is held for a command and its answer, and guards the rest.
	turn    chan struct{}
	socket  net.Conn
	madeAt  time.Time
	answers *bufio.Reader
	open    atomic.Bool
}

// NewConn returns a client of the daemon at HOST:PORT.
func NewConn(address string, o Options) *Conn {
	if o.Dial == nil {
		o.Dial = dialTCP
	}
	if o.Gate == nil {
		o.Gate = func(command func()) { command() }
	}
	return &Conn{address: address, options: o, turn: make(chan struct{}, 1)}
}

// Set sends a command that answers only whether it worked, such as "F 435000000".
func (c *Conn) Set(ctx context.Context, command string) error {
	_, err := c.ask(ctx, command, 0)
	return err
}

// Numbers sends a command that answers with some numbers, such as "p".
func (c *Conn) Numbers(ctx context.Context, command string, count int) ([]float64, error) {
	lines, err := c.ask(ctx, command, count)
	if err != nil {
		return nil, err
	}
	return c.numbersIn(command, lines)
}

// numbersIn reads the lines that answered a command, and hangs up if they are not numbers.
func (c *Conn) numbersIn(command string, lines []string) ([]float64, error) {
	numbers, err := parseNumbers(lines)
	if err != nil {
		c.Close() // there is no telling how much more of it is coming
		return nil, c.failure(command, err)
	}
	return numbers, nil
}

// Latency returns how long the last few answers took.
func (c *Conn) Latency() time.Duration { return time.Duration(c.latency.Load()) }

func (c *Conn) ask(ctx context.Context, command string, count int) ([]string, error) {
	select {
	case c.turn <- struct{}{}:
	case <-ctx.Done():
		return nil, context.Cause(ctx)
	}
	defer c.endTurn()
	if err := c.connect(ctx); err != nil {
		return nil, err
	}
	var lines []string
	err := ErrHeld
	c.options.Gate(func() { lines, err = c.exchange(ctx, command, count) })
	if err != nil {
		return nil, c.failure(command, err)
	}
	return lines, nil
}

func (c *Conn) failure(command string, cause error) error {
	return fmt.Errorf("%s failed at %q: %w", c.address, command, cause)
}

func (c *Conn) connect(ctx context.Context) error {
	if ctx.Err() != nil {
		return context.Cause(ctx)
	}
	if c.socket != nil {
		return nil
	}
	socket, err := c.options.Dial(ctx, c.address)
	if err != nil {
		return fmt.Errorf("nothing answers at %s: start rigctld or rotctld there", c.address)
	}
	c.socket = socket
	c.madeAt = time.Now()
	c.answers = bufio.NewReader(socket)
	c.open.Store(true)
	return nil
}

func (c *Conn) exchange(ctx context.Context, command string, count int) ([]string, error) {
	ctx, cancel := context.WithTimeoutCause(ctx, patience, ErrSilent)
	defer cancel()
	socket := c.socket
	stop := context.AfterFunc(ctx, func() { _ = socket.Close() }) // which ends the wait

	// Some servers follow a value with a report that Hamlib does not send.
	_, _ = c.answers.Discard(c.answers.Buffered())
	began := time.Now()
	var lines []string
	_, err := io.WriteString(socket, command+"\n")
	if err == nil {
		lines, err = readAnswer(c.answers, count)
	}
	interrupted := !stop()
	answered := err == nil || IsRefusal(err)
	if interrupted || !answered {
		c.hangUp() // or a late answer would be taken for the next one
	}
	switch {
	case answered:
		c.noteLatency(time.Since(began))
	case interrupted:
		err = context.Cause(ctx)
	case isHangUp(err) && time.Since(c.madeAt) < newFor:
		err = fmt.Errorf("%w: %w", errDropped, err)
	}
	return lines, err
}

func isHangUp(err error) bool {
	_, ofSocket := errors.AsType[*net.OpError](err)
	return ofSocket || errors.Is(err, io.ErrUnexpectedEOF)
}

func (c *Conn) noteLatency(took time.Duration) {
	if before := c.Latency(); before != 0 {
		took = (before + took) / 2
	}
	c.latency.Store(int64(took))
}

func (c *Conn) endTurn() {
	if c.closing.Swap(false) {
		c.hangUp()
	}
	<-c.turn
}

func (c *Conn) hangUp() {
	if c.socket != nil {
		_ = c.socket.Close() // nothing is left to flush
		c.socket = nil
		c.open.Store(false)
	}
}

// Close hangs up, after the command in progress if there is one. It does not wait, and c may be used again.
func (c *Conn) Close() {
	c.closing.Store(true)
	select {
	case c.turn <- struct{}{}:
		c.endTurn()
	default:
	}
}
