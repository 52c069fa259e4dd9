package output

import (
	"errors"
	"testing"
	"testing/synctest"
	"time"
)

// slowFile takes a while over each write.
type slowFile struct {
	File
	delay   time.Duration
	written chan string
}

func newSlowFile(delay time.Duration) *slowFile {
	return &slowFile{delay: delay, written: make(chan string, 100)}
}

func (f *slowFile) Write(data []byte) (int, error) {
	time.Sleep(f.delay)
	f.written <- string(data)
	return len(data), nil
}

func TestASlowReaderLosesNothingWhileTheProgramRuns(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		file := newSlowFile(time.Hour)
		count, err := New(file, nil).Write([]byte("line"))
		if count != 4 || err != nil || <-file.written != "line" {
			t.Errorf("it wrote %d bytes: %v", count, err)
		}
	})
}

func TestAWriteThatIsWaitingIsGivenUpAtTheEnd(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		file := newSlowFile(time.Hour)
		ending := make(chan struct{})
		time.AfterFunc(time.Minute, func() { close(ending) })
		began := time.Now()
		data := []byte("line")
		_, err := New(file, ending).Write(data)
		if took := time.Since(began); !errors.Is(err, ErrUnread) || took != time.Minute+2*time.Second {
			t.Errorf("after %v: %v", took, err)
		}
		clear(data) // which is the caller's again
		if late := <-file.written; late != "line" {
			t.Errorf("the reader came back to %q", late)
		}
	})
}

func TestManySlowWritesShareOnePatience(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		file := newSlowFile(300 * time.Millisecond)
		ending := make(chan struct{})
		close(ending)
		s := New(file, ending)
		began := time.Now()
		succeeded := 0
		for range 50 {
			if _, err := s.Write([]byte("line")); err == nil {
				succeeded++
			}
		}
		if took := time.Since(began); took != 2*time.Second || succeeded != 6 {
			t.Errorf("%d writes in %v", succeeded, took)
		}
		time.Sleep(time.Second) // for the one that was given up
	})
}
