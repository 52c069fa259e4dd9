package elements

import (
	"bytes"
	"regexp"
	"strings"
)

// signs are the words, in any case, by which the form of a text is told.
type signs struct {
	// omm is the keyword MEAN_MOTION, and kvn is that with an equals sign after it.
	omm, kvn bool
	satNOGS  bool
	// spacedNumber and spacedMotion are headings as a person would write them.
	spacedNumber, spacedMotion bool
	amsat                      bool
}

var kvnMeanMotion = regexp.MustCompile(`MEAN_MOTION\s*=`)

// signsIn reads a text a part at a time, so as to make no copy of it in capitals.
func signsIn(text string) signs {
	const partBytes, overlapBytes = 64 << 10, 256
	var s signs
	var part []byte
	has := func(word string) bool { return bytes.Contains(part, []byte(word)) }
	for start := 0; start < len(text); start += partBytes {
		part = append(part[:0], text[start:min(len(text), start+partBytes+overlapBytes)]...)
		for i, b := range part {
			if b >= 'a' && b <= 'z' {
				part[i] = b - 'a' + 'A'
			}
		}
		s.omm = s.omm || has("MEAN_MOTION")
		s.kvn = s.kvn || has("=") && kvnMeanMotion.Match(part)
		s.satNOGS = s.satNOGS || has(`"TLE1"`)
		s.spacedNumber = s.spacedNumber || has("NORAD CAT ID")
		s.spacedMotion = s.spacedMotion || has("MEAN MOTION")
		s.amsat = s.amsat || has("EPOCH TIME:")
	}
	return s
}

// jsonStart returns the offset of the first line that opens an object or a list of them, or -1.
func jsonStart(text string) int {
	offset := 0
	for line := range strings.Lines(text) {
		indent := len(line) - len(strings.TrimLeft(line, " \t"))
		rest, isList := strings.CutPrefix(text[offset+indent:], "[")
		if isList {
			rest = strings.TrimSpace(rest[:min(len(rest), maxValueBytes)])
		}
		if strings.HasPrefix(rest, "{") {
			return offset
		}
		offset += len(line)
	}
	return -1
}
