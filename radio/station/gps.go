package station

import (
	"math"
	"time"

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

func (s *Station) followGPS() {
	watch := gps.NewWatch(time.Now())
	s.every(time.Second, func() {
		s.mu.Lock()
		defer s.mu.Unlock()
		s.judgeGPS(watch)
	})
	listen := func(opened func()) error {
		return gps.Listen(s.life, s.Config.GPS, func(fix nmea.Fix) bool {
			opened()
			s.takeFix(watch, fix)
			return true
		})
	}
	retry.Forever(s.life, listen, func(cause error) { s.reportUnlocked("gps", view.LevelWarn, cause) })
}

func (s *Station) judgeGPS(watch *gps.Watch) {
	if !s.notices.has("gps") { // a lost port says it all
		s.report("gps fix", view.LevelWarn, watch.Receiver(time.Now()))
	}
	s.report("gps time", view.LevelWarn, watch.Clock())
}

func (s *Station) takeFix(watch *gps.Watch, fix nmea.Fix) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.raise("gps", view.LevelWarn, "")
	watch.Hear(fix, time.Now())
	s.judgeGPS(watch)
	if !fix.HasPosition {
		return
	}
	at := place.Place{LatDeg: fix.LatDeg, LonDeg: fix.LonDeg, HeightM: fix.HeightM}
	if old := s.sky.place; old != nil {
		if !fix.HasHeight {
			at.HeightM = old.HeightM
		}
		moved := math.Hypot(at.LatDeg-old.LatDeg, at.LonDeg-old.LonDeg) > moveDeg
		if !moved && math.Abs(at.HeightM-old.HeightM) <= climbM {
			return
		}
	}
	s.sky.place = &at
	s.sky.until = time.Time{}
	s.logf("the GPS gives the place as %s", at)
}
