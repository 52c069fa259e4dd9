package follow

import (
	"context"
	"math"
	"sync"

	"birdwatch/decode/nmea"
	"birdwatch/radio/gps"
	"birdwatch/radio/retry"
	"birdwatch/radio/view"
	"birdwatch/tracking/place"
)

// The GPS must move this far before passes are worked out again.
const (
	moveDeg = 0.002
	climbM  = 200
)

// GPS moves the station with a receiver, and judges the clock by it.
type GPS struct {
	follower *Follower
	settings gps.Settings

	mu    sync.Mutex
	watch *gps.Watch
}

// NewGPS returns a GPS, which must be run, and stepped about once a second.
func (f *Follower) NewGPS(s gps.Settings) *GPS {
	return &GPS{follower: f, settings: s, watch: gps.NewWatch(f.now())}
}

// Run listens until ctx ends.
func (g *GPS) Run(ctx context.Context) {
	listen := func(opened func()) error {
		return gps.Listen(ctx, g.settings, func(fix nmea.Fix) bool {
			opened()
			g.take(fix)
			return true
		})
	}
	lost := func(cause error) { g.follower.alerts.Report("gps", view.LevelWarn, cause) }
	retry.Forever(ctx, listen, lost)
}

// Step reports a receiver that is silent or has no fix, and a clock that disagrees with it.
func (g *GPS) Step() {
	g.mu.Lock()
	defer g.mu.Unlock()
	board := g.follower.alerts
	if !board.Has("gps") { // a lost port says it all
		board.Report("gps fix", view.LevelWarn, g.watch.Receiver(g.follower.now()))
	}
	board.Report("gps time", view.LevelWarn, g.watch.Clock())
}

func (g *GPS) take(fix nmea.Fix) {
	g.follower.alerts.Report("gps", view.LevelWarn, nil)
	g.mu.Lock()
	g.watch.Hear(fix, g.follower.now())
	g.mu.Unlock()
	g.Step()
	if fix.HasPosition {
		g.move(fix)
	}
}

func (g *GPS) move(fix nmea.Fix) {
	at := place.Place{LatDeg: fix.LatDeg, LonDeg: fix.LonDeg, HeightM: fix.HeightM}
	if old := g.follower.Place(); old != nil {
		if !fix.HasHeight {
			at.HeightM = old.HeightM
		}
		moved := math.Hypot(at.LatDeg-old.LatDeg, at.LonDeg-old.LonDeg) > moveDeg
		if !moved && math.Abs(at.HeightM-old.HeightM) <= climbM {
			return
		}
	}
	g.follower.SetPlace(at)
	g.follower.alerts.Logf("the GPS gives the place as %s", at)
}
