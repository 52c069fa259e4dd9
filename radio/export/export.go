// Package export writes reports in the forms that people and other programs
// read: JSON lines, aligned text, CSV, KISS, SatNOGS lines and P3 blocks.
//
// Every writer streams. It holds one report at a time and passes it on in a
// single Write, so wrap a file in a [bufio.Writer] when speed matters.
package export

import "birdwatch/decode/telemetry"

// timeLayout is RFC 3339 to the millisecond. Times are always written in UTC.
const timeLayout = "2006-01-02T15:04:05.000Z"

// isPicture reports whether the frame's bytes are a PNG that we made, rather
// than anything that was sent.
func isPicture(f telemetry.Frame) bool { return f.Mode == telemetry.ModeRobot36 }

// hasOffset reports whether the frame has a place in a recording. A live
// stream has no start that a reader could count from.
func hasOffset(f telemetry.Frame) bool {
	return f.Signal != nil && f.Origin != telemetry.OriginLive
}
