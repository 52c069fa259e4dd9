package export

import (
	"fmt"
	"math"
	"strconv"
	"time"
	"unicode"
	"unicode/utf8"
)

// object builds a JSON object in a buffer that is used again. encoding/json
// would sort the channels, losing the order of the frame, and allocate for each.
type object struct{ buf []byte }

func (o *object) begin() { o.buf = append(o.buf[:0], '{') }
func (o *object) close() { o.buf = append(o.buf, '}') }

func (o *object) key(name string) {
	if o.buf[len(o.buf)-1] != '{' {
		o.buf = append(o.buf, ',')
	}
	o.buf = append(appendString(o.buf, name), ':')
}

func (o *object) open(name string) {
	o.key(name)
	o.buf = append(o.buf, '{')
}

func (o *object) text(name, s string) {
	o.key(name)
	o.buf = appendString(o.buf, s)
}

func (o *object) optional(name, s string) {
	if s != "" {
		o.text(name, s)
	}
}

func (o *object) integer(name string, n int64) {
	o.key(name)
	o.buf = strconv.AppendInt(o.buf, n, 10)
}

func (o *object) fixed(name string, x float64, decimals int) {
	if finite(x) {
		o.key(name)
		o.buf = strconv.AppendFloat(o.buf, x, 'f', decimals, 64)
	}
}

func (o *object) time(name string, t time.Time) {
	if !t.IsZero() {
		o.key(name)
		o.buf = append(t.UTC().AppendFormat(append(o.buf, '"'), timeLayout), '"')
	}
}

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }

// appendNumber writes a reading, or null for none. Twelve digits are more than
// any sensor has, and keep 0.1*3 from printing as 0.30000000000000004.
func appendNumber(buf []byte, x float64) []byte {
	switch {
	case !finite(x):
		return append(buf, "null"...)
	case x == math.Trunc(x) && math.Abs(x) < 1<<53:
		return strconv.AppendInt(buf, int64(x), 10)
	}
	return strconv.AppendFloat(buf, x, 'g', 12, 64)
}

// appendString quotes s. It escapes DEL and the C1 controls as well, which JSON
// allows bare but a terminal would obey.
func appendString(buf []byte, s string) []byte {
	buf = append(buf, '"')
	for _, r := range s {
		switch {
		case r == '"' || r == '\\':
			buf = append(buf, '\\', byte(r))
		case r >= ' ' && r <= '~':
			buf = append(buf, byte(r))
		case r == '\n':
			buf = append(buf, '\\', 'n')
		case unicode.IsControl(r):
			buf = fmt.Appendf(buf, `\u%04x`, r)
		default:
			buf = utf8.AppendRune(buf, r)
		}
	}
	return append(buf, '"')
}
