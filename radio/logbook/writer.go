package logbook

import (
	"context"
	"slices"
	"sync"
	"time"

	"birdwatch/radio/view"
)

const (
	// batchInterval keeps a frame from the disk for well under a second, and spares an SD card.
	batchInterval = 500 * time.Millisecond
	// maxWaitingBytes bounds what is held while the disk fails: some hours of the fastest mode.
	maxWaitingBytes = 16 << 20
	// crowdedBytes is where a burst is slowed down. The rest is for inputs that cannot wait, and for a failure.
	crowdedBytes       = maxWaitingBytes / 4
	entryOverheadBytes = 200
	// maxWaitingPasses is some months of them.
	maxWaitingPasses = 10_000
)

// Writer stores live frames and passes. Only [Writer.AwaitRoom] and [Writer.Flush] make their caller wait.
type Writer struct {
	book *Book
	// hurry asks for a batch before its time.
	hurry chan struct{}
	// flushing is held while a batch is written.
	flushing sync.Mutex

	mu           sync.Mutex
	entries      []Entry
	waitingBytes int
	passes       []view.PassSummary
	failure      error
	dropped      int
	// flushed is closed and replaced after each batch.
	flushed chan struct{}
}

// NewWriter returns a writer, which must be run. Its health is at first that of [Book.Ready].
func (b *Book) NewWriter() *Writer {
	return &Writer{book: b, hurry: make(chan struct{}, 1), flushed: make(chan struct{}), failure: b.Ready()}
}

// Put queues an entry, or counts it as dropped if the queue is full.
func (w *Writer) Put(e Entry) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.waitingBytes >= maxWaitingBytes {
		w.dropped++
		return
	}
	w.entries = append(w.entries, e)
	w.waitingBytes += len(e.Frame.Bytes) + len(e.Upload) + entryOverheadBytes
}

// PutPass queues the summary of a pass.
func (w *Writer) PutPass(p view.PassSummary) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if len(w.passes) < maxWaitingPasses {
		w.passes = append(w.passes, p)
	}
}

// AwaitRoom waits while the queue is well filled, so that a burst is slowed down and not dropped.
// It does not wait for a disk that is failing. Its only error is the cause of ctx's end.
func (w *Writer) AwaitRoom(ctx context.Context) error {
	for {
		w.mu.Lock()
		crowded := w.waitingBytes >= crowdedBytes && w.failure == nil
		flushed := w.flushed
		w.mu.Unlock()
		if !crowded {
			return nil
		}
		select {
		case w.hurry <- struct{}{}:
		default: // it has been asked already
		}
		select {
		case <-flushed:
		case <-ctx.Done():
			return context.Cause(ctx)
		}
	}
}

// Run writes batches until ctx ends. Flush what is left after that.
func (w *Writer) Run(ctx context.Context) {
	timer := time.NewTimer(batchInterval)
	defer timer.Stop()
	for {
		select {
		case <-timer.C:
		case <-w.hurry:
		case <-ctx.Done():
			return
		}
		w.Flush()
		timer.Reset(batchInterval)
	}
}

// Flush writes what is waiting. What the disk refuses goes on waiting.
func (w *Writer) Flush() {
	w.flushing.Lock()
	defer w.flushing.Unlock()

	w.mu.Lock()
	entries := w.entries
	batchBytes := w.waitingBytes
	passes := w.passes
	w.mu.Unlock()

	var err error
	if len(entries) > 0 || len(passes) > 0 {
		err = w.book.add(entries, passes)
	} else {
		err = w.book.Ready() // a logbook that has gone is started again in quiet times too
	}

	w.mu.Lock()
	defer w.mu.Unlock()
	w.failure = err
	if err == nil {
		w.entries = slices.Clone(w.entries[len(entries):])
		w.waitingBytes -= batchBytes
		w.passes = slices.Clone(w.passes[len(passes):])
	}
	close(w.flushed)
	w.flushed = make(chan struct{})
}

// Health returns the frames dropped for want of room, and why the last batch failed if it did.
func (w *Writer) Health() (dropped int, failure error) {
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.dropped, w.failure
}

// Restarts returns how often the logbook has been moved, deleted or replaced, and so started again.
func (w *Writer) Restarts() int { return int(w.book.restarts.Load()) }
