package text

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"unicode/utf8"

	"golang.org/x/text/transform"
)

// MaxLineBytes is the longest line that [Lines] accepts. An hour of bits at
// 800 bit/s on one line takes under 3 MB.
const MaxLineBytes = 4 << 20

// ErrLineTooLong is the cause when a line is over [MaxLineBytes].
var ErrLineTooLong = fmt.Errorf("longer than the limit of %d MB; check that this is the right file", MaxLineBytes>>20)

// Lines reads a stream line by line as [NewReader] gives it, in the manner of [bufio.Scanner].
type Lines struct {
	scanner *bufio.Scanner
	number  int
}

// NewLines returns a reader of the lines of r.
func NewLines(r io.Reader) *Lines {
	scanner := bufio.NewScanner(&reader{source: bufio.NewReader(r), tidier: tidier{keepBytes: true}})
	scanner.Buffer(nil, MaxLineBytes+len("\n"))
	return &Lines{scanner: scanner}
}

// Scan moves to the next line. It returns false at the end or on an error.
func (l *Lines) Scan() bool {
	// After a line that was too long, a bufio.Scanner would hand on its start.
	if errors.Is(l.scanner.Err(), bufio.ErrTooLong) || !l.scanner.Scan() {
		return false
	}
	l.number++
	return true
}

// Text returns the present line, without its end.
func (l *Lines) Text() string {
	line := l.scanner.Text()
	if !utf8.ValidString(line) {
		line, _, _ = transform.String(&tidier{}, line) // it rejects no input
	}
	return line
}

// Verbatim is [Lines.Text] with any bytes that are not UTF-8 left as they came.
func (l *Lines) Verbatim() string { return l.scanner.Text() }

// Number returns the number of the present line, from 1.
func (l *Lines) Number() int { return l.number }

// Err returns what stopped [Lines.Scan], or nil if that was the end of the stream.
func (l *Lines) Err() error {
	err := l.scanner.Err()
	if errors.Is(err, bufio.ErrTooLong) {
		return fmt.Errorf("line %d is %w", l.number+1, ErrLineTooLong)
	}
	return err
}
