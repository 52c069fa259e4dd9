// Package framelog reads frames from the text that programs and TNCs print: a
// line of hex each, hex dumps in rows, and monitor text. One file may mix them.
package framelog

import (
	"bytes"
	"cmp"
	"fmt"
	"regexp"
	"strings"
	"time"

	"birdwatch/decode/ax25"
	"birdwatch/decode/kiss"
)

// leastFrameBytes keeps a title such as "2024" from passing as a frame.
const leastFrameBytes = 7

var colourForm = regexp.MustCompile(`\x1b\[[\d;]*[A-Za-z]`)

// Frame is a frame that was found.
type Frame struct {
	Bytes []byte
	// Time is zero unless the text gives it beyond doubt.
	Time time.Time
	// Misdated is set where a time was written, and is of no use.
	Misdated bool
	// Vouched is set where the bytes are exactly those whose checksum another program found good.
	Vouched bool
	// InTable is set for a row with a column of time. Such rows may come in any order.
	InTable bool
	// Dumped is set for a dump, which may be of a whole file.
	Dumped bool
}

// Output takes what a [Reader] finds.
type Output interface {
	Frame(Frame)
	// Skipped says what was passed over on a line, which counts from 1.
	Skipped(reason string, line int)
}

// pending is a frame on its way out.
type pending struct {
	bytes                    []byte
	stamp                    stamp
	line                     int
	vouched, inTable, dumped bool
}

// heading is a monitor's header, with the text that has come for it.
type heading struct {
	monitored
	line int
	// given is set once its frame has gone out.
	given bool
}

// Reader takes a text line by line.
type Reader struct {
	// Live is for text that cannot be mended and read again. A bad time then costs no frame, and is not reported.
	Live bool

	out   Output
	line  int
	above timeAbove
	// heading and dump are the frame being read. Dire Wolf may print both for one frame.
	heading *heading
	dump    *dump
}

// NewReader returns a reader that is at the first line.
func NewReader(out Output) *Reader { return &Reader{out: out} }

// Line takes the next line, without its end. Verbatim is the same line with any
// bytes that are not UTF-8 as they came, since a TNC prints a frame's own.
func (r *Reader) Line(line, verbatim string) {
	r.line++
	line = strings.TrimSpace(StripColours(line))
	verbatim = StripColours(verbatim)
	if line == "" {
		r.Settle()
		return
	}
	if r.takeRow(line) {
		return
	}
	r.endDump()
	if !r.takeHeader(verbatim) && !r.takeText(line, verbatim) {
		r.takeOther(line)
	}
}

// Settle gives a frame that seems whole without waiting for the next line to show it.
func (r *Reader) Settle() {
	if r.dump != nil && r.dump.isComplete() {
		r.endDump()
	}
	h := r.heading
	if r.dump == nil && h != nil && (!h.textBelow || len(h.frame.Info) > 0) {
		r.giveHeading()
	}
}

// End gives the frame that is still held.
func (r *Reader) End() {
	r.endDump()
	r.giveHeading()
}

// StripColours removes the escape sequences with which Dire Wolf colours its text.
func StripColours(s string) string {
	if !strings.Contains(s, "\x1b") {
		return s
	}
	return colourForm.ReplaceAllString(s, "")
}

// IsMonitor reports whether a line has a monitor's header.
func IsMonitor(line string) bool {
	_, ok := parseMonitor(strings.TrimSpace(line))
	return ok
}

// BeginsDump reports whether a line is the first row of a dump.
func BeginsDump(line string) bool {
	first, ok := parseRow(strings.TrimSpace(line))
	return ok && first.begins() && !first.damaged
}

func (r *Reader) takeRow(line string) bool {
	if line == "*" && r.dump != nil {
		r.dump.repeating = true
		return true
	}
	next, ok := parseRow(line)
	switch {
	case !ok:
		return false
	case next.begins() && (!next.damaged || !r.wantsText()):
		r.endDump()
		r.dump = newDump(next)
		r.dump.line = r.line
		r.dump.stamp = r.above.forDump()
		return true
	case r.dump != nil && r.dump.owns(next):
		r.dump.add(next)
		return true
	}
	return false
}

func (r *Reader) endDump() {
	d := r.dump
	if d == nil {
		return
	}
	r.dump = nil
	d.dumped = true
	h := r.heading
	switch {
	case d.broken || d.repeating:
		r.giveHeading()
		r.out.Skipped(brokenDump, d.line)
	case h != nil && h.isDumpedIn(d.bytes):
		// The dump is the more exact of the two.
		d.stamp = cmp.Or(h.stamp, d.stamp)
		if !h.given {
			r.give(d.pending)
		}
		r.heading = nil
	case r.wantsText() && len(h.frame.Info) == 0:
		h.frame.Info = d.bytes
		r.giveHeading()
	default:
		r.giveHeading()
		r.give(d.pending)
	}
}

func (h *heading) isDumpedIn(data []byte) bool {
	dumped, err := ax25.Parse(data)
	sameEnds := err == nil && dumped.From == h.frame.From && dumped.To == h.frame.To
	return sameEnds && bytes.HasPrefix(dumped.Info, h.frame.Info[:min(len(h.frame.Info), len(dumped.Info))])
}

func (r *Reader) takeHeader(verbatim string) bool {
	line := strings.TrimLeft(verbatim, " \t")
	m, ok := parseMonitor(line)
	if !ok {
		return false
	}
	// Dire Wolf's explanation of a third-party packet repeats the packet inside it.
	if h := r.heading; h != nil && h.tagged && !m.tagged && bytes.Contains(h.frame.Info, unescape(line)) {
		return false
	}
	r.giveHeading()
	m.stamp = cmp.Or(m.stamp, r.above.forLine())
	r.heading = &heading{monitored: m, line: r.line}
	if !m.textBelow && !m.tagged { // only Dire Wolf goes on to dump it
		r.giveHeading()
	}
	return true
}

func (r *Reader) wantsText() bool { return r.heading != nil && r.heading.textBelow && !r.heading.given }

// takeText adds a line to the text under a header.
func (r *Reader) takeText(line, verbatim string) bool {
	if !r.wantsText() || strings.HasPrefix(line, "cmd:") {
		return false
	}
	f := &r.heading.frame
	if len(f.Info) > 0 && (isTimeAlone(line) || strings.HasPrefix(line, "*** ")) { // a TNC's own words
		return false
	}
	// Linux's monitor breaks the text into rows, each after its offset.
	piece, numbered := strings.CutPrefix(verbatim, fmt.Sprintf("%04X  ", len(f.Info)))
	if len(f.Info) > 0 && !numbered {
		f.Info = append(f.Info, '\r')
	}
	f.Info = append(f.Info, unescape(piece)...)
	if len(f.Info) > kiss.MaxFrameBytes {
		r.giveHeading()
	}
	return true
}

func (r *Reader) giveHeading() {
	h := r.heading
	if h == nil || h.given {
		return
	}
	h.given = true
	if h.problem != "" {
		r.out.Skipped(h.problem, h.line)
		return
	}
	r.give(pending{bytes: h.frame.Bytes(), stamp: h.stamp, line: h.line})
}

// takeOther takes a line of hex, a time for what follows, or words that are of no use.
func (r *Reader) takeOther(line string) {
	if strings.Trim(line, "-_=*,;\t\"") == "" { // a rule, or a spreadsheet's empty row
		return
	}
	if !isInDireWolfsDump(line) {
		r.giveHeading()
	}
	if line[0] == '#' {
		return
	}
	f, problem := parseHexLine(line)
	if problem == "" || problem == impossibleDate && r.Live {
		r.heading = nil
		f.line = r.line
		f.stamp = cmp.Or(f.stamp, r.above.forLine())
		r.give(f)
		return
	}
	if problem == NotHex && r.above.note(line) {
		return
	}
	r.out.Skipped(problem, r.line)
}

// isInDireWolfsDump knows the lines that come between a frame's text and its rows.
func isInDireWolfsDump(line string) bool {
	words := strings.Fields(line)
	isAddress := words[0] == "dest" || words[0] == "source" || words[0] == "digi"
	return isAddress || len(words) > 1 && strings.HasPrefix(words[1], "frame")
}

func (r *Reader) give(f pending) {
	switch {
	case len(f.bytes) < leastFrameBytes:
		r.out.Skipped("line too short for a frame", f.line)
		return
	case len(f.bytes) > kiss.MaxFrameBytes:
		r.out.Skipped(fmt.Sprintf("frame over the limit of %d kB", kiss.MaxFrameBytes>>10), f.line)
		return
	case f.stamp.problem != "" && !r.Live:
		r.out.Skipped(f.stamp.problem, f.line)
	}
	r.out.Frame(Frame{
		Bytes:    f.bytes,
		Time:     f.stamp.time,
		Misdated: f.stamp.problem != "",
		Vouched:  f.vouched,
		InTable:  f.inTable,
		Dumped:   f.dumped,
	})
}
