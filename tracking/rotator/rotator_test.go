package rotator

import (
	"math"
	"testing"
	"time"

	"birdwatch/assets/testenv"
)

const step = 5 * time.Second

// sweep is a pass from one azimuth through some degrees to another.
func sweep(fromDeg, throughDeg, highestDeg float64) (track []Aim) {
	for i := 0.0; i <= 120; i++ {
		track = append(track, Aim{math.Mod(fromDeg+throughDeg*i/120+720, 360), highestDeg * math.Sin(math.Pi*i/120)})
	}
	return track
}

// worst checks a plan against the limits, and returns its largest pointing error.
func worst(t *testing.T, track []Aim, l Limits) (errorDeg float64) {
	t.Helper()
	plan := Plan(track, step, l)
	for i, aim := range plan {
		before := plan[max(0, i-1)]
		if aim.AzimuthDeg < l.MinAzimuthDeg || aim.AzimuthDeg > l.MaxAzimuthDeg || aim.ElevationDeg < 0 || aim.ElevationDeg > l.MaxElevationDeg ||
			math.Abs(aim.AzimuthDeg-before.AzimuthDeg) > l.SpeedDegS*step.Seconds() {
			t.Fatalf("%+v goes from %v to %v", l, before, aim)
		}
		if math.Abs(aim.AzimuthDeg-plan[0].AzimuthDeg) > 200 {
			t.Fatalf("%+v unwinds", l)
		}
		errorDeg = max(errorDeg, ErrorDeg(aim, track[i]))
	}
	return errorDeg
}

func TestCrossingNorthNeverUnwinds(t *testing.T) {
	for _, track := range [][]Aim{sweep(330, 110, 40), sweep(80, -110, 40)} {
		for _, l := range []Limits{{0, 360, 180, 5}, {0, 450, 90, 5}, {-180, 180, 90, 5}} {
			if got := worst(t, track, l); got > 1 {
				t.Errorf("%+v is off by %.1f°", l, got)
			}
		}
		// This one can only wait at its stop, through the 30° that lie beyond it.
		testenv.Near(t, "the error at a plain rotator's stop", worst(t, track, Limits{0, 360, 90, 5}), 30, 1)
	}
}

func TestAnOverheadPassFlips(t *testing.T) {
	var track []Aim
	for i := -60.0; i <= 60; i++ { // in a straight line, 2° from the zenith
		track = append(track, Aim{math.Mod(200+math.Atan2(0.5, -i)*180/math.Pi, 360), math.Atan2(14, math.Hypot(i, 0.5)) * 180 / math.Pi})
	}
	flipping, plain := worst(t, track, Limits{0, 360, 180, 3}), worst(t, track, Limits{0, 450, 90, 3})
	if flipping > 2.5 || plain < 2*flipping {
		t.Errorf("off by %.1f° with the flip and %.1f° without", flipping, plain)
	}
}
