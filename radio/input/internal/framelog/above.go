package framelog

import (
	"regexp"
	"strings"
)

// dumpHeadingLines is how many lines may lie between a time and the dump that it is for.
const dumpHeadingLines = 4

// timeLabelForm is what may come before a time on a line that is there to give it.
var timeLabelForm = regexp.MustCompile(`(?i)^[\W_]*(?:(?:time|timestamp|date|received|received at|rx)\W*)?$`)

// timeAbove is the latest time on a line without a frame. It serves one frame below.
type timeAbove struct {
	stamp stamp
	// leads is set where the time begins its line, unlike that in a title.
	leads      bool
	linesSince int
}

// note takes a line without a frame, and reports whether it was there to give a time.
func (a *timeAbove) note(line string) bool {
	a.linesSince++
	s, before, after := findStamp(line)
	if !s.isWritten() || isDamagedFrame(after) {
		return false
	}
	*a = timeAbove{stamp: s, leads: timeLabelForm.MatchString(before)}
	return a.leads
}

// forLine returns the time for a frame on the next line, if there is one.
func (a *timeAbove) forLine() stamp { return a.take(a.leads && a.linesSince == 0) }

// forDump is more lenient, since a dump has a heading of its own.
func (a *timeAbove) forDump() stamp { return a.take(a.linesSince <= dumpHeadingLines) }

func (a *timeAbove) take(applies bool) stamp {
	s := a.stamp
	*a = timeAbove{}
	if !applies {
		return stamp{}
	}
	return s
}

// isDamagedFrame tells what is left of a frame after its time from a program's remark.
func isDamagedFrame(after string) bool {
	if strings.IndexAny(strings.TrimLeft(after, `" `), "|,;\t") == 0 {
		return strings.Trim(after, "\" ,;\t") != ""
	}
	packed := strings.TrimLeft(strings.ReplaceAll(after, " ", ""), "]:")
	return len(packed)-len(strings.TrimLeft(packed, "0123456789abcdefABCDEF")) >= leastFrameBytes
}

func isTimeAlone(line string) bool {
	s, before, after := findStamp(line)
	return s.isWritten() && timeLabelForm.MatchString(before) && strings.Trim(after, " ]):") == ""
}
