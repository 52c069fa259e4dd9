package input

import (
	"bytes"
	"slices"
	"strings"
	"unicode"

	"birdwatch/decode/kiss"
	"birdwatch/decode/p3"
	"birdwatch/decode/text"
	"birdwatch/radio/audio"
	"birdwatch/radio/input/internal/framelog"
)

// format is what a file holds, in words for the operator.
type format string

const (
	formatUnknown format = ""
	formatAudio   format = "audio"
	formatKISS    format = "KISS"
	formatArchive format = "P3 archive"
	formatRecords format = "P3 blocks"
	formatBits    format = "0/1 text"
	formatHex     format = "hex lines"
	formatDump    format = "hex dump"
	formatMonitor format = "monitor text"
)

func (f format) canBeLive() bool {
	return slices.Contains([]format{formatKISS, formatRecords, formatHex, formatDump, formatMonitor}, f)
}

// sniff tells a format by content, never by name.
func sniff(head []byte) format {
	switch {
	case audio.IsRecording(head):
		return formatAudio
	case slices.ContainsFunc(new(p3.Framer).Write(head), func(f p3.Framed) bool { return f.Checked }):
		return formatRecords
	case isKISS(head):
		return formatKISS
	case isArchive(head):
		return formatArchive
	}
	return sniffText(framelog.StripColours(text.Decode(head)))
}

func sniffText(head string) format {
	var bits, others, odd int
	hasDump := false
	for line := range strings.Lines(head) {
		// A monitor prints a frame's bytes whatever they are.
		if framelog.IsMonitor(line) {
			return formatMonitor
		}
		hasDump = hasDump || framelog.BeginsDump(line)
		if digits := bitsOf(line); len(digits) > 0 {
			bits += len(digits)
			continue
		}
		for _, r := range line {
			others++
			if unicode.IsControl(r) && !unicode.IsSpace(r) {
				odd++
			}
		}
	}
	switch {
	case 50*odd > others:
		return formatUnknown
	case bits > 0 && bits >= others/2:
		return formatBits
	case hasDump:
		return formatDump
	}
	return formatHex
}

// isKISS allows a TNC's banner before the first frame.
func isKISS(head []byte) bool {
	banner, rest, found := bytes.Cut(head, []byte{kiss.FEND})
	if !found || bytes.ContainsFunc(banner, func(r rune) bool { return r > '~' }) || isArchive(head) {
		return false
	}
	for len(rest) > 0 && rest[0] == kiss.FEND {
		rest = rest[1:]
	}
	if len(banner) == 0 {
		return len(rest) == 0 || rest[0] < 16 || rest[0]&15 == kiss.Data || rest[0] == 0xDB
	}
	return len(rest) > 0 && rest[0] < 10 && bytes.Contains(rest, []byte{kiss.FEND}) && !bytes.Contains(banner, []byte{0})
}

// isArchive wants at least half of the blocks to begin as blocks do. A text file has line ends where they have none.
func isArchive(head []byte) bool {
	blocks, headed := len(head)/p3.BlockBytes, 0
	for i := range blocks {
		if block := head[i*p3.BlockBytes:]; p3.Headed(block) && (block[0]&0x7F == 'D' || block[0] == 'X' || p3.IsText(block[:16])) {
			headed++
		}
	}
	isLines := bytes.Count(head, []byte{'\n'}) > 0 && !bytes.ContainsFunc(head, func(r rune) bool { return r > '~' || r < '\t' })
	return headed > 0 && 2*headed >= blocks && (!isLines || headed == blocks && len(head)%p3.BlockBytes == 0)
}
