package pass

import (
	"testing"
	"time"

	"birdwatch/assets/testenv"
	"birdwatch/tracking/place"
)

func TestASatelliteOnStationNeverMoves(t *testing.T) {
	epoch := time.Date(2026, 8, 16, 5, 0, 0, 0, time.UTC)
	tracker := NewTracker(OnStation(25.9, epoch), place.Place{LatDeg: 52.81, LonDeg: 6.40})
	for _, hours := range []int{0, 7, -9000, 100_000} {
		look := testenv.Must(tracker.Look(epoch.Add(time.Duration(hours) * time.Hour)))
		testenv.Near(t, "azimuth", look.AzimuthDeg, 156.0, 0.05)
		testenv.Near(t, "elevation", look.ElevationDeg, 27.0, 0.1)
		testenv.Near(t, "Doppler", look.DopplerHz(10e9), 0, 0.001)
	}
	if _, verdict := tracker.Passes(epoch, epoch.AddDate(1, 0, 0), 26); verdict != AlwaysUp {
		t.Errorf("a year gave %q", verdict)
	}
	beneath := NewTracker(OnStation(-75, epoch), place.Place{LonDeg: -75})
	testenv.Near(t, "height", testenv.Must(beneath.Look(epoch)).RangeKm, 35_786, 1)
}
