package sim

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"birdwatch/decode/catalog"
	"birdwatch/decode/telemetry"
	"birdwatch/radio/clock"
	"birdwatch/radio/dsp"
	"birdwatch/radio/input"
	"birdwatch/radio/modem"
	"birdwatch/radio/modem/modes"
	"birdwatch/radio/orbits"
	"birdwatch/radio/retry"
	"birdwatch/radio/transmit"
	"birdwatch/tracking/place"
)

// Cast lists the satellites that the simulated station follows. Any other can be chosen too.
var Cast = []string{"uresat-1", "ao-40", "fo-12", "atmocube"}

// slice is the audio that is made at a time.
const slice = 100 * time.Millisecond

// Station is the simulated sky, as an input and as a transmitter.
type Station struct {
	Clock *clock.Playback
	// FlatOut, unless 0, is a time to run through as fast as can be, leaving out all but the passes, and then end.
	FlatOut time.Duration
	orbits  *orbits.Book
	place   place.Place
	keyed   atomic.Bool

	mu    sync.Mutex
	birds map[string]*Bird
	tuned *Bird
	abort context.CancelCauseFunc
}

// NewStation returns a station. It must be tuned before it is run.
func NewStation(c *clock.Playback, book *orbits.Book, at place.Place) *Station {
	return &Station{Clock: c, orbits: book, place: at, birds: map[string]*Bird{}}
}

// Bird returns the simulation of a satellite, which begins when first it is asked for.
func (s *Station) Bird(sat *catalog.Satellite) *Bird {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.birds[sat.ID] == nil {
		like, _ := s.orbits.For(sat, s.Clock.Now()) // any orbit will do, or none
		s.birds[sat.ID] = NewBird(sat, like, s.place, s.Clock.Now(), uint64(s.Clock.Now().UnixNano()))
	}
	return s.birds[sat.ID]
}

// Tune points the station at a satellite.
func (s *Station) Tune(sat *catalog.Satellite) {
	b := s.Bird(sat)
	s.mu.Lock()
	defer s.mu.Unlock()
	s.tuned = b
}

func (s *Station) current() *Bird {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.tuned
}

// Run is that of an [input.Source].
func (s *Station) Run(ctx context.Context, sink input.Sink) error {
	heardUntil, end := map[*Bird]time.Time{}, s.Clock.Now().Add(s.FlatOut)
	for s.FlatOut == 0 || s.Clock.Now().Before(end) {
		b, now := s.current(), s.Clock.Now()
		_, past := b.script.timing()
		if s.FlatOut > 0 {
			past = 0
		}
		air := NewAir(b, Channel{RateHz: rateFor(b.Sat.Modes), Seed: uint64(now.Unix())}, slices.MaxFunc([]time.Time{now.Add(-past), heardUntil[b]}, time.Time.Compare))
		sink.Opened(input.Info{Format: "simulated " + b.Sat.Name, Origin: telemetry.OriginSimulated, RateHz: air.RateHz})
		if err := s.play(ctx, air, sink, now, end); err != nil {
			return err
		}
		heardUntil[b] = air.Now
	}
	return nil
}

// play runs the past at full speed and without its silences, and then keeps to the clock.
func (s *Station) play(ctx context.Context, air *Air, sink input.Sink, present, end time.Time) error {
	// A demodulator needs this long after a burst to give up its frame.
	tail := map[catalog.Framing]time.Duration{catalog.FramingHADES: 3 * slice, catalog.FramingAX25: 10 * slice}[air.bird.Sat.Framing]
	samples := make([]float32, air.RateHz*int(slice)/int(time.Second))
	for s.current() == air.bird && (s.FlatOut == 0 || air.Now.Before(end)) {
		if tail > 0 && air.quiet >= tail && air.Next.After(air.Now) && (s.FlatOut > 0 || air.Next.Before(present)) {
			air.Now = air.Next
		} else if tail > 0 && air.quiet >= tail && air.Now.Before(present) {
			air.Now = present
		}
		if s.FlatOut > 0 && !air.sending() && air.bird.Look(air.Now).ElevationDeg < -3 {
			air.Now = air.Now.Add(30 * time.Second)
			air.bird.seek(air.Now.Add(time.Second))
		}
		chunk := input.Chunk{Samples: samples, Time: air.Now}
		if err := air.Fill(samples, max(0, present.Sub(air.Now))); err != nil {
			return err
		}
		if s.FlatOut > 0 {
			s.Clock.Jump(air.Now)
		}
		if err := s.Clock.Wait(ctx, air.Now); err != nil {
			return err
		}
		sink.Audio(chunk)
	}
	return nil
}

// Send passes a burst through the real modulator, noise and the real demodulator to the bird.
func (s *Station) Send(ctx context.Context, burst transmit.Burst) error {
	b, rateHz := s.current(), rateFor([]telemetry.Mode{burst.Mode})
	samples, err := transmit.DefaultSettings().Audio(burst, rateHz)
	if err = errors.Join(err, b.listens()); err != nil {
		return err
	}
	ctx, abort := context.WithCancelCause(ctx)
	defer abort(nil)
	s.mu.Lock()
	s.abort = abort
	s.mu.Unlock()
	s.keyed.Store(true)
	defer s.keyed.Store(false)
	for end := s.Clock.Now().Add(dsp.Duration(len(samples), rateHz)); s.Clock.Now().Before(end); {
		if err := retry.Sleep(ctx, 20*time.Millisecond); err != nil {
			return err
		}
	}
	dsp.NewNoise(uint64(len(samples))).Add(samples, 0.05)
	ear, err := b.newEar(rateHz)
	if err != nil {
		return err
	}
	for _, f := range append(ear.Process(samples), ear.Flush()...) {
		b.Hear(f.Bytes, s.Clock.Now())
	}
	return nil
}

// newEar returns the demodulator of the bird's uplink.
func (b *Bird) newEar(rateHz int) (modem.Demodulator, error) {
	row, err := modes.Find(b.Sat.UplinkMode)
	if err != nil {
		return nil, fmt.Errorf("%s has no uplink_mode in its file", b.Sat.Name)
	}
	return row.New(modem.Options{RateHz: rateHz})
}

// Keyed reports whether a burst is going up.
func (s *Station) Keyed() bool { return s.keyed.Load() }

// Abort cuts a burst short.
func (s *Station) Abort() {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.abort != nil {
		s.abort(transmit.ErrAborted)
	}
}
