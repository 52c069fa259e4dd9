// Package remote lets viewers in other processes attach to a station, over a
// Unix socket that only the station's owner can open.
//
// The viewer asks and the station answers, in gob. The station therefore queues
// nothing for a viewer: one that is slow or stuck holds up only its own
// connection, and sees the newest state when it asks again.
package remote

import (
	"encoding/gob"
	"errors"
	"fmt"
	"io"
	"net"
	"sync"
	"time"

	"birdwatch/radio/view"
)

const (
	// protocol rises when a change to package view would be misread. Gob copes with added fields.
	protocol = 1
	// maxRequestBytes is far above the longest command, a mailbox draft.
	maxRequestBytes = 1 << 20
	// maxAnswerBytes is far above the largest snapshot, one with two pictures.
	maxAnswerBytes = 16 << 20
	// writeTimeout is how long the other end may refuse to read.
	writeTimeout = 30 * time.Second
)

// request asks for a snapshot or, if it holds one, for a command to be carried out.
type request struct {
	Protocol int
	Command  view.Command
}

// answer has Snapshot or Reply, as the request asked, unless it has Error.
type answer struct {
	Snapshot *view.Snapshot
	// Same marks the sections left out because the viewer has them already.
	Same  sections
	Reply view.Reply
	Error string
}

var registerCommands = sync.OnceFunc(func() {
	for _, command := range view.Commands() {
		gob.Register(command)
	}
})

var errTooLong = errors.New("the message is too long")

// wire is one end of a connection.
type wire struct {
	conn     net.Conn
	encoder  *gob.Encoder
	decoder  *gob.Decoder
	limited  *io.LimitedReader
	maxBytes int64
}

func newWire(conn net.Conn, maxBytes int64) *wire {
	registerCommands()
	limited := &io.LimitedReader{R: conn}
	return &wire{conn, gob.NewEncoder(conn), gob.NewDecoder(limited), limited, maxBytes}
}

func (w *wire) send(message any) error {
	if err := w.conn.SetWriteDeadline(time.Now().Add(writeTimeout)); err != nil {
		return err
	}
	return w.encoder.Encode(message)
}

func (w *wire) receive(message any) error {
	w.limited.N = w.maxBytes
	err := w.decoder.Decode(message)
	if err != nil && w.limited.N <= 0 {
		return fmt.Errorf("%w: the limit is %d MB", errTooLong, w.maxBytes>>20)
	}
	return err
}
