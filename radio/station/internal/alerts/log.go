package alerts

import (
	"fmt"
	"sync/atomic"
	"time"

	"birdwatch/decode/text"
)

const (
	maxWaitingLines = 4096
	// readerPatience is how long the last lines wait for their reader at the end.
	readerPatience = time.Second
)

// Log passes stamped lines to a writer that may be slow, or stuck for good. Nobody ever waits for it.
type Log struct {
	now    func() time.Time
	write  func(line string)
	suffix string

	lines   chan string
	dropped atomic.Int64
	closing chan struct{}
	done    chan struct{}
}

// NewLog returns a log, which must be run and closed. Write may be nil. Every line ends with the suffix.
func NewLog(now func() time.Time, write func(line string), suffix string) *Log {
	return &Log{
		now:     now,
		write:   write,
		suffix:  suffix,
		lines:   make(chan string, maxWaitingLines),
		closing: make(chan struct{}),
		done:    make(chan struct{}),
	}
}

// Logf adds a line.
func (l *Log) Logf(format string, args ...any) {
	if l.write == nil {
		return
	}
	select {
	case l.lines <- l.stamp(fmt.Sprintf(format, args...)):
	default:
		l.dropped.Add(1)
	}
}

func (l *Log) stamp(words string) string {
	return l.now().UTC().Format(time.RFC3339) + " " + text.Clean(words) + l.suffix
}

// Dropped returns how many lines have been lost because the writer was too slow.
func (l *Log) Dropped() int { return int(l.dropped.Load()) }

// Run writes lines until the log is closed.
func (l *Log) Run() {
	defer close(l.done)
	told := 0
	for {
		select {
		case line := <-l.lines:
			l.write(line)
		case <-l.closing:
			if len(l.lines) == 0 {
				return
			}
		}
		if dropped := l.Dropped(); dropped > told && len(l.lines) == 0 {
			l.write(l.stamp(fmt.Sprintf("%d lines are missing here: the output was too slow", dropped-told)))
			told = dropped
		}
	}
}

// Close waits a moment for the last lines to be written.
func (l *Log) Close() {
	close(l.closing)
	select {
	case <-l.done:
	case <-time.After(readerPatience):
	}
}
