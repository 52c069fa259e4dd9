package station

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"

	"birdwatch/decode/ax25"
	"birdwatch/decode/catalog"
	"birdwatch/decode/telemetry"
	"birdwatch/radio/sim"
	"birdwatch/radio/station/internal/follow"
	"birdwatch/radio/station/internal/steering"
	"birdwatch/radio/steer"
	"birdwatch/radio/transmit"
	"birdwatch/radio/view"
	"birdwatch/tracking/elements"
	"birdwatch/tracking/place"
)

// linkSpeed is the fastest simulated clock at which a link's timers still mean something.
const linkSpeed = 5

// simulator stands in for the inputs, the radio and the transmitter. It has one bird in view at a time.
type simulator struct {
	*sim.Station
	station *Station
	place   *place.Place
}

// newSimulator also overrides the settings that the simulated sky could not honour.
func newSimulator(s *Station) *simulator {
	s.Config.Call = cmp.Or(s.Config.Call, "N0CALL")
	s.Config.Mode = ""
	s.Config.Mailbox.Mode = ""
	at := cmp.Or(s.place(), &sim.Home)
	sky := sim.NewStation(s.clock.Playback, s.Orbits, *at)
	sky.FlatOut = s.FlatOut
	s.clock.Playback.SetPaused(s.FlatOut > 0)
	return &simulator{Station: sky, station: s, place: at}
}

// invent has a follower follow the simulated birds.
func (m *simulator) invent(o *follow.Options) {
	o.Place = m.place
	o.Invented = func(sat *catalog.Satellite) elements.Set { return m.Bird(sat).Elements }
	o.Names = m.station.Config.Satellites
	if m.FlatOut == 0 || len(o.Names) == 0 {
		o.Names = sim.Cast
	}
	if m.FlatOut == 0 && o.Pinned == nil { // somebody is watching, and chooses
		o.Pinned, _ = o.Catalog.Find(sim.Cast[0]) // it is built in
	}
}

// Check is that of an [uplink.Transmitter].
func (*simulator) Check(transmit.Burst) error { return nil }

// Stuck is that of an [uplink.Transmitter].
func (*simulator) Stuck() error { return nil }

// Pointing is that of an [uplink.Radio].
func (*simulator) Pointing() bool { return false }

// Lend is that of an [uplink.Radio].
func (m *simulator) Lend(_ context.Context, to steer.Target, _ telemetry.Mode) (steering.Loan, error) {
	if m.station.follower.Target().Sat.ID != to.Sat {
		return steering.Loan{}, errors.New("the simulator sends only to the satellite that is shown: choose " + to.Sat)
	}
	return steering.ByHand(), nil
}

// calling chooses the bird whose mailbox is being called.
func (m *simulator) calling(peer ax25.Address, aboard *catalog.Satellite) error {
	if aboard == nil || !strings.EqualFold(aboard.Mailbox, peer.String()) {
		return fmt.Errorf("no simulated satellite answers to %s: call %s", peer, m.station.Snapshot().Mailbox.Peer)
	}
	speed, _ := m.Clock.State()
	m.Clock.SetSpeed(min(speed, linkSpeed))
	m.station.follower.Pin(aboard)
	m.Tune(aboard)
	return nil
}

func (m *simulator) notice(target follow.Target) view.Notice {
	if target.Position != nil && target.Position.ElevationDeg < 0 {
		return view.Notice{Text: "The simulated bird is heard even below the horizon. To go live: birdwatch init"}
	}
	return view.Notice{Text: "This station is simulated. To go live, quit and run: birdwatch init"}
}
