// Package output keeps a standard stream that nobody reads from holding up the end of the program.
package output

import (
	"errors"
	"os"
	"time"
)

// patience is how long in all a stream may keep the program waiting once that is to end.
const patience = 2 * time.Second

// ErrUnread is the error of a stream that has been given up.
var ErrUnread = errors.New("the output is not being read")

// File is the part of an [os.File] by which a terminal is written to and told from a pipe.
type File interface {
	Read([]byte) (int, error)
	Write([]byte) (int, error)
	Close() error
	Fd() uintptr
}

var _ File = (*os.File)(nil)

// Stream is a file whose writes wait as usual until the program is to end, and only briefly after that.
// It is safe for concurrent use.
type Stream struct {
	File
	ending <-chan struct{}

	// turn is held for a write, and guards the rest.
	turn chan struct{}
	// left is what remains of patience.
	left time.Duration
	// buffer is a copy of what is being written, since a write that is given up goes on.
	buffer []byte
}

type outcome struct {
	count int
	err   error
}

// New returns a stream for a program that is to end when ending is closed.
func New(file File, ending <-chan struct{}) *Stream {
	return &Stream{File: file, ending: ending, turn: make(chan struct{}, 1), left: patience}
}

func (s *Stream) Write(data []byte) (int, error) {
	s.turn <- struct{}{}
	defer func() { <-s.turn }()
	if s.left <= 0 {
		return 0, ErrUnread
	}
	s.buffer = append(s.buffer[:0], data...)
	written := make(chan outcome, 1)
	go func() {
		count, err := s.File.Write(s.buffer)
		written <- outcome{count: count, err: err}
	}()
	select {
	case o := <-written:
		return o.count, o.err
	case <-s.ending:
	}

	began := time.Now()
	select {
	case o := <-written:
		s.left -= time.Since(began)
		return o.count, o.err
	case <-time.After(s.left):
		s.left = 0
		return 0, ErrUnread
	}
}
