package remote

import "birdwatch/radio/view"

// sections is a set of the large parts of a snapshot. The station shares each
// between snapshots until it changes, so it crosses the socket only then.
type sections struct{ Telemetry, Log, Sky, Signal, Chess, Mailbox bool }

// omit returns next without the sections that it shares with last.
func omit(next, last view.Snapshot) (*view.Snapshot, sections) {
	same := sections{
		Telemetry: drop(&next.Telemetry, last.Telemetry),
		Log:       drop(&next.Log, last.Log),
		Sky:       drop(&next.Sky, last.Sky),
		Signal:    drop(&next.Signal, last.Signal),
		Chess:     drop(&next.Chess, last.Chess),
		Mailbox:   drop(&next.Mailbox, last.Mailbox),
	}
	return &next, same
}

// restore undoes omit.
func (same sections) restore(next, last *view.Snapshot) {
	keep(same.Telemetry, &next.Telemetry, last.Telemetry)
	keep(same.Log, &next.Log, last.Log)
	keep(same.Sky, &next.Sky, last.Sky)
	keep(same.Signal, &next.Signal, last.Signal)
	keep(same.Chess, &next.Chess, last.Chess)
	keep(same.Mailbox, &next.Mailbox, last.Mailbox)
}

func drop[T any](section **T, last *T) bool {
	same := *section == last
	if same {
		*section = nil
	}
	return same
}

func keep[T any](same bool, section **T, last *T) {
	if same {
		*section = last
	}
}
