package remote

import (
	"context"
	"errors"
	"fmt"
	"net"
	"sync"
	"time"

	"birdwatch/radio/view"
)

// maxConnections allows for about thirty viewers, which use two each.
const maxConnections = 64

// abortInterval is the pause between aborts of a move whose viewer has gone.
const abortInterval = 100 * time.Millisecond

// Serve answers viewers until ctx ends, and then hangs up on them.
func (c *Claim) Serve(ctx context.Context, station view.Station) {
	defer context.AfterFunc(ctx, func() { _ = c.listener.Close() })()
	var viewers sync.WaitGroup
	defer viewers.Wait()
	seats := make(chan struct{}, maxConnections)
	for {
		conn, err := c.listener.Accept()
		if errors.Is(err, net.ErrClosed) {
			return
		}
		if err != nil {
			time.Sleep(time.Second) // out of file descriptors, which may pass
			continue
		}
		select {
		case seats <- struct{}{}:
			viewers.Go(func() {
				answerViewer(ctx, conn, station)
				<-seats
			})
		default:
			_ = conn.Close()
		}
	}
}

// viewer is the station's end of one connection.
type viewer struct {
	wire    *wire
	station view.Station
	// sent is the last snapshot that it was given.
	sent view.Snapshot
	// gone is closed when it will ask no more.
	gone chan struct{}
	// moving is held from a request to send a move until its answer.
	moving sync.Mutex
}

// answerViewer serves one connection until either end gives up.
func answerViewer(ctx context.Context, conn net.Conn, station view.Station) {
	v := &viewer{wire: newWire(conn, maxRequestBytes), station: station, gone: make(chan struct{})}
	// A station that is ending still says what became of a move, since the radio may be stuck.
	stop := context.AfterFunc(ctx, func() {
		v.moving.Lock()
		defer v.moving.Unlock()
		_ = conn.Close()
	})
	defer stop()

	// Reading goes on beside a command, so as to see the viewer go.
	requests := make(chan request)
	var readErr error
	go func() {
		defer close(requests)
		defer close(v.gone)
		readErr = v.read(requests)
	}()
	for asked := range requests {
		if v.reply(asked) != nil {
			_ = conn.Close() // which ends the reading
		}
	}
	if errors.Is(readErr, errTooLong) {
		_ = v.wire.send(answer{Error: readErr.Error()})
	}
	_ = conn.Close()
}

func (v *viewer) read(requests chan<- request) error {
	for {
		var asked request
		if err := v.wire.receive(&asked); err != nil {
			return err
		}
		requests <- asked
	}
}

func (v *viewer) reply(asked request) error {
	var a answer
	switch {
	case asked.Protocol != protocol:
		a.Error = fmt.Sprintf("the running station speaks protocol %d and this viewer %d: restart the station",
			protocol, asked.Protocol)
	case asked.Command == nil:
		snapshot := *v.station.Snapshot()
		a.Snapshot, a.Same = omit(snapshot, v.sent)
		v.sent = snapshot
	case isMove(asked.Command):
		v.moving.Lock()
		defer v.moving.Unlock()
		a = v.sendMove(asked.Command)
	default:
		a = v.do(asked.Command)
	}
	return v.wire.send(a)
}

func (v *viewer) do(command view.Command) answer {
	reply, err := v.station.Do(command)
	if err != nil {
		return answer{Reply: reply, Error: err.Error()}
	}
	return answer{Reply: reply}
}

// sendMove aborts a move whose viewer goes, however it goes, since nobody is left to watch over it.
func (v *viewer) sendMove(move view.Command) answer {
	result := make(chan answer, 1)
	go func() { result <- v.do(move) }()
	select {
	case a := <-result:
		return a
	case <-v.gone:
	}
	// An abort may overtake the move, and so is repeated.
	for {
		v.do(view.Abort{})
		select {
		case a := <-result:
			return a
		case <-time.After(abortInterval):
		}
	}
}
