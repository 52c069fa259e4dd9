package keep

import (
	"fmt"
	"hash/maphash"
	"maps"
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

// echoWindow is how soon another program is taken to hand the server's output back to an input.
// A satellite that repeats a frame sooner than this looks the same, and has told nobody anything new.
const echoWindow = 2 * time.Second

var seed = maphash.MakeSeed()

// relay gives frames to the clients of the KISS server.
type relay struct {
	server *forward.KISSServer
	alerts *alerts.Board

	mu sync.Mutex
	// sentAt holds when each of the latest frames went to a client.
	sentAt  map[uint64]time.Time
	sweptAt time.Time
	echoes  int
}

func openRelay(s forward.KISSSettings, board *alerts.Board) (*relay, error) {
	address, _ := input.HostPort(s.Listen) // the configuration has been checked
	server, err := forward.ListenKISS(address)
	if err != nil {
		return nil, err
	}
	return &relay{server: server, alerts: board, sentAt: map[uint64]time.Time{}}, nil
}

// pass gives a frame to the clients, unless it may be their copy of an earlier one come back.
func (r *relay) pass(f identify.Finding) (echo bool) {
	frame := f.Report.Frame
	isPacket := f.Report.Kind != catalog.KindCW && f.Report.Kind != catalog.KindPicture
	if !isPacket || f.Repeat || frame.Origin == telemetry.OriginSimulated {
		return false
	}
	clients, _ := r.server.Counts()
	if clients > 0 && r.cameBack(f) {
		return true
	}
	r.server.Send(frame.Bytes)
	if _, dropped := r.server.Counts(); dropped > 0 {
		words := fmt.Sprintf("%d frames were dropped for KISS clients that had stopped reading", dropped)
		r.alerts.Raise("server", view.LevelInfo, words)
	}
	return false
}

// cameBack reports whether the clients have just been given a frame, and otherwise notes that they now are.
func (r *relay) cameBack(f identify.Finding) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	isOld := func(at time.Time) bool { return f.At.Sub(at).Abs() > echoWindow }
	if isOld(r.sweptAt) {
		maps.DeleteFunc(r.sentAt, func(_ uint64, at time.Time) bool { return isOld(at) })
		r.sweptAt = f.At
	}
	digest := maphash.Bytes(seed, f.Report.Frame.Bytes)
	demodulated := f.Report.Frame.Signal != nil
	if demodulated || !f.Live || isOld(r.sentAt[digest]) {
		r.sentAt[digest] = f.At
		return false
	}
	r.echoes++
	words := fmt.Sprintf("frames that came again at once, and were not passed on: %d; "+
		"see that no program feeds what kiss_server gives to an input", r.echoes)
	r.alerts.Raise("loop", view.LevelInfo, words)
	return true
}
