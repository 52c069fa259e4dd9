package steer

import (
	"cmp"
	"fmt"
	"math"
	"sync/atomic"
	"time"

	"birdwatch/decode/tomlfile"
	"birdwatch/radio/hamlib"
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

// Rotator follows a plan made for the whole pass.
type Rotator struct {
	panel
	settings RotatorSettings
	client   *hamlib.Client

	// The plan is for sat, and has an aim at every step from one time to another.
	sat      string
	from, to time.Time
	step     time.Duration
	plan     []rotator.Aim
	// told is nil until an aim has been given on this connection.
	told *rotator.Aim
	// seen is the last position read, or nil.
	seen atomic.Pointer[rotator.Aim]
}

// NewRotator returns an engaged rotator.
func NewRotator(s RotatorSettings) *Rotator {
	r := &Rotator{settings: s, client: hamlib.NewClient(s.Address)}
	r.Engage(true)
	return r
}

// Step reads the position, and turns the rotator if it is due to.
func (r *Rotator) Step(t Target) {
	at, err := r.client.Get("p", 2)
	if err != nil {
		r.told = nil
		r.seen.Store(nil)
		r.show("", "", err)
		return
	}
	r.seen.Store(&rotator.Aim{AzimuthDeg: at[0], ElevationDeg: at[1]})
	doing := "tracking"
	switch {
	case !r.State().Engaged:
		doing, err = "released", r.stop()
	case !t.due():
		if doing = "parked"; r.plan == nil {
			doing = "waiting" // it is left alone until it has had a pass
		} else {
			err = r.turn(rotator.Aim{AzimuthDeg: r.settings.Park[0], ElevationDeg: r.settings.Park[1]}, 0)
		}
	default:
		if t.Now.Before(t.Pass.AOS) {
			doing = "waiting for AOS"
		}
		err = r.turn(r.planned(t), r.settings.DeadbandDeg)
	}
	r.show(doing, fmt.Sprintf("az %.0f° el %.0f°", at[0], at[1]), err)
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
	steps := max(0, min(float64(len(r.plan)-1), float64(t.Now.Sub(r.from))/float64(r.step)))
	a, b, part := r.plan[int(steps)], r.plan[min(len(r.plan)-1, int(steps)+1)], steps-math.Floor(steps)
	return rotator.Aim{AzimuthDeg: a.AzimuthDeg + part*(b.AzimuthDeg-a.AzimuthDeg), ElevationDeg: a.ElevationDeg + part*(b.ElevationDeg-a.ElevationDeg)}
}

func (r *Rotator) makePlan(t Target) {
	const points = 240
	if r.sat, r.from, r.to = t.Sat, t.Pass.AOS, t.Pass.LOS; t.AlwaysUp {
		r.from, r.to = t.Now, t.Now.Add(6*time.Hour)
	}
	r.step = max(time.Second, r.to.Sub(r.from)/points)
	tracker := pass.NewTracker(t.Elements, t.Place)
	var track []rotator.Aim
	for at := r.from; at.Before(r.to.Add(r.step)); at = at.Add(r.step) {
		look, _ := tracker.Look(at) // a satellite with a pass has not decayed
		track = append(track, rotator.Aim{AzimuthDeg: look.AzimuthDeg, ElevationDeg: look.ElevationDeg})
	}
	s := r.settings
	r.plan = rotator.Plan(track, r.step, rotator.Limits{MinAzimuthDeg: s.MinAzimuthDeg, MaxAzimuthDeg: s.MaxAzimuthDeg, MaxElevationDeg: s.MaxElevationDeg, SpeedDegS: s.SpeedDegS})
}

func (r *Rotator) turn(aim rotator.Aim, deadbandDeg float64) error {
	aim = rotator.Aim{AzimuthDeg: math.Round(aim.AzimuthDeg), ElevationDeg: math.Round(aim.ElevationDeg)}
	if r.told != nil && max(math.Abs(aim.AzimuthDeg-r.told.AzimuthDeg), math.Abs(aim.ElevationDeg-r.told.ElevationDeg)) < max(deadbandDeg, 0.5) {
		return nil
	}
	// Whole degrees read the same in every locale.
	if err := r.client.Set("P %d %d", int(aim.AzimuthDeg), int(aim.ElevationDeg)); err != nil {
		return err
	}
	r.told = &aim
	return nil
}

func (r *Rotator) stop() error {
	if r.told == nil {
		return nil
	}
	r.told = nil
	return r.client.Set("S")
}

// Close stops the rotator where it is, and hangs up.
func (r *Rotator) Close() {
	_ = r.stop() // there is nobody left to tell
	r.client.Close()
}
