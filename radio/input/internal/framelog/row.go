package framelog

import (
	"encoding/binary"
	"encoding/hex"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

const (
	// maxRowChars is far over any dump's width. It spares long hex lines the search for a text column.
	maxRowChars = 400
	// odDigits is the width of an offset from od and plain hexdump, whose words are little-endian.
	odDigits = 7
	// octalWordDigits is the width of a word from plain od.
	octalWordDigits = 6
)

var rowForm = regexp.MustCompile(`^(?:0[xX])?([[:xdigit:]]{1,8})h?(?:\s*([:>|])\s*|\s+|$)`)

// row is a line of a dump.
type row struct {
	// offset is as written, since its radix shows only from row to row.
	offset string
	// marked is set where punctuation follows the offset.
	marked bool
	// groupDigits is the width of the first group of digits.
	groupDigits int
	bytes       []byte
	// damaged is set where something that is neither hex nor its text column follows.
	damaged bool
}

// parseRow reads a line as a row if it can be one. It may be a plain line of hex as well.
func parseRow(line string) (r row, ok bool) {
	if len(line) > maxRowChars {
		return r, false
	}
	m := rowForm.FindStringSubmatch(line)
	if m == nil {
		return r, false
	}
	r.offset = m[1]
	r.marked = m[2] != ""
	r.readGroups(line[len(m[0]):])
	return r, len(r.bytes) > 0 || !r.marked && !r.damaged
}

// readGroups reads hex up to the end of the line, or to the column that shows it as text.
func (r *row) readGroups(rest string) {
	afterGap := false
	for rest != "" {
		end := strings.IndexAny(rest, " \t")
		if end < 0 {
			end = len(rest)
		}
		group, isGroup := r.parseGroup(rest[:end])
		// Text can look like hex, so a short row needs a gap before its column.
		if (afterGap || !isGroup || len(r.bytes) >= 4) && r.isShownBy(rest) {
			return
		}
		if !isGroup && rest[:end] != "-" { // some programs put a dash half way
			r.damaged = !afterGap && rest[0] != '|' || isCutShort(rest, r.groupDigits)
			return
		}
		if r.groupDigits == 0 {
			r.groupDigits = end
		}
		r.bytes = append(r.bytes, group...)
		next := strings.TrimLeft(rest[end:], " \t")
		gap := rest[end : len(rest)-len(next)]
		afterGap = gap != " "
		rest = next
	}
}

// isCutShort reports whether what is left of a row is the start of a group.
func isCutShort(rest string, groupDigits int) bool {
	_, err := strconv.ParseUint(rest, 16, 64)
	return err == nil && len(rest) < groupDigits
}

func (r *row) isFromOd() bool { return !r.marked && len(r.offset) == odDigits }

func (r *row) parseGroup(digits string) (group []byte, ok bool) {
	if r.groupDigits > 0 && len(digits) > r.groupDigits {
		return nil, false
	}
	if r.isFromOd() && len(digits) == octalWordDigits {
		word, err := strconv.ParseUint(digits, 8, 16)
		return binary.LittleEndian.AppendUint16(nil, uint16(word)), err == nil
	}
	group, err := hex.DecodeString(strings.TrimPrefix(digits, "0x"))
	if err != nil {
		return nil, false
	}
	if r.isFromOd() {
		slices.Reverse(group)
	}
	return group, true
}

// isShownBy reports whether a column is the row's bytes as text.
func (r *row) isShownBy(column string) bool {
	var shown []byte
	for _, b := range r.bytes {
		switch {
		case b < ' ' || b > '~':
			shown = append(shown, '.')
		case b != ' ':
			shown = append(shown, b)
		}
	}
	column = strings.ReplaceAll(column, " ", "")
	want := string(shown)
	return len(r.bytes) > 0 && (column == want || column == "|"+want+"|" || column == ">"+want+"<")
}

// begins reports whether the row is a dump's first. Without punctuation it must look
// unlike a plain line of hex that begins with zeros.
func (r *row) begins() bool {
	number := strings.TrimLeft(r.offset, "0")
	if r.marked {
		return number == "" || number == "1"
	}
	inBytes := r.groupDigits == 2 && len(r.offset) > 2
	return number == "" && len(r.bytes) > 0 && (inBytes || r.isFromOd())
}

// radixes are those that a first row's program may count in, the likeliest first.
func (r *row) radixes() []int {
	switch {
	case !r.isFromOd():
		return []int{16, 10}
	case r.groupDigits == 4:
		return []int{16, 8, 10}
	}
	return []int{8, 10, 16}
}
