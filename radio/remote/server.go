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

// answerViewer serves one connection until either end gives up.
func answerViewer(ctx context.Context, conn net.Conn, station view.Station) {
	hangUp := func() { _ = conn.Close() }
	defer hangUp()
	defer context.AfterFunc(ctx, hangUp)()
	w := newWire(conn, maxRequestBytes)
	var sent view.Snapshot
	for {
		var asked request
		if err := w.receive(&asked); err != nil {
			if errors.Is(err, errTooLong) {
				_ = w.send(answer{Error: err.Error()})
			}
			return
		}
		var a answer
		switch {
		case asked.Protocol != protocol:
			a.Error = fmt.Sprintf("the running station speaks protocol %d and this viewer %d: restart the station", protocol, asked.Protocol)
		case asked.Command == nil:
			snapshot := *station.Snapshot()
			a.Snapshot, a.Same = omit(snapshot, sent)
			sent = snapshot
		default:
			var err error
			if a.Reply, err = station.Do(asked.Command); err != nil {
				a.Error = err.Error()
			}
		}
		if w.send(a) != nil {
			return
		}
	}
}
