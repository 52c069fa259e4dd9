package place

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

var (
	word  = regexp.MustCompile(`[NSEW]|[^NSEW\s]+`)
	marks = strings.NewReplacer(
		"°", " ", "º", " ", "'", " ", `"`, " ", "′", " ", "″", " ", "’", " ", "”", " ", ":", " ",
		"−", "-", "\u00a0", " ")
	// innerComma may be a decimal one.
	innerComma  = regexp.MustCompile(`(\d),(\d)`)
	spacedComma = regexp.MustCompile(`,\s`)
	fourFigures = regexp.MustCompile(`^(-?\d+),(\d+),(-?\d+),(\d+)(,\d+)?$`)
)

// Parse reads a Maidenhead locator, or latitude, longitude and an optional height in metres.
// Angles may have N, S, E or W, minutes and seconds, and decimal commas.
// Where a comma could be a decimal one or not, the error gives both readings.
func Parse(text string) (Place, error) {
	upper := strings.ToUpper(strings.TrimSpace(text))
	if locatorForm.MatchString(upper) {
		return fromLocator(upper), nil
	}
	p, err := fromFigures(upper)
	if err != nil {
		const remedy = "write LAT,LON[,METRES] such as 52.81,6.40,10, or a locator such as JO32et"
		return Place{}, fmt.Errorf("%q is not a place: %w; %s", text, err, remedy)
	}
	return p, nil
}

// fromFigures decides what the commas are.
func fromFigures(text string) (Place, error) {
	bare, inMetres := strings.CutSuffix(text, "M")
	bare = marks.Replace(bare)
	if strings.Contains(bare, ";") {
		return withDecimalCommas(bare).place()
	}
	plain := withSeparatingCommas(bare)
	asPlain, notPlain := plain.place()
	if !innerComma.MatchString(bare) {
		return asPlain, notPlain
	}
	decimal := withDecimalCommas(bare)
	asDecimal, notDecimal := decimal.place()
	lostHeight := inMetres && len(decimal) < 3
	lostMinutes := strings.ContainsAny(text, "'′’:") && decimal.inDegrees()
	switch {
	case fourFigures.MatchString(bare):
		likely := fourFigures.ReplaceAllString(bare, "$1.$2,$3.$4$5")
		return Place{}, fmt.Errorf("its commas could be read two ways, so it needs decimal points, as in %s", likely)
	case notDecimal != nil && decimal.bothDecimal() && decimal.even() && !plain.even():
		return Place{}, notDecimal
	case notDecimal != nil || lostHeight || lostMinutes:
		return asPlain, notPlain
	case notPlain != nil && (decimal.bothDecimal() || decimal.lettered() || len(decimal) == 2):
		return asDecimal, nil
	case notPlain != nil:
		return Place{}, notPlain
	case plain.even() && (!plain.inDegrees() || !mixesCommas(text)):
		return asPlain, nil
	case !plain.even() && (decimal.lettered() || decimal.bothDecimal() && decimal.even()):
		return asDecimal, nil
	case !decimal.even():
		return asPlain, nil
	}
	return Place{}, fmt.Errorf("its commas could be read two ways, as %v or as %v", asDecimal, asPlain)
}

// mixesCommas reports whether only some commas have a space after them, which hints that the others are decimal.
func mixesCommas(text string) bool {
	return spacedComma.MatchString(text) && !strings.HasSuffix(text, "M")
}

// reading is one way to divide a text into latitude, longitude and height.
type reading []coordinate

// coordinate is the words of one: degrees, minutes, seconds and hemisphere.
type coordinate []string

func withSeparatingCommas(text string) reading {
	if !strings.Contains(text, ",") {
		return group(word.FindAllString(text, -1))
	}
	var r reading
	for part := range strings.SplitSeq(text, ",") {
		r = append(r, word.FindAllString(part, -1))
	}
	return r
}

func withDecimalCommas(text string) reading {
	for innerComma.MatchString(text) { // matches may overlap
		text = innerComma.ReplaceAllString(text, "$1.$2")
	}
	r := withSeparatingCommas(strings.ReplaceAll(text, ";", ","))
	if len(r) != 2 {
		return r
	}
	// In "52,81 6,40, 10" only the height is set off.
	if both := group(r[0]); len(both) == 2 && both.bothDecimal() {
		return append(both, r[1])
	}
	return r
}

// group divides words that have only spaces between them.
func group(words []string) reading {
	lettered := slices.ContainsFunc(words, isHemisphere)
	var r reading
	for i, w := range words {
		var begins bool
		switch {
		case i == 0:
			begins = true
		case !lettered:
			begins = len(words) <= 3 || isFractional(words[i-1])
		case isHemisphere(words[0]):
			begins = isHemisphere(w) || isFractional(words[i-1])
		default:
			begins = isHemisphere(words[i-1])
		}
		if begins {
			r = append(r, nil)
		}
		r[len(r)-1] = append(r[len(r)-1], w)
	}
	return r
}

func isHemisphere(word string) bool { return len(word) == 1 && strings.ContainsAny(word, "NSEW") }
func isFractional(word string) bool { return strings.Contains(word, ".") }

// both reports whether the latitude and the longitude pass a test.
func (r reading) both(test func(coordinate) bool) bool {
	return len(r) >= 2 && test(r[0]) && test(r[1])
}

func (r reading) bothDecimal() bool {
	return r.both(func(c coordinate) bool { return slices.ContainsFunc(c, isFractional) })
}

func (r reading) lettered() bool {
	return r.both(func(c coordinate) bool { return slices.ContainsFunc(c, isHemisphere) })
}

func (r reading) inDegrees() bool {
	return r.both(func(c coordinate) bool { return c.figures() == 1 })
}

// even reports whether latitude and longitude are written to the same unit, as people do write them.
func (r reading) even() bool { return len(r) >= 2 && r[0].figures() == r[1].figures() }

func (c coordinate) figures() int { return len(slices.DeleteFunc(slices.Clone(c), isHemisphere)) }

func (r reading) place() (Place, error) {
	if len(r) < 2 || len(r) > 3 {
		return Place{}, errors.New("it needs a latitude and a longitude")
	}
	var angles [3]angle
	for i, c := range r {
		a, err := c.angle()
		if err != nil {
			return Place{}, err
		}
		angles[i] = a
	}
	lat, lon, height := angles[0], angles[1], angles[2]
	if strings.ContainsAny(lat.hemisphere, "EW") {
		lat, lon = lon, lat
	}
	wrongSide := strings.ContainsAny(lat.hemisphere, "EW") || strings.ContainsAny(lon.hemisphere, "NS")
	switch {
	case wrongSide || height.hemisphere != "":
		return Place{}, errors.New("a latitude takes N or S and a longitude E or W")
	case !(math.Abs(lat.value) <= 90):
		return Place{}, errors.New("the latitude is beyond 90°")
	case !(math.Abs(lon.value) <= 180):
		return Place{}, errors.New("the longitude is beyond 180°")
	case !(height.value >= -500 && height.value <= 20_000):
		return Place{}, errors.New("the height must be from -500 to 20000 m")
	}
	return Place{LatDeg: lat.value, LonDeg: lon.value, HeightM: height.value}, nil
}

// angle is a signed figure, and the letter that it came with.
type angle struct {
	value      float64
	hemisphere string
}

// angle reads degrees, minutes and seconds, of which only the last may have a fraction.
func (c coordinate) angle() (angle, error) {
	var a angle
	var negative, complete bool
	figures := 0
	for _, w := range c {
		if isHemisphere(w) && a.hemisphere == "" {
			a.hemisphere = w
			continue
		}
		v, err := strconv.ParseFloat(w, 64)
		if err != nil || complete || figures > 0 && (v < 0 || v >= 60) {
			return angle{}, fmt.Errorf("%q is not degrees, minutes or seconds", w)
		}
		negative = negative || w[0] == '-'
		a.value += math.Abs(v) / math.Pow(60, float64(figures))
		figures++
		complete = figures == 3 || v != math.Trunc(v)
	}
	if figures == 0 {
		return angle{}, errors.New("a figure is missing")
	}
	if negative || a.hemisphere == "S" || a.hemisphere == "W" {
		a.value = -a.value
	}
	return a, nil
}
