package input

import (
	"time"

	"birdwatch/decode/telemetry"
)

const (
	// longestDelay is how far a live frame's stamp may be from our clock. Beyond it, the sender is playing a recording,
	// or one of the clocks is of no use.
	longestDelay = time.Hour
	// longestLead is how far two clocks that are both kept right may differ.
	longestLead = 5 * time.Second
	// unsetYear is where a clock that was never set begins.
	unsetYear = 1970
)

// frameSink gives frames their origin, and live ones the time.
type frameSink struct {
	Sink
	origin telemetry.Origin
}

func (s frameSink) opened(format string) { s.Opened(Info{Format: format, Origin: s.origin}) }

// put takes a frame whose time is its stamp, or zero if it has none.
func (s frameSink) put(f telemetry.Frame) {
	f.Origin = s.origin
	if s.origin == telemetry.OriginLive {
		f.Time, f.Origin = dateLive(f.Time, time.Now())
	}
	s.Frame(f)
}

// putMisdated takes a frame whose stamp could not be read, and which may therefore be old.
func (s frameSink) putMisdated(f telemetry.Frame) {
	f.Origin = s.origin
	if s.origin == telemetry.OriginLive {
		f.Time = time.Now()
		f.Origin = telemetry.OriginReplay
	}
	s.Frame(f)
}

// dateLive judges the stamp of a frame from a live input. No frame was heard later than it arrived.
func dateLive(stamp, arrival time.Time) (time.Time, telemetry.Origin) {
	age := arrival.Sub(stamp)
	switch {
	case stamp.IsZero():
		return arrival, telemetry.OriginLive
	case stamp.Year() <= unsetYear:
		return arrival, telemetry.OriginReplay
	case age > longestDelay:
		return stamp, telemetry.OriginReplay
	case age < -longestDelay:
		return arrival, telemetry.OriginReplay
	case age < -longestLead:
		return arrival, telemetry.OriginLive
	}
	return stamp, telemetry.OriginLive
}

func (s frameSink) skip(cause error) { s.Skipped(Skip{Reason: cause.Error()}) }
