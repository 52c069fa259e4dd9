// Package aprs puts APRS packets into words: positions (plain, compressed and
// Mic-E), messages, status and telemetry, by the APRS Protocol Reference 1.0.1.
package aprs

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"birdwatch/decode/ax25"
	"birdwatch/decode/text"
)

var (
	plainForm      = regexp.MustCompile(`^(\d\d)([\d ]{2}\.[\d ]{2})([NS]).(\d{3})([\d ]{2}\.[\d ]{2})([EW]).`)
	compressedForm = regexp.MustCompile(`^[/\\A-Za-j]([!-{]{4})([!-{]{4})....`)
	micEForm       = regexp.MustCompile(`^[0-9A-LP-Z]{3}[0-9LP-Z]{3}$`)
)

// Describe returns a packet in words, or "" if it is not APRS that we read.
func Describe(f ax25.Frame) string {
	if f.Type != ax25.UI || f.PID != ax25.NoLayer3 || len(f.Info) < 2 {
		return ""
	}
	return strings.TrimSpace(text.Clean(describe(f.To.Call, f.Info[0], string(f.Info[1:]))))
}

func describe(to string, kind byte, body string) string {
	const stampLength, addresseeLength = 7, 9
	switch {
	case kind == '!' || kind == '=':
		return position(body)
	case (kind == '/' || kind == '@') && len(body) > stampLength:
		return position(body[stampLength:])
	case kind == '`' || kind == '\'':
		return micE(to, body)
	case kind == ':' && len(body) > addresseeLength && body[addresseeLength] == ':':
		message, _, _ := strings.Cut(body[addresseeLength+1:], "{")
		return fmt.Sprintf("message to %s: %s", strings.TrimSpace(body[:addresseeLength]), message)
	case kind == '>':
		return "status: " + body
	case kind == 'T' && body[0] == '#':
		return "telemetry, uncalibrated: " + strings.ReplaceAll(body[1:], ",", " ")
	}
	return ""
}

func position(body string) string {
	if m := plainForm.FindStringSubmatch(body); m != nil {
		angle := func(degrees, minutes string, negative bool) float64 {
			d, _ := strconv.ParseFloat(degrees, 64) // the pattern allows only digits
			m, _ := strconv.ParseFloat(strings.ReplaceAll(minutes, " ", "0"), 64)
			return signed(d+m/60, negative)
		}
		return place(angle(m[1], m[2], m[3] == "S"), angle(m[4], m[5], m[6] == "W"), body[len(m[0]):])
	}
	if m := compressedForm.FindStringSubmatch(body); m != nil {
		return place(90-base91(m[1])/380926, base91(m[2])/190463-180, body[len(m[0]):])
	}
	return ""
}

func base91(digits string) (n float64) {
	for _, d := range []byte(digits) {
		n = n*91 + float64(d-33)
	}
	return n
}

// micE finds the latitude and three flags in the destination address.
func micE(to, body string) string {
	const fixedLength = 8
	if !micEForm.MatchString(to) || len(body) < fixedLength {
		return ""
	}
	digits := 0.0
	for _, c := range []byte(to) {
		digit := max(strings.IndexByte("0123456789", c), strings.IndexByte("ABCDEFGHIJ", c), strings.IndexByte("PQRSTUVWXY", c), 0)
		digits = digits*10 + float64(digit)
	}
	lat := math.Floor(digits/1e4) + math.Mod(digits, 1e4)/6000
	degrees := int(body[0]) - 28
	if to[4] >= 'P' {
		degrees += 100
	}
	if degrees >= 190 {
		degrees -= 190
	} else if degrees >= 180 {
		degrees -= 80
	}
	lon := float64(degrees) + float64((int(body[1])-28)%60)/60 + float64(int(body[2])-28)/6000
	return place(signed(lat, to[3] < 'P'), signed(lon, to[5] >= 'P'), body[fixedLength:])
}

func signed(v float64, negative bool) float64 {
	if negative {
		return -v
	}
	return v
}

func place(latDeg, lonDeg float64, comment string) string {
	if math.Abs(latDeg) > 90 || math.Abs(lonDeg) > 180 {
		return ""
	}
	ns, ew := "N", "E"
	if latDeg < 0 {
		ns = "S"
	}
	if lonDeg < 0 {
		ew = "W"
	}
	return fmt.Sprintf("position %.4f %s %.4f %s %s", math.Abs(latDeg), ns, math.Abs(lonDeg), ew, comment)
}
