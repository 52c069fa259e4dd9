package view

import (
	"time"

	"birdwatch/decode/telemetry"
)

// Telemetry is the latest of everything that one satellite has sent.
type Telemetry struct {
	// Readings are in the order of the satellite's layout.
	Readings []Reading
	// Series are the latest run of each channel that sends runs.
	Series []Series
	// Bulletins are the latest page of each kind, and Events the stored events, newest first.
	Bulletins, Events []Page
	Files             []File
	// Picture is the last whole SSTV picture, or nil.
	Picture *Picture
}

// Reading is the latest value of a channel.
type Reading struct {
	telemetry.Value
	At time.Time
	// Changed is set when the raw count differs from the one before it.
	Changed bool
	// Trend holds the last measurements, oldest first and ending with this one.
	Trend []float32
}

// Series is a run of samples and when it arrived.
type Series struct {
	telemetry.Series
	At time.Time
}

// Page is a bulletin or an event. At is when it was heard, and OnBoardTime when the event happened.
type Page struct {
	Kind, Summary, Text string
	Highlights          []telemetry.Span
	At, OnBoardTime     time.Time
	Values              []telemetry.Value
}

// File is one being rebuilt from pieces.
type File struct {
	Name string
	// Have says which pieces have arrived.
	Have []bool
	// Packets counts those of a file that only grows, and has no pieces.
	Packets int
	// Path is where the file was saved, and empty until it has been.
	Path string
}

// Picture is an image of 8-bit red, green, blue and alpha, row by row.
type Picture struct {
	Width, Height int
	RGBA          []byte
	At            time.Time
	// Path is where the picture was saved, and empty if it was not.
	Path string
}

// Log is the latest frames of every satellite, oldest first.
type Log struct {
	Entries []Entry
	// Rejected counts what failed its check, was skipped or was dropped, by reason.
	Rejected []Tally
}

// Entry is one line of the frame log. [ShowFrame] fetches the rest.
type Entry struct {
	// Seq rises by one with each frame.
	Seq                int64
	At                 time.Time
	Sat, Kind, Summary string
	Mode               telemetry.Mode
	Check              telemetry.Check
	Size               int
	// Sent marks a frame that this station transmitted.
	Sent bool
}

// Tally is a count and what it counts.
type Tally struct {
	Reason string
	Count  int
}

// Sample is a point of a plot.
type Sample struct {
	At    time.Time
	Value float64
}
