// Package station runs a ground station with no terminal. It only wires its parts together, hands
// each command to one of them, and joins their views into a snapshot. The parts are the packages
// under internal, and each guards its own state.
package station

import (
	"context"
	"errors"
	"io"
	"net/http"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"birdwatch/decode/catalog"
	"birdwatch/radio/config"
	"birdwatch/radio/input"
	"birdwatch/radio/orbits"
	"birdwatch/radio/retry"
	"birdwatch/radio/station/internal/talk"
	"birdwatch/radio/transmit"
	"birdwatch/radio/view"
)

// tickInterval is how often timers are run and a snapshot is made.
const tickInterval = 100 * time.Millisecond

// Options describe a station.
type Options struct {
	Config  config.Config
	Home    config.Home
	Catalog *catalog.Catalog
	Orbits  *orbits.Book
	// Sat is listened for all the time. When nil, the station follows the configured satellites,
	// or else whichever it hears.
	Sat *catalog.Satellite
	// Simulated puts the simulator in the place of the inputs. FlatOut is [sim.Station]'s.
	Simulated bool
	FlatOut   time.Duration
	// Stdin and Start are those of [input.Options].
	Stdin io.Reader
	Start time.Time
	// Log, which may be nil, takes a line for each frame and each change of state.
	// If it blocks, lines are dropped and nothing else is held up.
	Log func(line string)

	world world
}

// world is what tests put in the place of the outside. The zero value is the real one.
type world struct {
	transmit.Wiring
	// inputs come after the configured ones.
	inputs    []input.Input
	transport http.RoundTripper
	timeOfDay func() time.Time
	tick      time.Duration
}

// Live reports whether the station will hear the real sky, and so use the logbook and the devices.
func (o Options) Live() bool {
	isLive := func(spec string) bool {
		in, _ := input.Parse(spec, input.Options{StdinLive: true}) // New reports a bad one
		return in.Live
	}
	return !o.Simulated && (len(o.Config.Inputs) == 0 || slices.ContainsFunc(o.Config.Inputs, isLive))
}

// BaseCall returns the part of a callsign that fits a move or an AX.25 address: N0CALL of F/N0CALL/P-1.
func BaseCall(call string) string { return talk.BaseCall(call) }

// Station is a [view.Station].
type Station struct {
	Options
	parts

	life context.Context
	end  context.CancelFunc
	// ticking keeps snapshots in order.
	ticking    sync.Mutex
	snapshot   atomic.Pointer[view.Snapshot]
	satellites []view.Satellite
}

// New prepares a station, which must then be run.
func New(o Options) (*Station, error) {
	s := &Station{Options: o}
	s.life, s.end = context.WithCancel(context.Background())
	if err := s.build(); err != nil {
		s.end()
		return nil, err
	}
	for _, sat := range s.Catalog.All() {
		s.satellites = append(s.satellites, satelliteView(sat))
	}
	s.recall()
	s.tick()
	return s, nil
}

// Run runs the station until ctx ends, and then puts everything away.
// The error is a [transmit.ErrStillKeyed] if the radio could not be unkeyed.
func (s *Station) Run(ctx context.Context) error {
	stop := context.AfterFunc(ctx, s.end)
	defer stop()
	go s.guarded(s.alerts.Run)
	var workers sync.WaitGroup
	for _, job := range s.jobs() {
		workers.Go(func() {
			s.guarded(func() { job(s.life) })
		})
	}
	<-s.life.Done()

	var stillKeyed error
	if s.guard != nil {
		stillKeyed = s.guard.Shutdown() // before anything that might take long
	}
	workers.Wait()
	s.uplink.Close()
	s.steering.Close()
	lost := s.keeper.Close()
	s.alerts.Close()
	return errors.Join(stillKeyed, lost)
}

// guarded runs work. If that panics, the transmitter is unkeyed first.
func (s *Station) guarded(work func()) {
	if s.guard != nil {
		defer s.guard.OnPanic()
	}
	work()
}

// job is work that runs beside the station until its context ends.
type job = func(context.Context)

func (s *Station) jobs() []job {
	jobs := s.keeper.Jobs()
	jobs = append(jobs, every(s.world.tick, s.play), every(time.Second, s.recall))
	jobs = append(jobs, s.steering.RunRadio, s.steering.RunRotator, s.mailbox.Run)
	for number := range s.inputs {
		jobs = append(jobs, func(ctx context.Context) { s.listen(ctx, number) })
	}
	if s.guard != nil {
		jobs = append(jobs, s.guard.Watch)
	}
	if !s.clock.Live() {
		return jobs
	}
	jobs = append(jobs, s.elements.Run)
	if s.Config.GPS.Port != "" {
		gps := s.follower.NewGPS(s.Config.GPS)
		jobs = append(jobs, gps.Run, every(time.Second, gps.Step))
	}
	return jobs
}

func every(interval time.Duration, work func()) job {
	return func(ctx context.Context) {
		for retry.Sleep(ctx, interval) == nil {
			work()
		}
	}
}

func (s *Station) listen(ctx context.Context, number int) {
	s.ears.Run(ctx, number)
	if s.FlatOut > 0 && s.ears.Ended() {
		s.end()
	}
}

func (s *Station) play() {
	s.deck.Step(s.world.tick)
	s.tick()
}

// recall fills the target's panels from the logbook. It waits for the disk, and so is no part of a tick.
func (s *Station) recall() {
	if sat := s.follower.Target().Sat; sat != nil {
		s.panels.Recall(sat)
	}
}
