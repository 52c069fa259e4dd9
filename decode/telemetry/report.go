package telemetry

import "time"

// Report is a frame and what it says.
type Report struct {
	Frame Frame
	// Sat is the catalogue id, and empty when no satellite claims the frame.
	Sat string
	// Kind names the sort of frame in lower case, such as "power" or "bulletin".
	Kind string
	// Summary is one line for a log.
	Summary string
	// Text is the readable content, in lines. Like every string in a report it
	// holds no control characters other than those line ends.
	Text string
	// Highlights are the stretches of Text that the sender marked.
	Highlights []Span
	Role       Role
	// OnBoardTime is the time that the frame itself states, if it states one.
	OnBoardTime time.Time
	Values      []Value
	Series      []Series
}

// Role says where a report belongs besides the frame log.
type Role string

// The roles of a report. The zero value is present telemetry.
const (
	// RoleEvent marks values stored at OnBoardTime, which must never be shown as the latest.
	RoleEvent Role = "event"
	// RoleBulletin marks a page of text that replaces the last of the same Kind.
	RoleBulletin Role = "bulletin"
)

// Span is the bytes of a text from Start up to, but not including, End.
type Span struct{ Start, End int }

// Value finds a value by its channel's id.
func (r Report) Value(id string) (Value, bool) {
	for _, v := range r.Values {
		if v.ID == id {
			return v, true
		}
	}
	return Value{}, false
}

// Series is a run of samples of one channel that came in a single frame.
type Series struct {
	ID, Label, Unit string
	// Samples are in Unit, oldest first. NaN stands for no reading.
	Samples []float64
	// Sample i lies at XStart + i*XStep on the axis that XLabel names.
	XLabel        string
	XStart, XStep float64
}
