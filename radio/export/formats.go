package export

import (
	"bytes"
	"fmt"
	"io"
	"time"

	"birdwatch/decode/kiss"
	"birdwatch/decode/p3"
	"birdwatch/decode/telemetry"
)

// Record returns a frame as a format of bare frames has it, or nil if the format has no place for it.
type Record func(telemetry.Frame) []byte

func isPacket(f telemetry.Frame) bool {
	return f.Mode != telemetry.ModeCW && f.Mode != telemetry.ModeRobot36
}

// KISS has gr-satellites' time stamps.
func KISS(f telemetry.Frame) []byte {
	if !isPacket(f) {
		return nil
	}
	return kiss.AppendTimed(nil, f.Time, f.Bytes)
}

// SatNOGS is a line of that database's export, which needs a time.
func SatNOGS(f telemetry.Frame) []byte {
	if !isPacket(f) || f.Time.IsZero() {
		return nil
	}
	return fmt.Appendf(nil, "%s|%X\r\n", f.Time.UTC().Format(time.DateTime), f.Bytes)
}

// TLM is a whole Phase 3 block, flagged if its CRC is unknown.
func TLM(f telemetry.Frame) []byte {
	if f.Mode != telemetry.ModeP3 || len(f.Bytes) != p3.BlockBytes {
		return nil
	}
	block := bytes.Clone(f.Bytes)
	if f.Check == telemetry.CheckNone {
		p3.Flag(block)
	}
	return block
}

// Frames writes reports in a format of bare frames.
type Frames struct {
	To     io.Writer
	Record Record
	// LeftOut counts the frames that the format has no place for.
	LeftOut int
}

// Write writes a report's frame.
func (w *Frames) Write(r telemetry.Report, _ string) error {
	record := w.Record(r.Frame)
	if record == nil {
		w.LeftOut++
		return nil
	}
	_, err := w.To.Write(record)
	return err
}
