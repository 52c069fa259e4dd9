package input

import (
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"time"

	"birdwatch/decode/bitstream"
	"birdwatch/decode/kiss"
	"birdwatch/decode/telemetry"
	"birdwatch/decode/text"
)

const (
	// leastFrameBytes keeps a title such as "2024" from passing as a frame.
	leastFrameBytes = 7
	// maxSortedBytes bounds the frames held to be put in order of time.
	maxSortedBytes = 32 << 20
)

var (
	// stampedForm is a SatNOGS export, also after a spreadsheet has had it.
	stampedForm = regexp.MustCompile(`^"?(\d{4}[-/]\d\d[-/]\d\d)[ Tt](\d\d:\d\d:\d\d(?:\.\d+)?)[Zz]?"?\s*[|,;\t]\s*"?([^|,;\t"]*)`)
	// misdatedForm is one whose time a spreadsheet has rewritten. Day and month cannot be told apart there.
	misdatedForm = regexp.MustCompile(`^"?\w+[-/. ][^|]{1,30}\|[[:xdigit:]]{14}`)
	// loggedForm is a line of a soundmodem's KISS log.
	loggedForm = regexp.MustCompile(`(?i)\bcmd=0 +len=\d+ +(.*)`)
)

func skipLine(lines *text.Lines, out frameSink, reason string) {
	out.Skipped(Skip{reason, fmt.Sprintf("line %d", lines.Number())})
}

func readHex(from io.Reader, out frameSink) error {
	var stamped []telemetry.Frame
	held := 0
	flush := func() { // SatNOGS gives the newest first
		slices.SortStableFunc(stamped, func(a, b telemetry.Frame) int { return a.Time.Compare(b.Time) })
		for _, f := range stamped {
			out.put(f)
		}
		stamped, held = nil, 0
	}
	defer flush()
	lines := text.NewLines(from)
	for lines.Scan() {
		line := strings.TrimSpace(lines.Text())
		if line == "" || line[0] == '#' {
			continue
		}
		switch f, problem := parseHexLine(line); {
		case problem != "":
			skipLine(lines, out, problem)
		case f.Time.IsZero():
			out.put(f)
		default:
			if stamped, held = append(stamped, f), held+len(f.Bytes)+100; held > maxSortedBytes {
				flush()
			}
		}
	}
	return lines.Err()
}

func parseHexLine(line string) (f telemetry.Frame, problem string) {
	f.Check = telemetry.CheckNone
	var err error
	// The database, and the soundmodem, vouch for their frames.
	if m := stampedForm.FindStringSubmatch(line); m != nil {
		if f.Time, err = time.Parse(time.DateTime, strings.ReplaceAll(m[1], "/", "-")+" "+m[2]); err != nil {
			return f, "line with an impossible date"
		}
		line, f.Check = m[3], telemetry.CheckOK
	} else if misdatedForm.MatchString(line) {
		return f, "line whose time is not written like 2024-05-30 12:00:00"
	} else if m := loggedForm.FindStringSubmatch(line[:min(len(line), 60)]); m != nil {
		line, f.Check = line[min(len(line), 60)-len(m[1]):], telemetry.CheckOK
	}
	switch f.Bytes, err = text.ParseHex(strings.Trim(line, `"`)); {
	case err != nil:
		return f, "line that is not hex"
	case len(f.Bytes) < leastFrameBytes:
		return f, "line too short for a frame"
	case len(f.Bytes) > kiss.MaxFrameBytes:
		return f, fmt.Sprintf("frame over the limit of %d kB", kiss.MaxFrameBytes>>10)
	}
	return f, ""
}

// bitsOf returns a line's bits, a byte each, or nil if it holds anything else.
func bitsOf(line string) (bits []byte) {
	for _, r := range line {
		switch r {
		case '0', '1':
			bits = append(bits, byte(r-'0'))
		case ' ', '\t', '\n', ',':
		default:
			return nil
		}
	}
	return bits
}

func readBits(from io.Reader, out frameSink) error {
	var finder bitstream.Finder
	put := func(bits []byte) {
		for _, frame := range finder.Write(bits) {
			out.put(telemetry.Frame{Bytes: frame, Check: telemetry.CheckOK})
		}
	}
	defer put(nil)
	lines := text.NewLines(from)
	for lines.Scan() {
		if bits := bitsOf(lines.Text()); bits != nil {
			put(bits)
		} else if strings.TrimSpace(lines.Text()) != "" {
			skipLine(lines, out, "line that is not 0s and 1s")
		}
	}
	return lines.Err()
}
