package elements

import (
	"errors"
	"fmt"
	"io"
	"iter"
	"strings"
)

// ErrOverLimit is the cause of the only [Problem] of a text that is refused whole.
var ErrOverLimit = errors.New("over the limit")

// MaxSets is the most that one text may hold. It is several times the public catalogue.
const MaxSets = 200_000

const (
	maxBadSets = 10_000
	// maxMarks bounds the lines, and apart from them the commas or tags, each of which takes time to read.
	maxMarks = 4_000_000
	// maxPieceBytes bounds what a decoder holds at once: an object of JSON, or a tag or a text of XML.
	maxPieceBytes = 2 << 20
	// maxGapBytes bounds the JSON or XML from one good set to the next, since those forms are slow to read.
	maxGapBytes = 4 << 20
	// maxKeys bounds the keys in an object of JSON, and the tags and texts of XML from one set to the next.
	maxKeys = 10_000
	// maxDepth bounds XML's elements within each other.
	maxDepth = 32
	// What lies beyond these in a line, a key or a value, or a record is passed over.
	maxLineBytes  = 16 << 10
	maxValueBytes = 512 // [Format] may write a tiny figure with over 300 zeros
	maxRecordKeys = 256
)

func overLimit(limit int, what string) error {
	return fmt.Errorf("%w of %d %s: check that this is the right file, or use a smaller group of satellites",
		ErrOverLimit, limit, what)
}

// allow refuses the text if it has too many of something, and reports whether reading may go on.
func (c *collector) allow(line, count, limit int, what string) bool {
	if count > limit {
		c.refuse(line, overLimit(limit, what))
	}
	return !c.refused()
}

// allowMarks is allow for some characters, which are counted far faster than they are read.
func (c *collector) allowMarks(text, marks string, limit int, what string) bool {
	count := 0
	for _, mark := range marks {
		count += strings.Count(text, string(mark))
	}
	return c.allow(1, count, limit, what)
}

// gap follows how far a decoder has come since its last good set.
type gap struct {
	sets  int
	start int64
}

// allowGap refuses the text if it has gone on too long without a good set.
func (c *collector) allowGap(line int, g *gap, offset int64) {
	switch {
	case len(c.sets) > g.sets:
		*g = gap{sets: len(c.sets), start: offset}
	case offset-g.start > maxGapBytes:
		c.refuse(line, c.withFirstFault(overLimit(maxGapBytes>>20, "MB without a good set")))
	}
}

// withFirstFault adds to a refusal the likeliest clue to its cause.
func (c *collector) withFirstFault(refusal error) error {
	if len(c.problems) == 0 {
		return refusal
	}
	return fmt.Errorf("%w; the first fault is on %w", refusal, c.problems[0])
}

// lines yields a text's lines with their numbers, until the text is refused.
func (c *collector) lines(text string) iter.Seq2[int, string] {
	return func(yield func(int, string) bool) {
		number := 0
		for line := range strings.SplitSeq(text, "\n") {
			number++
			if c.refused() || !yield(number, line[:min(len(line), maxLineBytes)]) {
				return
			}
		}
	}
}

// clip shortens a huge key or value. Its mark keeps the start of one from passing for a number.
func clip(s string) string {
	if len(s) <= maxValueBytes {
		return s
	}
	return s[:maxValueBytes] + "..."
}

// window gives a decoder no more of a text than one piece may take.
type window struct {
	text      string
	read, end int
}

var errPieceTooLarge = overLimit(maxPieceBytes>>20, "MB in one object or tag")

// moveTo says where the next piece begins.
func (w *window) moveTo(offset int64) { w.end = min(len(w.text), int(offset)+maxPieceBytes) }

func (w *window) Read(p []byte) (int, error) {
	switch {
	case w.read == len(w.text):
		return 0, io.EOF
	case w.read >= w.end:
		return 0, errPieceTooLarge
	}
	n := copy(p, w.text[w.read:w.end])
	w.read += n
	return n, nil
}
