// Package place reads a station's position as people write it.
package place

import (
	"fmt"
	"math"
	"regexp"
	"strings"
)

// Place is a point on the WGS-84 ellipsoid. North and east are positive.
type Place struct{ LatDeg, LonDeg, HeightM float64 }

var locatorForm = regexp.MustCompile(`^[A-R]{2}[0-9]{2}([A-X]{2}([0-9]{2}([A-X]{2})?)?)?$`)

// locatorSteps gives each pair of a locator its first character and its number of steps.
var locatorSteps = []struct {
	zero  byte
	steps float64
}{{'A', 18}, {'0', 10}, {'A', 24}, {'0', 10}, {'A', 24}}

func fromLocator(locator string) Place {
	lat, lon, size := -90.0, -180.0, 180.0
	for i, pair := range locatorSteps[:len(locator)/2] {
		size /= pair.steps
		lon += 2 * size * float64(locator[2*i]-pair.zero)
		lat += size * float64(locator[2*i+1]-pair.zero)
	}
	return Place{LatDeg: lat + size/2, LonDeg: lon + size}
}

// Locator returns the six-character Maidenhead square.
func (p Place) Locator() string {
	x, y := min((p.LonDeg+180)/360, 0.9999999), min((p.LatDeg+90)/180, 0.9999999)
	var out []byte
	for _, pair := range locatorSteps[:3] {
		x, y = x*pair.steps, y*pair.steps
		out = append(out, pair.zero+byte(x), pair.zero+byte(y))
		x, y = x-math.Floor(x), y-math.Floor(y)
	}
	return string(out[:4]) + strings.ToLower(string(out[4:]))
}

// String is in the form that [Parse] reads.
func (p Place) String() string { return fmt.Sprintf("%.5f,%.5f,%.0f", p.LatDeg, p.LonDeg, p.HeightM) }

// Describe is for a person to check, as in "52.8100° N, 6.4000° E, 10 m, locator JO32et".
func (p Place) Describe() string {
	side := func(degrees float64, positive, negative string) string {
		if degrees < 0 {
			return fmt.Sprintf("%.4f° %s", -degrees, negative)
		}
		return fmt.Sprintf("%.4f° %s", degrees, positive)
	}
	return fmt.Sprintf("%s, %s, %.0f m, locator %s",
		side(p.LatDeg, "N", "S"), side(p.LonDeg, "E", "W"), p.HeightM, p.Locator())
}
