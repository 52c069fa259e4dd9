package input

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"birdwatch/decode/bitstream"
	"birdwatch/decode/kiss"
	"birdwatch/decode/telemetry"
	"birdwatch/decode/text"
	"birdwatch/radio/input/internal/framelog"
)

// maxSortedBytes bounds the frames held to be put in order of time.
const maxSortedBytes = 32 << 20

func (s frameSink) skipLine(reason string, line int) {
	s.Skipped(Skip{Reason: reason, Where: fmt.Sprintf("line %d", line)})
}

// readLog reads hex lines, hex dumps and monitor text.
func readLog(from io.Reader, sniffed format, out frameSink) error {
	found := &logOutput{out: out, format: sniffed}
	log := framelog.NewReader(found)
	log.Live = out.origin == telemetry.OriginLive
	lines := text.NewLines(from)
	for lines.Scan() {
		log.Line(lines.Text(), lines.Verbatim())
		if log.Live {
			log.Settle()
			found.flush()
		}
	}
	log.End()
	found.flush()
	return lines.Err()
}

// logOutput hands on a log's frames, and puts those of a table in order: SatNOGS gives the newest first.
type logOutput struct {
	out       frameSink
	format    format
	held      []telemetry.Frame
	heldBytes int
}

func (o *logOutput) Skipped(reason string, line int) {
	if reason == framelog.NotHex && o.format != formatHex {
		reason = "line with no frame in it"
	}
	o.out.skipLine(reason, line)
}

func (o *logOutput) Frame(found framelog.Frame) {
	const overheadBytes = 100
	f := telemetry.Frame{Bytes: found.Bytes, Time: found.Time, Check: telemetry.CheckNone}
	if found.Vouched {
		f.Check = telemetry.CheckOK
	}
	delimited := f.Bytes[0] == kiss.FEND && f.Bytes[len(f.Bytes)-1] == kiss.FEND
	switch {
	case found.Dumped && delimited && isKISS(f.Bytes):
		o.putKISS(f)
	case found.Misdated:
		o.out.putMisdated(f)
	case found.InTable && !f.Time.IsZero():
		o.held = append(o.held, f)
		o.heldBytes += len(f.Bytes) + overheadBytes
		if o.heldBytes > maxSortedBytes {
			o.flush()
		}
	default:
		o.out.put(f)
	}
}

// putKISS gives the frames in a dump of a KISS stream.
func (o *logOutput) putKISS(dump telemetry.Frame) {
	var decoder kiss.Decoder
	for _, f := range decoder.Write(dump.Bytes) {
		if f.Err != nil {
			o.out.skip(f.Err)
			continue
		}
		o.out.put(telemetry.Frame{Bytes: f.Payload, Time: cmp.Or(f.Time, dump.Time), Check: dump.Check})
	}
}

func (o *logOutput) flush() {
	slices.SortStableFunc(o.held, func(a, b telemetry.Frame) int { return a.Time.Compare(b.Time) })
	for _, f := range o.held {
		o.out.put(f)
	}
	o.held = nil
	o.heldBytes = 0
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
			out.skipLine("line that is not 0s and 1s", lines.Number())
		}
	}
	return lines.Err()
}
