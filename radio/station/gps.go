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

// moveDeg is how far the GPS must move before passes are worked out again.
const moveDeg = 0.002

func (s *Station) followGPS() {
	retry.Forever(s.life, func(opened func()) error {
		return gps.Listen(s.life, s.Config.GPS, func(fix nmea.Fix) bool {
			opened()
			s.takeFix(fix)
			return true
		})
	}, func(cause error) { s.reportUnlocked("gps", view.LevelWarn, cause) })
}

func (s *Station) takeFix(fix nmea.Fix) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.raise("gps", view.LevelWarn, "")
	if !fix.Time.IsZero() {
		wrong := ""
		if time.Since(fix.Time).Abs() > 5*time.Second {
			wrong = "the clock disagrees with the GPS, so passes will be wrong: set the clock"
		}
		s.raise("gps time", view.LevelWarn, wrong)
	}
	old := s.sky.place
	if fix.HasPosition && (old == nil || math.Hypot(fix.LatDeg-old.LatDeg, fix.LonDeg-old.LonDeg) > moveDeg || fix.HasHeight && math.Abs(fix.HeightM-old.HeightM) > 200) {
		s.sky.place, s.sky.until = &place.Place{LatDeg: fix.LatDeg, LonDeg: fix.LonDeg, HeightM: fix.HeightM}, time.Time{}
		s.logf("the GPS gives the place as %s", s.sky.place)
	}
}
