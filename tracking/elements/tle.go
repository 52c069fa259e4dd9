package elements

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

const (
	lineLength = 69
	// maxName tells a name from a sentence of the prose around the sets.
	maxName = 32
)

var cardStart = regexp.MustCompile(`^[12] [0-9A-Za-z ][0-9 ]{3}[0-9][A-Za-z ] ?.{20}`)

func isCard(line string, number byte) bool { return line[0] == number && cardStart.MatchString(line) }

func (c *collector) twoLine(text string) {
	var name, first string
	firstLine := 0
	orphan := func() {
		if first != "" {
			c.add(firstLine, Set{}, errors.New("line 1 of a set has no line 2 after it"))
		}
		first = ""
	}
	for number, line := range c.lines(text) {
		line = strings.TrimSpace(line)
		switch {
		case line == "":
		case isCard(line, '1'):
			orphan()
			first = line
			firstLine = number
		case isCard(line, '2'):
			if first == "" {
				c.add(number, Set{}, errors.New("line 2 of a set has no line 1 before it"))
				continue
			}
			c.addCards(name, [2]string{first, line}, [2]int{firstLine, number})
			name = ""
			first = ""
		default:
			orphan()
			name = strings.TrimPrefix(line, "0 ")
			if len(name) > maxName || line[0] == '#' {
				name = ""
			}
		}
	}
	orphan()
}

func (c *collector) addCards(name string, cards [2]string, lines [2]int) {
	for i, card := range cards {
		if err := checkCard(card); err != nil {
			c.add(lines[i], Set{}, err)
			return
		}
	}
	set, err := FromLines(cards[0], cards[1])
	set.Name = name
	c.add(lines[0], set, err)
}

// checkCard verifies the checksum. A line that leaves it off is accepted.
func checkCard(card string) error {
	if len(card) < lineLength {
		return nil
	}
	sum := 0
	for _, b := range []byte(card[:lineLength-1]) {
		if b == '-' {
			sum++
		} else if b >= '0' && b <= '9' {
			sum += int(b - '0')
		}
	}
	if got := card[lineLength-1]; got != byte('0'+sum%10) {
		return fmt.Errorf("the checksum is %q and should be '%d': the line is damaged, so copy it again", got, sum%10)
	}
	return nil
}

var zeros = strings.NewReplacer(" ", "0")

// FromLines reads the two lines of a set, without regard to their checksums.
func FromLines(first, second string) (Set, error) {
	if min(len(first), len(second)) < lineLength-1 {
		return Set{}, fmt.Errorf("a line is under %d characters: it was cut, or its spaces were squeezed", lineLength)
	}
	norad, err := catalogueNumber(first[2:7])
	if other, _ := catalogueNumber(second[2:7]); err == nil && other != norad {
		err = fmt.Errorf("the two lines are of different satellites, %d and %d", norad, other)
	}
	number := func(name, field string) float64 {
		v, bad := strconv.ParseFloat(strings.TrimSpace(field), 64)
		if bad != nil && err == nil {
			err = fmt.Errorf("the %s %q is not a number", name, field)
		}
		return v
	}
	day := number("epoch", first[20:32])
	if err == nil && !(day >= 0 && day < 368) {
		err = fmt.Errorf("a year has no day %g", day)
	}
	return Set{
		NORAD:             norad,
		Epoch:             dayOfYear(int(number("year", first[18:20])), day),
		BStar:             number("drag term", first[53:54]+"."+zeros.Replace(first[54:59])+"e"+zeros.Replace(first[59:61])),
		InclinationDeg:    number("inclination", second[8:16]),
		RAANDeg:           number("node", second[17:25]),
		Eccentricity:      number("eccentricity", "."+zeros.Replace(second[26:33])),
		ArgPerigeeDeg:     number("argument of perigee", second[34:42]),
		MeanAnomalyDeg:    number("mean anomaly", second[43:51]),
		MeanMotionRevsDay: number("mean motion", second[52:63]),
	}, err
}

// catalogueNumber reads digits, or Alpha-5, in which a letter other than I and O stands for 10 to 33.
func catalogueNumber(field string) (int, error) {
	digits := strings.ToUpper(strings.TrimSpace(field))
	if len(digits) == 5 {
		if i := strings.IndexByte("ABCDEFGHJKLMNPQRSTUVWXYZ", digits[0]); i >= 0 {
			digits = strconv.Itoa(10+i) + digits[1:]
		}
	}
	n, err := strconv.ParseUint(digits, 10, 30)
	if err != nil {
		return 0, fmt.Errorf("%q is not a catalogue number", field)
	}
	return int(n), nil
}
