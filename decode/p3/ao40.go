package p3

import (
	"encoding/binary"
	"fmt"
	"regexp"
	"strconv"
	"time"
)

// The addresses in an AO-40 block of its clock and its command number.
const (
	clockAt   = 0x1A8
	commandAt = 0x1E0
)

// Clock returns the time in AO-40's digital channels, or zero if they hold none.
func Clock(block []byte) time.Time {
	c := block[clockAt:]
	day := int(binary.LittleEndian.Uint16(c[4:]))
	if c[0] > 99 || c[1] > 59 || c[2] > 59 || c[3] > 23 || day == 0 {
		return time.Time{}
	}
	return Day(day).Add(time.Duration(c[3])*time.Hour + time.Duration(c[2])*time.Minute +
		time.Duration(c[1])*time.Second + time.Duration(c[0])*10*time.Millisecond)
}

// SetClock is the inverse of [Clock].
func SetClock(block []byte, t time.Time) {
	t = t.UTC()
	copy(block[clockAt:], []byte{byte(t.Nanosecond() / 1e7), byte(t.Second()), byte(t.Minute()), byte(t.Hour())})
	binary.LittleEndian.PutUint16(block[clockAt+4:], uint16(dayNumber(t)))
}

// TelemetryBlock returns the A or E block of 256 channels, with the header that
// follows from them. An FEC frame carries the channels alone.
func TelemetryBlock(letter byte, channels []byte) []byte {
	block := Page()
	copy(block[HalfBytes:], channels)
	stamp := ""
	if t := Clock(block); !t.IsZero() {
		stamp = t.Format("2006-01-02  15:04:05")
	}
	copy(block, fmt.Sprintf("%c  %-33s%-22s#%04X", letter, "HI, THIS IS AMSAT OSCAR-40", stamp, binary.LittleEndian.Uint16(block[commandAt:])))
	return block
}

// WOD is whole-orbit data: one channel, sampled as the mean anomaly advances.
type WOD struct {
	// Channel is an address in a telemetry block.
	Channel int
	// Start is the orbit number's low byte times 256, plus the mean anomaly in
	// 256ths. The first sample is at the next multiple of Interval.
	Start, Interval int
	Samples         []byte
}

const wodSamples = 6 * LineBytes

var (
	wodHeader = regexp.MustCompile(`^[KLMN]  Whole Orbit Data .*Samples: *(\d+) .*Channel *: *#([0-9A-Fa-f]{4})`)
	wodStamps = regexp.MustCompile(`^Start *=.*#([0-9A-Fa-f]{4}) +(?:Last|End) *=.*#([0-9A-Fa-f]{4})`)
)

// ParseWOD reads a block of whole-orbit data.
func ParseWOD(block []byte) (WOD, bool) {
	if len(block) != BlockBytes {
		return WOD{}, false
	}
	head, stamps := wodHeader.FindSubmatch(block[:LineBytes]), wodStamps.FindSubmatch(block[BlockBytes-LineBytes:])
	if head == nil || stamps == nil {
		return WOD{}, false
	}
	number := func(digits []byte, base int) int {
		n, _ := strconv.ParseUint(string(digits), base, 16) // too large gives the largest
		return int(n)
	}
	w := WOD{Channel: number(head[2], 16), Start: number(stamps[1], 16), Interval: max(1, number(head[1], 10))}
	// A space is a valid sample, so the stamps must say how many there are.
	last := w.Start + (number(stamps[2], 16)-w.Start)&0xFFFF
	count := last/w.Interval - w.First()/w.Interval + 1
	w.Samples = block[LineBytes:][:max(0, min(count, wodSamples))]
	return w, true
}

// First returns the time of the first sample, in the manner of Start.
func (w WOD) First() int { return (w.Start + w.Interval - 1) / w.Interval * w.Interval }

// Block returns the block of a type letter, with the times of its first and last samples.
func (w WOD) Block(letter byte, start, last time.Time) []byte {
	stamp := func(word string, t time.Time, at int) string {
		return fmt.Sprintf("%-32s", fmt.Sprintf("%s %s %-5d #%04X", word, t.UTC().Format(time.TimeOnly), dayNumber(t), at&0xFFFF))
	}
	block := Page(fmt.Sprintf("%c  Whole Orbit Data V2.0   Samples: %-5dCaptured Channel: #%04X", letter, w.Interval, w.Channel))
	n := copy(block[LineBytes:][:wodSamples], w.Samples)
	copy(block[BlockBytes-LineBytes:], stamp("Start=", start, w.Start)+stamp("Last=", last, w.First()+(n-1)*w.Interval))
	return block
}
