package text

import (
	"strings"
	"unicode"
)

// Clean makes s safe for one line of a terminal. Tabs and line ends become
// spaces. Control characters (C0, DEL and C1) and invisible formatting such as
// bidi overrides are dropped, and bytes that are not UTF-8 become U+FFFD.
func Clean(s string) string { return strings.Map(safe, s) }

// CleanLines is [Clean] for several lines: each line end of any kind becomes "\n".
func CleanLines(s string) string {
	return strings.Map(func(r rune) rune {
		if r == '\n' || r == '\r' {
			return '\n'
		}
		return safe(r)
	}, strings.ReplaceAll(s, "\r\n", "\n"))
}

func safe(r rune) rune {
	switch {
	case r >= ' ' && r <= '~':
		return r
	case r == '\t', r == '\n', r == '\r':
		return ' '
	case unicode.In(r, unicode.Cc, unicode.Cf, unicode.Zl, unicode.Zp):
		return -1
	}
	return r
}
