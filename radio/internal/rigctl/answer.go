package rigctl

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"birdwatch/decode/text"
)

// maxNumber is above any frequency in hertz.
const maxNumber = 1e13

// refusal is the code of a report in place of what was asked for. The link itself is sound.
type refusal string

const (
	// Hamlib's codes for a value or a command that the device does not take.
	invalidParameter refusal = "-1"
	noSuchFunction   refusal = "-4"
	notAvailable     refusal = "-11"
	// gqrxError is the only error that Gqrx has.
	gqrxError refusal = "1"
	// successWithoutValue is a report of success where a value was asked for.
	successWithoutValue refusal = "0"
)

func (r refusal) Error() string {
	if r.lacking() {
		return fmt.Sprintf("Hamlib error %s: the device does not take this command or value", string(r))
	}
	return fmt.Sprintf("Hamlib error %s; check the device and its cable", string(r))
}

func (r refusal) lacking() bool {
	switch r {
	case invalidParameter, noSuchFunction, notAvailable, gqrxError, successWithoutValue:
		return true
	default:
		return false
	}
}

// IsRefusal reports whether the daemon answered, but with an error.
func IsRefusal(err error) bool {
	_, is := errors.AsType[refusal](err)
	return is
}

// IsLacking reports whether the device lacks what was asked for, as opposed to having failed.
func IsLacking(err error) bool {
	r, is := errors.AsType[refusal](err)
	return is && r.lacking()
}

// readAnswer reads count lines, or the report of success if count is 0.
func readAnswer(from *bufio.Reader, count int) ([]string, error) {
	var lines []string
	for {
		raw, err := from.ReadSlice('\n')
		if errors.Is(err, io.EOF) {
			return nil, io.ErrUnexpectedEOF
		} else if err != nil {
			return nil, err
		}
		line := strings.TrimSpace(string(raw))
		code, isReport := strings.CutPrefix(line, "RPRT ")
		switch {
		case isReport && code == "0" && count == 0:
			return nil, nil
		case isReport:
			return nil, refusal(text.Clean(code))
		case count == 0:
			return nil, foreign(line)
		}
		lines = append(lines, line)
		if len(lines) == count {
			return lines, nil
		}
	}
}

func foreign(line string) error { return fmt.Errorf("the answer %.40q is not Hamlib's", line) }

func parseNumbers(lines []string) ([]float64, error) {
	var numbers []float64
	for _, line := range lines {
		// The daemon writes numbers in its own locale.
		n, err := strconv.ParseFloat(strings.ReplaceAll(line, ",", "."), 64)
		if err != nil || math.IsNaN(n) || math.Abs(n) >= maxNumber {
			return nil, foreign(line)
		}
		numbers = append(numbers, n)
	}
	return numbers, nil
}
