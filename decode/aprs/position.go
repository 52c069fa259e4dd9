package aprs

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"birdwatch/decode/nmea"
)

var (
	plainForm      = regexp.MustCompile(`^(\d\d)([\d ]{2}\.[\d ]{2})([NSns]).(\d{3})([\d ]{2}\.[\d ]{2})([EWew]).`)
	compressedForm = regexp.MustCompile(`^[/\\A-Za-j]([!-{]{4})([!-{]{4})[!-~]...`)
	micEForm       = regexp.MustCompile(`^[0-9A-LP-Z]{3}[0-9LP-Z]{3}$`)
	// wordsForm is plain text, which fits the compressed form too: its first letter passes for a symbol's overlay.
	wordsForm = regexp.MustCompile(`^[A-Za-z ,.-]+$`)
	// sentenceForm takes a sentence that can hold a position, and its checksum if it has one.
	sentenceForm = regexp.MustCompile(`^\$([A-Z]{2}(?:RMC|GGA|GLL),[\w,.+-]*)(\*[[:xdigit:]]{2})?`)
)

// ambiguities are the spans left open by blanking the last digits of a latitude, from one to four.
var ambiguities = [...]string{"0.1 minute", "1 minute", "10 minutes", "1 degree"}

// fix is a position as a packet gives it. An angle that cannot be read is NaN.
type fix struct {
	latDeg, lonDeg float64
	// blankDigits is how many digits the sender has withheld.
	blankDigits int
}

func (f fix) describe(comment string) string {
	switch {
	case math.IsNaN(f.latDeg) || math.Abs(f.latDeg) > 90:
		return noPosition("invalid latitude", comment)
	case math.IsNaN(f.lonDeg) || math.Abs(f.lonDeg) > 180:
		return noPosition("invalid longitude", comment)
	case f.latDeg == 0 && f.lonDeg == 0: // what a tracker sends until its GPS has a fix
		return noPosition("no fix", comment)
	}
	words := fmt.Sprintf("position %s %s", withSide(f.latDeg, "N", "S"), withSide(f.lonDeg, "E", "W"))
	if f.blankDigits > 0 {
		words += fmt.Sprintf(" (ambiguous by %s)", ambiguities[f.blankDigits-1])
	}
	return words + " " + comment
}

func noPosition(why, comment string) string { return fmt.Sprintf("no position (%s) %s", why, comment) }

func withSide(deg float64, positive, negative string) string {
	if deg < 0 {
		return fmt.Sprintf("%.4f %s", -deg, negative)
	}
	return fmt.Sprintf("%.4f %s", math.Abs(deg), positive)
}

// position describes a plain or a compressed position and the comment after it.
func position(body string) string {
	if m := plainForm.FindStringSubmatch(body); m != nil {
		f := fix{
			latDeg:      signed(angle(m[1], m[2]), strings.EqualFold(m[3], "S")),
			lonDeg:      signed(angle(m[4], m[5]), strings.EqualFold(m[6], "W")),
			blankDigits: strings.Count(m[2], " "),
		}
		return f.describe(body[len(m[0]):])
	}
	m := compressedForm.FindStringSubmatch(body)
	if m == nil || wordsForm.MatchString(m[0]) {
		return ""
	}
	southward := base91(m[1])
	eastward := base91(m[2])
	if southward == 0 && eastward == 0 {
		return noPosition("no fix", body[len(m[0]):])
	}
	return fix{latDeg: 90 - southward/380926, lonDeg: eastward/190463 - 180}.describe(body[len(m[0]):])
}

// angle reads degrees, and minutes written as MM.MM whose last digits may be blank.
func angle(degrees, minutes string) float64 {
	digits := strings.TrimRight(strings.ReplaceAll(minutes, ".", ""), " ")
	whole, badDegrees := strconv.Atoi(degrees)
	hundredths, badMinutes := strconv.Atoi((digits + "0000")[:4])
	if badDegrees != nil || badMinutes != nil || hundredths >= 6000 {
		return math.NaN()
	}
	return float64(whole) + float64(hundredths)/6000
}

func signed(deg float64, negative bool) float64 {
	if negative {
		return -deg
	}
	return deg
}

func base91(digits string) (n float64) {
	for _, d := range []byte(digits) {
		n = n*91 + float64(d-'!')
	}
	return n
}

// micE finds the latitude and three flags in the destination address.
func micE(to, body string) string {
	const fixedLength = 8
	if !micEForm.MatchString(to) || len(body) < fixedLength {
		return ""
	}
	digits := strings.Map(micEDigit, to)
	isNorth, isPast100, isWest := to[3] >= 'P', to[4] >= 'P', to[5] >= 'P'
	f := fix{
		latDeg:      signed(angle(digits[:2], digits[2:]), !isNorth),
		lonDeg:      signed(micELongitude(body, isPast100), isWest),
		blankDigits: strings.Count(digits[2:], " "),
	}
	return f.describe(body[fixedLength:])
}

func micEDigit(c rune) rune {
	switch {
	case c == 'K', c == 'L', c == 'Z':
		return ' '
	case c >= 'P':
		return c - 'P' + '0'
	case c >= 'A':
		return c - 'A' + '0'
	}
	return c
}

// micELongitude reads the first three bytes. Small degrees and minutes are sent
// as large ones, which keeps them printable, so a byte under that range is no number.
func micELongitude(body string, isPast100 bool) float64 {
	const bias = 28
	degrees := int(body[0]) - bias
	minutes := int(body[1]) - bias
	hundredths := int(body[2]) - bias
	if degrees < 10 || degrees > 99 || minutes < 10 || minutes > 69 || hundredths < 0 || hundredths > 99 {
		return math.NaN()
	}
	switch {
	case !isPast100:
	case degrees >= 90:
		degrees -= 90
	case degrees >= 80:
		degrees += 20
	default:
		degrees += 100
	}
	return float64(degrees) + float64(minutes%60)/60 + float64(hundredths)/6000
}

// rawNMEA describes a GPS receiver's own sentence.
func rawNMEA(info string) string {
	m := sentenceForm.FindStringSubmatch(info)
	if m == nil {
		return ""
	}
	sentence, comment := m[0], info[len(m[0]):]
	if m[2] == "" { // the frame's own checksum has covered it
		sentence = nmea.Sentence(m[1])
	}
	parsed, err := nmea.Parse(sentence)
	switch {
	case err != nil:
		return noPosition("bad NMEA checksum", comment)
	case !parsed.HasPosition:
		return noPosition("no fix", comment)
	}
	return fix{latDeg: parsed.LatDeg, lonDeg: parsed.LonDeg}.describe(comment)
}
