package identify

import (
	"time"

	"birdwatch/decode/ax25"
	"birdwatch/decode/catalog"
	"birdwatch/decode/hades"
	"birdwatch/decode/p3"
	"birdwatch/decode/telemetry"
)

// wellBelowDeg allows for refraction, a hilltop, and elements that are a little off.
const wellBelowDeg = -5

// weigh takes a live frame away from its satellite, or keeps it from being uploaded, where the evidence says so.
func (id *Identifier) weigh(h Heard, f Finding) Finding {
	// What the frame says of itself is what is left when nothing is expected.
	alone, err := id.decode(h, nil)
	assumed := err != nil || alone.Sat != f.Sat
	if assumed && err == nil {
		if blockByLengthAlone(h.Frame, f.Report) || id.terrestrial(h, f, alone.Report) {
			return alone
		}
	}
	down, stale := id.down(f.Sat, h.time())
	_, isMove := hades.ParseMove(f.Report.Frame.Bytes)
	f.Uplink = f.Sat.Chess && isMove
	switch {
	case f.Sat.Status == catalog.StatusReentered:
		f.Withheld = f.Sat.Name + " has re-entered"
	case down && (assumed || !stale): // a callsign is better evidence than old elements
		f.Withheld = f.Sat.Name + " is below the horizon"
	case f.Uplink:
		f.Withheld = "it is an uplink"
	}
	return f
}

// down reports whether a satellite is well below the horizon, and whether that is by stale elements.
func (id *Identifier) down(sat *catalog.Satellite, at time.Time) (down, stale bool) {
	sight := id.Sky.Sight(sat, at)
	return sight.Tracked && sight.Look.ElevationDeg < wellBelowDeg, sight.Stale
}

// blockByLengthAlone reports whether a frame was read as a Phase 3 block with nothing else to show for it.
func blockByLengthAlone(given telemetry.Frame, read telemetry.Report) bool {
	if read.Frame.Mode != telemetry.ModeP3 || given.Mode == telemetry.ModeP3 {
		return false
	}
	block := read.Frame.Bytes
	hadCRC := len(given.Bytes) > len(block)
	return !hadCRC && !p3.Headed(block) && !p3.IsText(block)
}

// terrestrial judges a packet that names no satellite, and is one's only because that is being listened for.
func (id *Identifier) terrestrial(h Heard, assumed Finding, alone telemetry.Report) bool {
	isPacket := alone.Kind == catalog.KindAX25 || alone.Kind == "aprs"
	packet, err := ax25.Parse(alone.Frame.Bytes)
	if err != nil || !isPacket {
		return false
	}
	fitsLayout := len(assumed.Report.Values) > 0
	if !fitsLayout && id.fromNeighbour(h, assumed.Sat, packet.From) {
		return true
	}
	return sentByPeople(packet, assumed.Sat, id.Call)
}

// fromNeighbour reports whether an address is heard, now or lately, while a satellite is down.
func (id *Identifier) fromNeighbour(h Heard, sat *catalog.Satellite, from ax25.Address) bool {
	down, stale := id.down(sat, h.time())
	id.mu.Lock()
	defer id.mu.Unlock()
	n := neighbour{sat: sat.ID, from: from}
	if down && !stale {
		id.neighbours.add(n, h.At)
	}
	return down || id.neighbours.has(n, h.At)
}
