// Package alerts holds a station's standing faults, each once, and writes its log.
package alerts

import (
	"cmp"
	"slices"
	"sync"
	"time"

	"birdwatch/decode/text"
	"birdwatch/radio/view"
)

// A fault must stay away for some time before the log calls it gone. Each time that it comes back
// soon that time grows, so that something which comes and goes does not fill the log.
const (
	firstPatience   = 2 * time.Second
	longestPatience = 10 * time.Minute
	patienceGrowth  = 5
	// memory is how long a fault must stay away to be new again.
	memory = 10 * time.Minute
)

var levelNames = map[view.Level]string{view.LevelInfo: "note", view.LevelWarn: "warning", view.LevelAlarm: "ALARM"}

// Board is the standing faults, each under a key by which it is cleared. It is safe for concurrent use.
type Board struct {
	*Log

	mu     sync.Mutex
	faults []*fault
}

type fault struct {
	view.Notice
	key string
	// goneAt is zero while the fault stands.
	goneAt time.Time
	// farewell is the line that the log is yet to get, or empty.
	farewell string
	patience time.Duration
}

func (f *fault) stands() bool { return f.goneAt.IsZero() }

// NewBoard returns an empty board.
func NewBoard(log *Log) *Board { return &Board{Log: log} }

func (b *Board) find(key string) *fault {
	for _, f := range b.faults {
		if f.key == key {
			return f
		}
	}
	return nil
}

// Has reports whether a fault stands.
func (b *Board) Has(key string) bool {
	b.mu.Lock()
	defer b.mu.Unlock()
	f := b.find(key)
	return f != nil && f.stands()
}

// Raise sets a fault, or clears it if there are no words.
func (b *Board) Raise(key string, level view.Level, words string) {
	if words == "" {
		b.ClearAs(key, key+": well again")
		return
	}
	b.RaiseAs(key, view.Notice{Level: level, Text: words}, levelNames[level]+": "+words)
}

// Report raises an error, or clears the fault for nil.
func (b *Board) Report(key string, level view.Level, err error) {
	words := ""
	if err != nil {
		words = err.Error()
	}
	b.Raise(key, level, words)
}

// RaiseAs sets a fault, and gives the log a line of the caller's if it is news.
func (b *Board) RaiseAs(key string, notice view.Notice, line string) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.settle()
	f := b.find(key)
	news := f == nil || !f.stands() && f.farewell == ""
	switch {
	case f == nil:
		f = &fault{key: key, patience: firstPatience}
		b.faults = append(b.faults, f)
	case news:
		f.patience = min(patienceGrowth*f.patience, longestPatience)
	}
	if news || notice.Level > f.Level {
		b.Logf("%s", line)
	}
	f.Level = notice.Level
	f.Text = text.Clean(notice.Text)
	f.goneAt = time.Time{}
	f.farewell = ""
}

// ClearAs ends a fault if it stands. The log gets the line once it has stayed away.
func (b *Board) ClearAs(key, line string) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if f := b.find(key); f != nil && f.stands() {
		f.goneAt = time.Now()
		f.farewell = line
	}
}

// settle tells the log of the faults that have stayed away, and forgets old ones.
func (b *Board) settle() {
	for _, f := range b.faults {
		if f.farewell != "" && time.Since(f.goneAt) >= f.patience {
			b.Logf("%s", f.farewell)
			f.farewell = ""
		}
	}
	b.faults = slices.DeleteFunc(b.faults, func(f *fault) bool {
		return !f.stands() && time.Since(f.goneAt) > f.patience+memory
	})
}

// Step returns the faults that stand, gravest first, and brings the log up to date.
func (b *Board) Step() (standing []view.Notice) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.settle()
	for _, f := range b.faults {
		if f.stands() {
			standing = append(standing, f.Notice)
		}
	}
	slices.SortStableFunc(standing, func(x, y view.Notice) int { return cmp.Compare(y.Level, x.Level) })
	return standing
}
