package keep

import (
	"fmt"
	"hash/maphash"
	"sync"
	"time"

	"birdwatch/decode/catalog"
	"birdwatch/decode/telemetry"
	"birdwatch/radio/forward"
	"birdwatch/radio/input"
	"birdwatch/radio/station/internal/alerts"
	"birdwatch/radio/station/internal/identify"
	"birdwatch/radio/view"
)

// No satellite sends one frame maxRounds times within loopWindow. A frame that comes so often may be going
// round, through some other program that feeds the server's output to an input. One copy is then held back.
// That ends a loop, and if yet another copy comes there was none.
const (
	maxRounds  = 50
	loopWindow = 5 * time.Second
)

var seed = maphash.MakeSeed()

// relay gives frames to the clients of the KISS server.
type relay struct {
	server *forward.KISSServer
	alerts *alerts.Board

	mu sync.Mutex
	// rounds counts each frame since a time.
	rounds map[uint64]int
	since  time.Time
}

func openRelay(s forward.KISSSettings, board *alerts.Board) (*relay, error) {
	address, _ := input.HostPort(s.Listen) // the configuration has been checked
	server, err := forward.ListenKISS(address)
	if err != nil {
		return nil, err
	}
	return &relay{server: server, alerts: board}, nil
}

func (r *relay) pass(f identify.Finding) {
	frame := f.Report.Frame
	isPacket := f.Report.Kind != catalog.KindCW && f.Report.Kind != catalog.KindPicture
	if !isPacket || f.Repeat || frame.Origin == telemetry.OriginSimulated {
		return
	}
	switch r.countRound(frame.Bytes) {
	case maxRounds + 1:
		r.alerts.Raise("loop", view.LevelWarn,
			"a frame went round and round: see that no program feeds what kiss_server gives to an input")
		return
	case maxRounds + 2:
		r.alerts.Raise("loop", view.LevelWarn, "")
		r.server.Send(frame.Bytes) // the one held back
	}
	r.server.Send(frame.Bytes)
	if _, dropped := r.server.Counts(); dropped > 0 {
		words := fmt.Sprintf("%d frames were dropped for KISS clients that had stopped reading", dropped)
		r.alerts.Raise("server", view.LevelInfo, words)
	}
}

// countRound returns how often a frame has come lately, this time included.
func (r *relay) countRound(frame []byte) int {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.rounds == nil || time.Since(r.since) > loopWindow {
		r.rounds = map[uint64]int{}
		r.since = time.Now()
	}
	digest := maphash.Bytes(seed, frame)
	r.rounds[digest]++
	return r.rounds[digest]
}
