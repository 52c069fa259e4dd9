// Package timebase says what time it is at a station: the time of day, or that of a replay or the simulator.
package timebase

import (
	"sync/atomic"
	"time"

	"birdwatch/decode/telemetry"
	"birdwatch/radio/clock"
)

// Clock is a station's clock. It is safe for concurrent use.
type Clock struct {
	// Playback paces recordings and the simulator, and gives the time unless the station is live.
	Playback *clock.Playback
	origin   telemetry.Origin
	wall     func() time.Time
	dated    atomic.Bool
}

// New returns the clock of a station whose frames have an origin. Wall gives the time of day.
func New(origin telemetry.Origin, wall func() time.Time) *Clock {
	return &Clock{Playback: clock.NewPlayback(wall()), origin: origin, wall: wall}
}

// Origin says whether the station is live, a replay or simulated.
func (c *Clock) Origin() telemetry.Origin { return c.origin }

// Live reports whether the station runs on the time of day.
func (c *Clock) Live() bool { return c.origin == telemetry.OriginLive }

// Now returns the time by which frames are stamped and ages reckoned.
func (c *Clock) Now() time.Time {
	if c.Live() {
		return c.wall()
	}
	return c.Playback.Now()
}

// Undated reports whether this is a replay of unknown date.
func (c *Clock) Undated() bool { return c.origin == telemetry.OriginReplay && !c.dated.Load() }

// SkyNow returns the time of the sky, which for an undated replay is today's.
func (c *Clock) SkyNow() time.Time {
	if c.Undated() {
		return c.wall()
	}
	return c.Now()
}

// Date moves a replay to the time that its recording gives.
func (c *Clock) Date(to time.Time) {
	c.Playback.Jump(to)
	c.dated.Store(true)
}
