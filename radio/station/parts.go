package station

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"time"

	"birdwatch/decode/catalog"
	"birdwatch/decode/telemetry"
	"birdwatch/radio/input"
	"birdwatch/radio/modem"
	"birdwatch/radio/station/internal/alerts"
	"birdwatch/radio/station/internal/deck"
	"birdwatch/radio/station/internal/follow"
	"birdwatch/radio/station/internal/identify"
	"birdwatch/radio/station/internal/keep"
	"birdwatch/radio/station/internal/listen"
	"birdwatch/radio/station/internal/panels"
	"birdwatch/radio/station/internal/steering"
	"birdwatch/radio/station/internal/talk"
	"birdwatch/radio/station/internal/timebase"
	"birdwatch/radio/station/internal/uplink"
	"birdwatch/radio/steer"
	"birdwatch/radio/tnc"
	"birdwatch/radio/transmit"
	"birdwatch/radio/view"
	"birdwatch/tracking/place"
	"birdwatch/tracking/rotator"
)

// parts are what a station is made of. They are set once, by build.
type parts struct {
	clock      *timebase.Clock
	alerts     *alerts.Board
	follower   *follow.Follower
	elements   *follow.ElementWatch
	inputs     []input.Input
	ears       *listen.Ears
	speaker    *listen.Speaker
	deck       *deck.Deck
	identifier *identify.Identifier
	keeper     *keep.Keeper
	panels     *panels.Panels
	steering   *steering.Steering
	uplink     *uplink.Uplink
	chess      *talk.Chess
	mailbox    *talk.Mailbox

	// guard is nil unless every input is live, and simulator unless the station is simulated.
	guard     *transmit.Guard
	simulator *simulator
}

func (s *Station) build() error {
	s.buildClock()
	port := tnc.NewPort(s.Config.TNC)
	if err := s.buildInputs(port); err != nil {
		return err
	}
	if err := s.buildKeeper(); err != nil {
		return err
	}
	if err := s.buildFollower(); err != nil {
		return errors.Join(err, s.keeper.Close())
	}
	isRecording := func(in input.Input) bool { return !in.Live }
	if s.clock.Live() && !slices.ContainsFunc(s.inputs, isRecording) {
		s.guard = s.world.NewGuard(s.Config.Transmit, s.Config.Call, port)
	}
	s.buildReception()
	s.buildSteering()
	s.buildUplink()
	s.buildTalk()
	return nil
}

func (s *Station) buildClock() {
	if s.world.timeOfDay == nil {
		s.world.timeOfDay = time.Now
	}
	s.world.tick = cmp.Or(s.world.tick, tickInterval)
	origin := telemetry.OriginReplay
	suffix := ""
	switch {
	case s.Simulated:
		origin = telemetry.OriginSimulated
		suffix = " [SIMULATED]"
	case s.Live():
		origin = telemetry.OriginLive
	}
	s.clock = timebase.New(origin, s.world.timeOfDay)
	s.alerts = alerts.NewBoard(alerts.NewLog(s.clock.Now, s.Log, suffix))
}

// place returns the configured one, or nil.
func (s *Station) place() *place.Place {
	at, err := place.Parse(s.Config.Place)
	if err != nil {
		return nil
	}
	return &at
}

func (s *Station) buildInputs(port *tnc.Port) error {
	if s.Simulated {
		s.simulator = newSimulator(s)
		s.inputs = []input.Input{{Source: s.simulator, Name: "simulator"}}
		return nil
	}
	options := input.Options{
		Stdin:     s.Stdin,
		RawRateHz: s.Config.RawRateHz,
		Start:     s.Start,
		Retry:     true,
		StdinLive: true,
		TNC:       port,
	}
	for _, spec := range s.Config.Inputs {
		in, err := input.Parse(spec, options)
		if err != nil {
			return err
		}
		if s.Config.KISSServer.Feeds(spec) {
			return fmt.Errorf("the input %s is this station's own server, so every frame would go round for ever: "+
				"give listen under [kiss_server] another port", spec)
		}
		s.inputs = append(s.inputs, in)
	}
	s.inputs = append(s.inputs, s.world.inputs...)
	return nil
}

func (s *Station) buildKeeper() (err error) {
	s.keeper, err = keep.New(keep.Options{
		Origin: s.clock.Origin(),
		Paths: keep.Paths{
			Logbook:    s.Home.LogbookFile(),
			Files:      s.Home.FilesDir(),
			Recordings: s.Home.RecordingsDir(),
			Draft:      filepath.Join(s.Home.DataDir, "draft.json"),
		},
		QuotaBytes: s.Config.Recording.QuotaMB << 20,
		KISSServer: s.Config.KISSServer,
		SiDS:       s.Config.SiDS,
		Transport:  s.world.transport,
		Call:       s.Config.Call,
		Place:      func() *place.Place { return s.follower.Place() },
		Bearing:    func(sat *catalog.Satellite) (rotator.Aim, bool) { return s.steering.Bearing(sat) },
		Saved: func(sat *catalog.Satellite, kind, path string, dumps []view.File) {
			s.panels.Saved(sat, kind, path, dumps)
		},
		Alerts: s.alerts,
	})
	return err
}

func (s *Station) buildFollower() error {
	loggedAt, loggedSat := s.keeper.Newest()
	options := follow.Options{
		Catalog:         s.Catalog,
		Orbits:          s.Orbits,
		Place:           s.place(),
		MinElevationDeg: s.Config.MinElevationDeg,
		Link:            s.Config.Link,
		Now:             s.clock.SkyNow,
		Alerts:          s.alerts,
		Pinned:          s.Sat,
	}
	if s.clock.Live() {
		options.Names = s.Config.Satellites
		options.Live = true
		options.Logged = loggedAt
	}
	if loggedSat != "" {
		options.LastHeard, _ = s.Catalog.Find(loggedSat) // nil for one that has left the catalogue
	}
	if s.simulator != nil {
		s.simulator.invent(&options)
	}
	var unknown error
	s.follower, unknown = follow.New(options)
	if s.Simulated && !s.follower.Follows() { // it has nothing to make, and no elements will come
		return s.Config.LocateKey("satellites", unknown)
	}
	s.elements = s.follower.WatchElements(s.Home.ElementsDir(), s.Config.Elements)
	return nil
}

func (s *Station) buildReception() {
	s.identifier = identify.New(identify.Options{
		Catalog:        s.Catalog,
		Sky:            s.follower,
		Call:           BaseCall(s.Config.Call),
		TrustUnchecked: s.Config.TrustUnchecked,
	})
	shown := panels.Options{Catalog: s.Catalog, Alerts: s.alerts, TrustUnchecked: s.Config.TrustUnchecked}
	if book := s.keeper.Logbook(); book != nil {
		shown.History = book
	}
	s.panels = panels.New(shown)
	frames := &flow{station: s}
	s.deck = deck.New(deck.Options{
		Clock:  s.clock,
		Alerts: s.alerts,
		Dates:  len(s.inputs) == 1,
		Show:   frames.replay,
		Clear:  s.panels.Clear,
	})
	s.speaker = listen.NewSpeaker(s.Config.MonitorDevice, s.alerts)
	s.ears = listen.New(listen.Options{
		Inputs: s.inputs,
		Mode:   s.Config.Mode,
		Modem:  modem.Options{NoRepair: !s.Config.Repair, NoClean: !s.Config.Clean},
		Target: s.follower.Target,
		Sink:   frames,
		Clock:  s.clock,
		Alerts: s.alerts,
	})
}

func (s *Station) buildSteering() {
	options := steering.Options{
		Shack:     steer.Shack{CorrectionsFile: s.Home.CorrectionsFile()},
		Mode:      s.Config.Mode,
		CarrierHz: s.Config.Transmit.CarrierHz,
		Now:       s.clock.Now,
		Target:    s.follower.Target,
		Signal:    s.ears.Signal,
		Alerts:    s.alerts,
	}
	options.Shack.Link.Dial = s.world.Dial
	if s.guard != nil {
		options.Shack.Link.Gate = s.guard.WhileIdle
	}
	if s.clock.Live() {
		options.Radio = s.Config.Radio
		options.Rotator = s.Config.Rotator
	}
	if t := s.Config.Transmit; t.Via == transmit.ViaAudio && t.PTT == transmit.PTTRigctld {
		options.Radio = options.Radio.KeyedAt(t.PTTPort)
		options.Shack.PTTAddress = t.PTTPort
	}
	s.steering = steering.New(options)
}

func (s *Station) buildUplink() {
	options := uplink.Options{
		Sky:    s.follower,
		Radio:  s.steering,
		Now:    s.clock.Now,
		Keying: s.identifier.Sending,
		Sent:   s.sent,
		Alerts: s.alerts,
	}
	switch {
	case s.guard != nil:
		options.Transmitter = s.guard
		options.OnAir = true
		options.Adviser = s.steering
		options.Epoch = s.guard.Epoch
	case s.simulator != nil:
		options.Transmitter = s.simulator
		options.Radio = s.simulator
	}
	s.uplink = uplink.New(options)
}

func (s *Station) buildTalk() {
	common := talk.Options{Call: s.Config.Call, Sky: s.follower, Uplink: s.uplink, Now: s.clock.Now}
	s.chess = &talk.Chess{Options: common, Games: s.panels, Dir: s.Home.FilesDir(), Simulated: s.Simulated}
	options := talk.MailboxOptions{
		Options:   common,
		Catalog:   s.Catalog,
		Settings:  s.Config.Mailbox,
		Mode:      s.Config.Mode,
		Carrier:   s.carrier,
		Draft:     s.keeper.Files.Draft(),
		KeepDraft: s.keeper.Files.KeepDraft,
	}
	if s.simulator != nil {
		options.Calling = s.simulator.calling
	}
	s.mailbox = talk.NewMailbox(options)
}

// carrier reports whether a signal is heard in a mode. A TNC senses that for itself.
func (s *Station) carrier(mode telemetry.Mode) bool {
	if s.guard == nil || s.guard.Via != transmit.ViaAudio {
		return false
	}
	signal := s.ears.Signal()
	return signal != nil && signal.Modem.Locked && signal.Modem.Mode == mode
}
