package framelog

import (
	"regexp"
	"strings"

	"birdwatch/decode/text"
)

const (
	// NotHex is the reason for a line that is in no form at all.
	NotHex         = "line that is not hex"
	impossibleDate = "line with an impossible date"
)

var (
	// loggedForm is the start of a line of a soundmodem's KISS log.
	loggedForm = regexp.MustCompile(`(?i)\bcmd=0 +len=\d+ +`)
	// timeColumnForm is whatever a spreadsheet may have made of a time, such as 45442.5 or 00:09.0.
	timeColumnForm = regexp.MustCompile(`^\w+[-/.: ].{1,40}$`)
)

// parseHexLine reads a frame that fills a line, or that follows a time or a soundmodem's heading.
// It gives a problem for any other line.
func parseHexLine(line string) (f pending, problem string) {
	const headingBytes = 60
	var err error
	f.bytes, err = text.ParseHex(strings.Trim(line, `"`))
	if err == nil {
		return f, ""
	}
	var digits string
	f.stamp, digits = cutTimeColumn(line)
	f.inTable = f.stamp.isWritten()
	if !f.inTable || strings.Contains(digits, "=") {
		heading := loggedForm.FindStringIndex(line[:min(len(line), headingBytes)])
		if heading == nil {
			return f, NotHex
		}
		digits = line[heading[1]:]
	}
	f.vouched = true // by the database, or the soundmodem
	f.bytes, err = text.ParseHex(digits)
	switch {
	case err != nil:
		return f, NotHex
	case f.stamp.impossible:
		return f, impossibleDate
	}
	return f, ""
}

// cutTimeColumn takes the first two columns of a SatNOGS export, also after a spreadsheet has had it.
func cutTimeColumn(line string) (s stamp, second string) {
	if end := strings.IndexAny(line, "|;\t"); end >= 0 {
		first := strings.Trim(line[:end], `" `)
		s = parseStamp(first)
		if s.problem != unreadableTime {
			return s, firstColumn(line[end:])
		}
	}
	s, before, after := findStamp(line)
	if s.isWritten() && strings.Trim(before, `"[`) == "" {
		return s, firstColumn(strings.TrimLeft(after, "]:"))
	}
	first, rest, found := strings.Cut(line, "|")
	if found && timeColumnForm.MatchString(strings.Trim(first, `" `)) {
		return stamp{problem: unreadableTime}, firstColumn(rest)
	}
	return stamp{}, ""
}

func firstColumn(columns string) string {
	const separators = "|,;\t\""
	columns = strings.TrimLeft(columns, separators+" ")
	if end := strings.IndexAny(columns, separators); end >= 0 {
		return columns[:end]
	}
	return columns
}
