package steer

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"sync/atomic"
	"time"

	"birdwatch/decode/tomlfile"
	"birdwatch/radio/hamlib"
	"birdwatch/radio/internal/rigctl"
	"birdwatch/tracking/pass"
	"birdwatch/tracking/rotator"
)

// RotatorSettings is the [rotator] table. While Address is empty there is no rotator.
type RotatorSettings struct {
	Address         string  `toml:"address"`
	MinAzimuthDeg   float64 `toml:"min_azimuth_deg"`
	MaxAzimuthDeg   float64 `toml:"max_azimuth_deg"`
	MaxElevationDeg float64 `toml:"max_elevation_deg"`
	SpeedDegS       float64 `toml:"speed_deg_s"`
	DeadbandDeg     float64 `toml:"deadband_deg"`
	// Park is the azimuth and elevation at which it rests.
	Park []float64 `toml:"park"`
}

// DefaultRotatorSettings suit the usual amateur rotator.
func DefaultRotatorSettings() RotatorSettings {
	return RotatorSettings{MaxAzimuthDeg: 360, MaxElevationDeg: 90, SpeedDegS: 5, DeadbandDeg: 2, Park: []float64{0, 0}}
}

// Validate returns a [*tomlfile.KeyError] for a value that is not allowed.
func (s RotatorSettings) Validate() error {
	if len(s.Park) != 2 {
		return tomlfile.Problemf("park", "must be an azimuth and an elevation, as in [180, 0]")
	}
	return cmp.Or(
		tomlfile.Under("address", hamlib.CheckAddress(s.Address)),
		tomlfile.Within("min_azimuth_deg", s.MinAzimuthDeg, -360, 360), tomlfile.Within("max_azimuth_deg", s.MaxAzimuthDeg, s.MinAzimuthDeg+1, 720),
		tomlfile.Within("max_elevation_deg", s.MaxElevationDeg, 0, 180), tomlfile.Within("speed_deg_s", s.SpeedDegS, 0.1, 90),
		tomlfile.Within("deadband_deg", s.DeadbandDeg, 0, 30),
		tomlfile.Within("park", s.Park[0], s.MinAzimuthDeg, s.MaxAzimuthDeg), tomlfile.Within("park", s.Park[1], 0, s.MaxElevationDeg))
}

const (
	// stopPatience is how long quitting waits to hear that the rotator has stopped.
	stopPatience = time.Second
	// positionPatience is how much longer than its usual answers a position may hold the moves up.
	positionPatience = 6 * time.Second
)

// Rotator follows a plan made for the whole pass.
type Rotator struct {
	panel
	settings RotatorSettings
	conn     *rigctl.Conn
	reads    poller
	clock    stepClock

	// The plan is for sat, and has evenly spaced aims from one time to another.
	sat      string
	from, to time.Time
	spacing  time.Duration
	plan     []rotator.Aim
	// told is nil until an aim has been given on this connection.
	told *rotator.Aim
	// seen is the last position read, or nil.
	seen atomic.Pointer[rotator.Aim]
}

// NewRotator returns an engaged rotator.
func NewRotator(s RotatorSettings) *Rotator { return Shack{}.NewRotator(s) }

// NewRotator returns an engaged rotator in this shack. It turns during a burst too.
func (shack Shack) NewRotator(s RotatorSettings) *Rotator {
	r := &Rotator{settings: s, conn: rigctl.NewConn(s.Address, rigctl.Options{Dial: shack.Link.Dial})}
	r.Engage(true)
	return r
}

// Step turns the rotator if it is due to, and reads its position if it can be read.
func (r *Rotator) Step(t Target) { r.step(context.Background(), t) }

func (r *Rotator) step(ctx context.Context, t Target) {
	doing, err := r.steer(ctx, t)
	if err == nil {
		err = r.readPosition(ctx, r.clock.at(t.Now))
	}
	if ctx.Err() != nil {
		return
	}
	if err != nil {
		r.told = nil
		r.seen.Store(nil)
	}
	r.show(doing, r.setting(), err)
	if t.due() {
		r.warn("") // the turning itself shows whether the rotator is there
	} else {
		r.warn(r.reads.complaint())
	}
}

func (r *Rotator) steer(ctx context.Context, t Target) (doing string, err error) {
	switch {
	case !r.State().Engaged:
		return "released", r.stop(ctx)
	case !t.due() && r.plan == nil:
		return "waiting", nil // it is left alone until it has had a pass
	case !t.due():
		return "parked", r.turn(ctx, rotator.Aim{AzimuthDeg: r.settings.Park[0], ElevationDeg: r.settings.Park[1]}, 0)
	}
	doing = tracking
	if t.Now.Before(t.Pass.AOS) {
		doing = "waiting for AOS"
	}
	// A slow controller is aimed at where the satellite will be when it has acted.
	t.Now = t.Now.Add(r.conn.Latency())
	return doing, r.turn(ctx, r.planned(t), r.settings.DeadbandDeg)
}

func (r *Rotator) readPosition(ctx context.Context, now clock) error {
	if !r.reads.due(now()) {
		return nil
	}
	// A slow controller's time goes mostly on moves.
	var interval time.Duration
	if r.conn.Latency() > slowLatency {
		interval = 3 * r.conn.Latency()
	}
	if latency := r.conn.Latency(); latency != 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeoutCause(ctx, positionPatience+2*latency, rigctl.ErrSilent)
		defer cancel()
	}
	var at []float64
	answered, err := r.reads.try(now, interval, func() (err error) {
		at, err = r.conn.Numbers(ctx, "p", 2)
		return err
	})
	if !answered {
		r.seen.Store(nil)
		return err
	}
	r.seen.Store(&rotator.Aim{AzimuthDeg: at[0], ElevationDeg: at[1]})
	return nil
}

func (r *Rotator) setting() string {
	if at, known := r.Aim(); known {
		return fmt.Sprintf("az %.0f° el %.0f°", at.AzimuthDeg, at.ElevationDeg)
	}
	if r.told != nil {
		return fmt.Sprintf("sent to az %.0f° el %.0f°", r.told.AzimuthDeg, r.told.ElevationDeg)
	}
	return "position unknown"
}

// Aim returns where the rotator points, if that is known.
func (r *Rotator) Aim() (rotator.Aim, bool) {
	seen := r.seen.Load()
	return *cmp.Or(seen, &rotator.Aim{}), seen != nil
}

func (r *Rotator) planned(t Target) rotator.Aim {
	// A new forecast moves LOS by a hair, and must not bring a new plan in mid-pass.
	if r.plan == nil || r.sat != t.Sat || t.Now.After(r.to.Add(time.Minute)) || t.Now.Before(r.from.Add(-Lead-time.Minute)) {
		r.makePlan(t)
	}
	steps := max(0, min(float64(len(r.plan)-1), float64(t.Now.Sub(r.from))/float64(r.spacing)))
	a, b, part := r.plan[int(steps)], r.plan[min(len(r.plan)-1, int(steps)+1)], steps-math.Floor(steps)
	return rotator.Aim{AzimuthDeg: a.AzimuthDeg + part*(b.AzimuthDeg-a.AzimuthDeg), ElevationDeg: a.ElevationDeg + part*(b.ElevationDeg-a.ElevationDeg)}
}

func (r *Rotator) makePlan(t Target) {
	const points = 240
	r.sat = t.Sat
	r.from = t.Pass.AOS
	r.to = t.Pass.LOS
	if t.AlwaysUp {
		r.from = t.Now
		r.to = t.Now.Add(6 * time.Hour)
	}
	r.spacing = max(time.Second, r.to.Sub(r.from)/points)
	tracker := pass.NewTracker(t.Elements, t.Place)
	var track []rotator.Aim
	for at := r.from; at.Before(r.to.Add(r.spacing)); at = at.Add(r.spacing) {
		look, _ := tracker.Look(at) // a satellite with a pass has not decayed
		track = append(track, rotator.Aim{AzimuthDeg: look.AzimuthDeg, ElevationDeg: look.ElevationDeg})
	}
	r.plan = rotator.Plan(track, r.spacing, rotator.Limits{
		MinAzimuthDeg:   r.settings.MinAzimuthDeg,
		MaxAzimuthDeg:   r.settings.MaxAzimuthDeg,
		MaxElevationDeg: r.settings.MaxElevationDeg,
		SpeedDegS:       r.settings.SpeedDegS,
	})
}

func (r *Rotator) turn(ctx context.Context, aim rotator.Aim, deadbandDeg float64) error {
	aim = rotator.Aim{AzimuthDeg: math.Round(aim.AzimuthDeg), ElevationDeg: math.Round(aim.ElevationDeg)}
	if r.told != nil {
		moveDeg := max(math.Abs(aim.AzimuthDeg-r.told.AzimuthDeg), math.Abs(aim.ElevationDeg-r.told.ElevationDeg))
		if moveDeg < max(deadbandDeg, 0.5) {
			return nil
		}
	}
	r.told = &aim // it may be turning even if no answer comes
	// Whole degrees read the same in every locale.
	return r.conn.Set(ctx, fmt.Sprintf("P %d %d", int(aim.AzimuthDeg), int(aim.ElevationDeg)))
}

func (r *Rotator) stop(ctx context.Context) error {
	if r.told == nil {
		return nil
	}
	r.told = nil
	if err := r.conn.Set(ctx, "S"); !rigctl.IsLacking(err) {
		return err
	}
	return nil // it stops at its last aim
}

// Close stops the rotator where it is, and hangs up.
func (r *Rotator) Close() {
	ctx, cancel := context.WithTimeout(context.Background(), stopPatience)
	defer cancel()
	_ = r.stop(ctx) // there is nobody left to tell
	r.conn.Close()
}
