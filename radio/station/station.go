// Package station runs a ground station with no terminal: inputs, receivers,
// tracking, steering, the uplink and the logbook.
//
// One mutex guards the state. Nothing that may wait (a disk, a socket, a
// demodulator) runs under it, so reception never waits for a viewer or a file.
package station

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"birdwatch/decode/catalog"
	"birdwatch/decode/telemetry"
	"birdwatch/radio/clock"
	"birdwatch/radio/config"
	"birdwatch/radio/files"
	"birdwatch/radio/forward"
	"birdwatch/radio/input"
	"birdwatch/radio/logbook"
	"birdwatch/radio/orbits"
	"birdwatch/radio/retry"
	"birdwatch/radio/sim"
	"birdwatch/radio/steer"
	"birdwatch/radio/tnc"
	"birdwatch/radio/transmit"
	"birdwatch/radio/view"
	"birdwatch/tracking/place"
)

// tickInterval is how often timers are run and a snapshot is made.
const tickInterval = 100 * time.Millisecond

// Options describe a station.
type Options struct {
	Config  config.Config
	Home    config.Home
	Catalog *catalog.Catalog
	Orbits  *orbits.Book
	// Sat is listened for all the time. When nil, the station follows the configured satellites, or else whichever it hears.
	Sat *catalog.Satellite
	// Simulated puts the simulator in the place of the inputs. FlatOut is [sim.Station]'s.
	Simulated bool
	FlatOut   time.Duration
	// Stdin and Start are those of [input.Options].
	Stdin io.Reader
	Start time.Time
	// Log, which may be nil, takes a line for each frame and each change of state.
	Log func(line string)

	// wiring stands in for the network and the sound output in tests.
	wiring transmit.Wiring
}

// Live reports whether the station will hear the real sky, and so use the logbook and the devices.
func (o Options) Live() bool {
	return !o.Simulated && (len(o.Config.Inputs) == 0 || slices.ContainsFunc(o.Config.Inputs, func(spec string) bool {
		in, _ := input.Parse(spec, input.Options{StdinLive: true}) // New reports a bad one
		return in.Live
	}))
}

// Station is a [view.Station].
type Station struct {
	Options
	origin telemetry.Origin
	// playback paces recordings and the simulator. It is the station's clock unless an input is live.
	playback  *clock.Playback
	live      bool
	sim       *sim.Station
	listeners []*listener

	// These are nil except at a live station.
	book    *logbook.Book
	writer  *logbook.Writer
	guard   *transmit.Guard
	radio   *steer.Radio
	rotator *steer.Rotator
	server  *forward.KISSServer

	tnc      *tnc.Port
	saver    *files.Saver
	recorder recorder
	monitor  monitor
	// chores take work on files away from reception, and lines the log's writing.
	chores, lines chan func()
	life          context.Context
	end           context.CancelFunc
	workers       sync.WaitGroup
	snapshot      atomic.Pointer[view.Snapshot]
	fetchedAt     time.Time

	mu      sync.Mutex
	sat     *catalog.Satellite
	chosen  bool
	stores  map[string]*store
	log     frameLog
	sky     sky
	talk    talk
	deck    deck
	notices notices
	dated   bool // a replay has learnt its date
	// outgoing are the bursts that are being sent, or wait for the radio.
	outgoing []*outgoing
}

// New prepares a station, which must then be run.
func New(o Options) (*Station, error) {
	s := &Station{
		Options: o, origin: telemetry.OriginLive, playback: clock.NewPlayback(time.Now()), tnc: tnc.NewPort(o.Config.TNC),
		stores: map[string]*store{}, chores: make(chan func(), 4096), lines: make(chan func(), 4096), saver: files.NewSaver(o.Home.FilesDir()),
	}
	s.life, s.end = context.WithCancel(context.Background())
	if err := s.prepare(); err != nil {
		s.end()
		return nil, errors.Join(err, s.closeDevices())
	}
	s.tick()
	return s, nil
}

func (s *Station) prepare() error {
	s.sky.orbits, s.sky.orbitsAt = s.Orbits, orbits.Changed(s.Home.ElementsDir())
	if at, err := place.Parse(s.Config.Place); err == nil {
		s.sky.place = &at
	}
	if err := cmp.Or(s.prepareInputs(), s.prepareFollowed()); err != nil {
		return err
	}
	if s.origin == telemetry.OriginLive {
		if err := s.prepareLive(); err != nil {
			return err
		}
	}
	first := cmp.Or(s.Sat, append(slices.Clone(s.sky.followed), s.lastHeard())[0])
	if s.chosen = s.Sat != nil || s.Simulated && s.FlatOut == 0; first != nil {
		s.switchTo(first)
		s.recall(first)
	}
	return nil
}

func (s *Station) prepareInputs() error {
	if s.Simulated {
		s.origin, s.saver, s.sky.place = telemetry.OriginSimulated, files.NewSaver(""), cmp.Or(s.sky.place, &sim.Home)
		s.sim = sim.NewStation(s.playback, s.Orbits, *s.sky.place)
		s.sim.FlatOut, s.Config.Call, s.Config.Mode = s.FlatOut, cmp.Or(s.Config.Call, "N0CALL"), ""
		s.playback.SetPaused(s.FlatOut > 0)
		s.addInput(input.Input{Source: s.sim, Name: "simulator"})
		return nil
	}
	for _, spec := range s.Config.Inputs {
		in, err := input.Parse(spec, input.Options{Stdin: s.Stdin, RawRateHz: s.Config.RawRateHz, Start: s.Start, Retry: true, StdinLive: true, TNC: s.tnc})
		if err != nil {
			return err
		}
		s.addInput(in)
	}
	if s.live = s.Live(); !s.live {
		s.origin = telemetry.OriginReplay
	}
	return nil
}

func (s *Station) prepareLive() error {
	book, err := logbook.New(s.Home.LogbookFile())
	if err != nil {
		return err
	}
	// A bad disk is no reason to miss a pass: the writer raises the alarm, and keeps trying.
	writer := book.NewWriter()
	if _, err = writer.Health(); errors.Is(err, logbook.ErrNewer) {
		return errors.Join(err, book.Close())
	} else if err == nil {
		s.sky.summaries, _ = book.Passes(maxSummaries) // a fault shows when the writer meets it
	}
	s.book, s.writer = book, writer
	if listen := s.Config.KISSServer.Listen; listen != "" {
		address, _ := input.HostPort(listen) // the configuration has been checked
		if s.server, err = forward.ListenKISS(address); err != nil {
			return err
		}
	}
	if !slices.ContainsFunc(s.listeners, func(l *listener) bool { return !l.Live }) {
		s.guard = s.wiring.NewGuard(s.Config.Transmit, s.Config.Call, s.tnc)
	}
	s.prepareSteering()
	s.loadDraft()
	return nil
}

func (s *Station) now() time.Time {
	if s.live {
		return time.Now()
	}
	return s.playback.Now()
}

// spawn runs work beside the station. If it panics, the transmitter is unkeyed first.
func (s *Station) spawn(work func()) {
	s.workers.Go(func() {
		if s.guard != nil {
			defer s.guard.OnPanic()
		}
		work()
	})
}

// every runs work at an interval for as long as the station runs.
func (s *Station) every(interval time.Duration, work func()) {
	s.spawn(func() {
		for retry.Sleep(s.life, interval) == nil {
			work()
		}
	})
}

// Run runs the station until ctx ends, and then puts everything away.
func (s *Station) Run(ctx context.Context) error {
	defer context.AfterFunc(ctx, s.end)()
	var clerks sync.WaitGroup
	stopClerks := make(chan struct{})
	for _, queue := range []chan func(){s.chores, s.lines} {
		clerks.Go(func() { s.clerk(queue, stopClerks) })
	}
	for _, l := range s.listeners {
		s.spawn(l.run)
	}
	s.every(tickInterval, s.tick)
	s.startServices()

	<-s.life.Done()
	if s.guard != nil {
		s.guard.Close()
	}
	s.workers.Wait()
	s.mu.Lock()
	s.endPass()
	s.mu.Unlock()
	s.monitor.stop()
	close(stopClerks)
	clerks.Wait()
	return s.closeDevices()
}

// clerk does what is queued, and what is left of it when told to stop.
func (s *Station) clerk(queue chan func(), stop chan struct{}) {
	if s.guard != nil {
		defer s.guard.OnPanic()
	}
	for {
		select {
		case work := <-queue:
			work()
		case <-stop:
			for len(queue) > 0 {
				(<-queue)()
			}
			return
		}
	}
}

// later queues work on files. The lock must be held.
func (s *Station) later(work func()) {
	select {
	case s.chores <- work:
	default:
		s.log.reject("not saved: the disk is too slow")
	}
}

// logf adds a line to the log. The lock must be held.
func (s *Station) logf(format string, args ...any) {
	if s.Log == nil {
		return
	}
	line := s.now().UTC().Format(time.RFC3339) + " " + fmt.Sprintf(format, args...)
	if s.origin == telemetry.OriginSimulated {
		line += " [SIMULATED]"
	}
	select {
	case s.lines <- func() { s.Log(line) }:
	default:
		s.log.reject("log line dropped: the output is too slow")
	}
}

func (s *Station) closeDevices() (err error) {
	if s.radio != nil {
		s.radio.Close()
	}
	if s.rotator != nil {
		s.rotator.Close()
	}
	if s.book == nil {
		return s.recorder.close()
	}
	s.writer.Flush()
	if _, err = s.writer.Health(); err != nil {
		err = fmt.Errorf("the last frames could not be logged: %w", err)
	}
	return errors.Join(err, s.recorder.close(), s.book.Close())
}

func (s *Station) tick() {
	s.mu.Lock()
	defer s.mu.Unlock()
	now := s.now()
	s.track(s.skyTime(now))
	s.stepTalk(now)
	s.stepDeck()
	s.publish(now)
}
