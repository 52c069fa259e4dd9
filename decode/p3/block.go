// Package p3 reads the 512-byte blocks of AMSAT's Phase 3 satellites.
package p3

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"strings"
	"time"

	"birdwatch/decode/crc"
	"birdwatch/decode/telemetry"
)

// A block is eight lines with no line ends.
const (
	BlockBytes = 512
	LineBytes  = 64
	// HalfBytes is the size of an FEC payload, and the offset of the channels in a block.
	HalfBytes = 256
	// Sync comes before each uncoded block, and Idle between blocks.
	Sync = 0x3915ED30
	Idle = 0x50
	// highlight is the bit that marks inverse text, and in an archive a doubtful block.
	highlight = 0x80
)

// SyncBytes returns the sync word as it is sent.
func SyncBytes() []byte { return []byte{Sync >> 24, Sync >> 16 & 0xFF, Sync >> 8 & 0xFF, Sync & 0xFF} }

// ErrCRC says that a block is damaged.
var ErrCRC = errors.New("CRC failed")

// Normalise returns the block from a record of 512, 514 or 518 bytes, and nil
// for any other size. Checked is set if the record had a CRC.
func Normalise(record []byte) (block []byte, checked bool, err error) {
	if len(record) == BlockBytes+6 {
		record = bytes.TrimPrefix(record, SyncBytes())
	}
	switch {
	case len(record) == BlockBytes:
		return record, false, nil
	case len(record) != BlockBytes+2:
		return nil, false, nil
	case crc.CCITT(record) != 0:
		return nil, false, ErrCRC
	}
	return record[:BlockBytes], true, nil
}

// Unflag takes an archive's marks off a block and says what they meant.
func Unflag(block []byte) (telemetry.Check, error) {
	first, second := block[0]&highlight != 0, block[1]&highlight != 0
	switch {
	case first && second:
		block[0], block[1] = block[0]&^highlight, block[1]&^highlight
		return telemetry.CheckNone, nil
	case first:
		return "", ErrCRC
	}
	return telemetry.CheckOK, nil
}

// Flag marks a block for an archive as one whose CRC is unknown.
func Flag(block []byte) { block[0], block[1] = block[0]|highlight, block[1]|highlight }

// Headed reports whether data begins as a block does: a capital letter and a space.
func Headed(data []byte) bool {
	return len(data) >= 2 && data[0]&^highlight >= 'A' && data[0]&^highlight <= 'Z' && data[1]&^highlight == ' '
}

// IsText reports whether the first line is printable throughout.
func IsText(data []byte) bool {
	for _, b := range data[:min(len(data), LineBytes)] {
		if b &^= highlight; b < ' ' || b > '~' {
			return false
		}
	}
	return true
}

// Text returns whole lines as text, and the stretches that are highlighted.
func Text(data []byte) (string, []telemetry.Span) {
	var out []byte
	var spans []telemetry.Span
	for ; len(data) >= LineBytes; data = data[LineBytes:] {
		for _, b := range bytes.TrimRight(data[:LineBytes], " \x00") {
			if last := len(spans) - 1; b&highlight != 0 && last >= 0 && spans[last].End == len(out) {
				spans[last].End++
			} else if b&highlight != 0 {
				spans = append(spans, telemetry.Span{Start: len(out), End: len(out) + 1})
			}
			if b &^= highlight; b < ' ' || b > '~' {
				b = '.'
			}
			out = append(out, b)
		}
		out = append(out, '\n')
	}
	return strings.TrimRight(string(out), "\n"), spans
}

// Page returns a block of the given lines.
func Page(lines ...string) []byte {
	block := bytes.Repeat([]byte{' '}, BlockBytes)
	for i, line := range lines[:min(len(lines), BlockBytes/LineBytes)] {
		copy(block[i*LineBytes:(i+1)*LineBytes], line)
	}
	return block
}

// Highlighted returns text with every character marked.
func Highlighted(text string) string {
	out := []byte(text)
	for i := range out {
		out[i] |= highlight
	}
	return string(out)
}

// Day returns the start of a day as AMSAT counts them, from 1978-01-01.
func Day(number int) time.Time { return time.Date(1978, 1, 1+number, 0, 0, 0, 0, time.UTC) }

// dayNumber is the inverse of [Day].
func dayNumber(t time.Time) int { return int(t.Sub(Day(0)) / (24 * time.Hour)) }

var (
	datedForm    = regexp.MustCompile(`(\d{4}-\d\d-\d\d) +(\d\d:\d\d:\d\d)`)
	numberedForm = regexp.MustCompile(`(\d\d):(\d\d):(\d\d) +(\d{1,5}) *$`)
)

// HeaderTime returns the time on the first line of a telemetry block, or zero.
// AO-40 writes a date there, and AO-10 and AO-13 a day number.
func HeaderTime(block []byte) time.Time {
	line := string(block[:LineBytes])
	if m := datedForm.FindStringSubmatch(line); m != nil {
		t, _ := time.Parse(time.DateTime, m[1]+" "+m[2]) // zero if it is no date
		return t
	}
	var hour, minute, second, day int
	if _, err := fmt.Sscanf(numberedForm.FindString(line), "%d:%d:%d %d", &hour, &minute, &second, &day); err != nil {
		return time.Time{}
	}
	return Day(day).Add(time.Duration(3600*hour+60*minute+second) * time.Second)
}
