package remote

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"path/filepath"
	"sync/atomic"
	"time"

	"birdwatch/radio/view"
)

// ErrNoStation says that no station is running on the home.
var ErrNoStation = errors.New("no station is running")

const (
	pollInterval = 200 * time.Millisecond
	// answerTimeout is how long a station may take before it counts as lost.
	answerTimeout = 20 * time.Second
	// moveTimeout allows for a slow radio to be tuned, and for the longest key-down limit.
	moveTimeout = 5 * time.Minute
	lostKeyed   = "the station stopped answering while it was transmitting"
	lostNotice  = "The station has stopped answering. These are its last values; still trying."
)

// Client is a station in another process. If that stops, the client says so in
// its snapshots and attaches again when it is back.
type Client struct {
	path     string
	snapshot atomic.Pointer[view.Snapshot]
	moves    *moves
	life     context.Context
}

// Attach finds the station of a home, and follows it until ctx ends.
func Attach(ctx context.Context, dataDir string) (*Client, error) {
	c := &Client{path: socketPath(dataDir), moves: newMoves(), life: ctx}
	if err := checkOwner(filepath.Dir(c.path)); errors.Is(err, fs.ErrNotExist) {
		return nil, ErrNoStation
	} else if err != nil {
		return nil, err
	}
	c.snapshot.Store(new(view.Snapshot))
	w, err := c.dial()
	if err != nil {
		return nil, err
	}
	if err := c.fetch(w); err != nil {
		return nil, errors.Join(err, w.conn.Close())
	}
	go c.follow(ctx, w)
	context.AfterFunc(ctx, c.Withdraw)
	return c, nil
}

func (c *Client) dial() (*wire, error) {
	conn, err := net.DialTimeout("unix", c.path, answerTimeout)
	if err != nil {
		return nil, ErrNoStation
	}
	return newWire(conn, maxAnswerBytes), nil
}

// ask makes one exchange. A refusal by the station is an error like any other.
func (w *wire) ask(command view.Command) (answer, error) {
	timeout := answerTimeout
	if isMove(command) {
		timeout = moveTimeout
	}
	a, err := w.exchange(command, timeout)
	switch {
	case err != nil && isMove(command):
		return a, fmt.Errorf("the station did not answer, and the radio may still be keyed: %w", err)
	case err != nil:
		return a, fmt.Errorf("the station did not answer: %w", err)
	case a.Error != "":
		return a, errors.New(a.Error)
	}
	return a, nil
}

func (w *wire) exchange(command view.Command, timeout time.Duration) (answer, error) {
	var a answer
	if err := w.conn.SetReadDeadline(time.Now().Add(timeout)); err != nil {
		return a, err
	}
	// A station that refuses a message says why before it hangs up.
	sendErr := w.send(request{Protocol: protocol, Command: command})
	err := w.receive(&a)
	if err != nil && sendErr != nil {
		return a, sendErr
	}
	return a, err
}

func (c *Client) fetch(w *wire) error {
	a, err := w.ask(nil)
	if err != nil {
		return err
	}
	if a.Snapshot == nil {
		return errors.New("the station sent no snapshot: restart it")
	}
	a.Same.restore(a.Snapshot, c.snapshot.Load())
	a.Snapshot.Attached = true
	c.snapshot.Store(a.Snapshot)
	return nil
}

// follow keeps the snapshot fresh, through w or through a new connection.
func (c *Client) follow(ctx context.Context, w *wire) {
	ticker := time.NewTicker(pollInterval)
	defer ticker.Stop()
	for ctx.Err() == nil {
		select {
		case <-ctx.Done():
		case <-ticker.C:
			if w == nil {
				w, _ = c.dial()
			}
			if w != nil && c.fetch(w) != nil {
				_ = w.conn.Close()
				w = nil
				c.markLost()
			}
		}
	}
	if w != nil {
		_ = w.conn.Close()
	}
}

func (c *Client) markLost() {
	stale := *c.snapshot.Load()
	stale.Notices = []view.Notice{{Level: view.LevelAlarm, Text: lostNotice}}
	if stale.Transmitter.Keyed && stale.Transmitter.Stuck == "" {
		stale.Transmitter.Stuck = lostKeyed
	}
	c.snapshot.Store(&stale)
}

// Snapshot returns the last state that the station sent.
func (c *Client) Snapshot() *view.Snapshot { return c.snapshot.Load() }

// Do carries out a command on a connection of its own, so that an abort never
// waits behind a plot. A command is never sent twice.
func (c *Client) Do(command view.Command) (view.Reply, error) {
	w, err := c.dial()
	if err != nil {
		return view.Reply{}, err
	}
	defer func() { _ = w.conn.Close() }()
	if isMove(command) {
		done := c.moves.add(w.conn)
		defer done()
		if c.life.Err() != nil { // too late for Withdraw to see it
			return view.Reply{}, errLeft
		}
	}
	a, err := w.ask(command)
	return a.Reply, err
}
