// Package place reads a station's position as people write it.
package place

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
)

// Place is a point on the WGS-84 ellipsoid. North and east are positive.
type Place struct{ LatDeg, LonDeg, HeightM float64 }

var (
	locatorForm = regexp.MustCompile(`^[A-R]{2}[0-9]{2}([A-X]{2}([0-9]{2}([A-X]{2})?)?)?$`)
	word        = regexp.MustCompile(`[NSEW]|[^NSEW\s]+`)
	marks       = strings.NewReplacer("°", " ", "º", " ", "'", " ", `"`, " ", "′", " ", "″", " ", "’", " ", "”", " ", ":", " ", "−", "-", "\u00a0", " ")
)

// Parse reads a Maidenhead locator, or latitude, longitude and an optional
// height in metres. Angles may have N, S, E or W, and minutes and seconds.
func Parse(text string) (Place, error) {
	upper := strings.ToUpper(strings.TrimSpace(text))
	if locatorForm.MatchString(upper) {
		return fromLocator(upper), nil
	}
	p, err := fromParts(split(marks.Replace(strings.TrimSuffix(upper, "M"))))
	if err != nil {
		return Place{}, fmt.Errorf("%q is not a place: %w; write LAT,LON[,METRES] such as 52.81,6.40,10, or a locator such as JO32et", text, err)
	}
	return p, nil
}

// split returns the words of each coordinate.
func split(text string) (parts [][]string) {
	if strings.Contains(text, ";") { // then a comma is a decimal one
		text = strings.NewReplacer(",", ".", ";", ",").Replace(text)
	}
	if strings.Contains(text, ",") {
		for part := range strings.SplitSeq(text, ",") {
			parts = append(parts, word.FindAllString(part, -1))
		}
		return parts
	}
	words := word.FindAllString(text, -1)
	lettered := strings.ContainsAny(text, "NSEW")
	for i, w := range words {
		if i == 0 || !lettered || (isHemisphere(words[0]) && isHemisphere(w)) || (!isHemisphere(words[0]) && isHemisphere(words[i-1])) {
			parts = append(parts, nil)
		}
		parts[len(parts)-1] = append(parts[len(parts)-1], w)
	}
	return parts
}

func isHemisphere(word string) bool { return len(word) == 1 && strings.ContainsAny(word, "NSEW") }

func fromParts(parts [][]string) (Place, error) {
	if len(parts) < 2 || len(parts) > 3 {
		return Place{}, errors.New("it needs a latitude and a longitude")
	}
	var values [3]float64
	var letters [3]string
	for i, words := range parts {
		var err error
		if values[i], letters[i], err = angle(words); err != nil {
			return Place{}, err
		}
	}
	if strings.ContainsAny(letters[0], "EW") {
		values[0], values[1], letters[0], letters[1] = values[1], values[0], letters[1], letters[0]
	}
	switch {
	case strings.ContainsAny(letters[0], "EW") || strings.ContainsAny(letters[1], "NS") || letters[2] != "":
		return Place{}, errors.New("a latitude takes N or S and a longitude E or W")
	case !(math.Abs(values[0]) <= 90):
		return Place{}, errors.New("the latitude is beyond 90°")
	case !(math.Abs(values[1]) <= 180):
		return Place{}, errors.New("the longitude is beyond 180°")
	case !(values[2] >= -500 && values[2] <= 20_000):
		return Place{}, errors.New("the height must be from -500 to 20000 m")
	}
	return Place{values[0], values[1], values[2]}, nil
}

// angle reads degrees, minutes and seconds, and a hemisphere before or after them.
func angle(words []string) (degrees float64, hemisphere string, err error) {
	unit, negative := 1.0, false
	for _, w := range words {
		if isHemisphere(w) && hemisphere == "" {
			hemisphere = w
			continue
		}
		v, err := strconv.ParseFloat(w, 64)
		if err != nil || unit < 1.0/3601 || (unit < 1 && (v < 0 || v >= 60)) {
			return 0, "", fmt.Errorf("%q is not degrees, minutes or seconds", w)
		}
		negative = negative || w[0] == '-'
		degrees += math.Abs(v) * unit
		unit /= 60
	}
	if unit == 1 {
		return 0, "", errors.New("a figure is missing")
	}
	if negative || hemisphere == "S" || hemisphere == "W" {
		degrees = -degrees
	}
	return degrees, hemisphere, nil
}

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
