// Package input reads audio and frames from files, devices and the network.
package input

import (
	"context"
	"time"

	"birdwatch/decode/telemetry"
)

// Source is anything that delivers audio or frames.
type Source interface {
	// Run delivers to sink until the input ends, which returns nil, or fails, or
	// ctx is cancelled. It calls sink from one goroutine, and waits for it.
	Run(ctx context.Context, sink Sink) error
}

// Sink takes what a [Source] delivers.
type Sink interface {
	// Opened is called each time the input has been opened, before any data.
	Opened(Info)
	// Lost says that a live input is missing, and why. It is called once until
	// the input has been opened again.
	Lost(cause error)
	// Audio takes the next samples, which are valid only during the call.
	Audio(Chunk)
	// Frame takes a frame, and keeps its bytes.
	Frame(telemetry.Frame)
	// Skipped reports input that was passed over.
	Skipped(Skip)
}

// Info describes an open input.
type Info struct {
	// Format is for the operator: "WAV", "KISS", "hex lines".
	Format string
	Origin telemetry.Origin
	// RateHz is 0 for an input of frames.
	RateHz int
	// Length is that of a recording, and 0 when unknown.
	Length time.Duration
	// Note is a line for the operator on what was inferred about the input, or empty.
	Note string
}

// Chunk is a run of mono samples, with full scale at ±1.
type Chunk struct {
	Samples []float32
	// Time is that of the first sample, and zero unless it is truly known.
	Time time.Time
}

// Skip is a piece of input that could not be used.
type Skip struct {
	// Reason is the same for all skips of one sort, so that they can be counted.
	Reason string
	// Where is such as "line 12", and may be empty.
	Where string
}
