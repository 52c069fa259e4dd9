// Package nmea reads position and time from NMEA 0183 sentences: GGA, RMC, GLL and ZDA.
package nmea

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"
)

// Fix is what one sentence says. A receiver without a fix gives none of it.
type Fix struct {
	LatDeg, LonDeg, HeightM float64
	HasPosition, HasHeight  bool
	// Time is zero unless the sentence has a date.
	Time time.Time
}

// ErrChecksum is the cause when a sentence is damaged or is not NMEA.
var ErrChecksum = errors.New("not an NMEA sentence with a good checksum")

// Sentence puts the dollar sign and the checksum round a body such as "GPGLL,...".
func Sentence(body string) string {
	var sum byte
	for _, b := range []byte(body) {
		sum ^= b
	}
	return fmt.Sprintf("$%s*%02X", body, sum)
}

// Parse reads a sentence, skipping anything before its dollar sign. One of another type gives an empty Fix.
func Parse(line string) (Fix, error) {
	start := max(0, strings.LastIndexByte(line, '$'))
	line = strings.TrimSpace(line[start:])
	body, _, _ := strings.Cut(strings.TrimPrefix(line, "$"), "*")
	if !strings.EqualFold(Sentence(body), line) || len(body) < 5 {
		return Fix{}, ErrChecksum
	}
	var f [12]string
	copy(f[:], strings.Split(body, ","))
	var fix Fix
	switch body[2:5] {
	case "GGA":
		fix.position(f[2:6], f[6] != "0" && f[6] != "")
		height, err := strconv.ParseFloat(f[9], 64)
		if fix.HasPosition && err == nil && math.Abs(height) < 1e9 {
			fix.HeightM, fix.HasHeight = height, true
		}
	case "RMC":
		if fix.position(f[3:7], f[2] == "A"); fix.HasPosition {
			fix.Time, _ = time.Parse("020106 150405", f[9]+" "+f[1]) // zero if absent
		}
	case "GLL":
		fix.position(f[1:5], f[6] != "V")
	case "ZDA":
		fix.Time, _ = time.Parse("02012006 150405", f[2]+f[3]+f[4]+" "+f[1])
	}
	return fix, nil
}

func (f *Fix) position(fields []string, valid bool) {
	lat, lon := angle(fields[0], fields[1], "N", "S"), angle(fields[2], fields[3], "E", "W")
	if valid && math.Abs(lat) <= 90 && math.Abs(lon) <= 180 {
		f.LatDeg, f.LonDeg, f.HasPosition = lat, lon, true
	}
}

// angle reads degrees and minutes run together, and gives NaN for anything else.
func angle(figure, side, positive, negative string) float64 {
	v, err := strconv.ParseFloat(figure, 64)
	if err != nil || v < 0 || math.Mod(v, 100) >= 60 || side != positive && side != negative {
		return math.NaN()
	}
	if v = math.Floor(v/100) + math.Mod(v, 100)/60; side == negative {
		return -v
	}
	return v
}
