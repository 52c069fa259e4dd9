package receiver

// catchUp is how many times faster than it arrives the audio is worked off after
// a rewind. All at once would keep a small computer from its sound card for seconds.
const catchUp = 4

// backlog is the cleaned audio that the demodulators have yet to hear. It is empty except after a rewind.
type backlog struct {
	// next is the number of the first sample waiting, or else of the next to come.
	next    int64
	waiting []float32
}

// pass takes new audio, and returns the samples to be heard now and the number
// of the first. While any are waiting it gives no more than a limit.
func (b *backlog) pass(audio []float32, limit int) (first int64, due []float32) {
	due = audio
	if len(b.waiting) > 0 {
		b.waiting = append(b.waiting, audio...)
		n := min(limit, len(b.waiting))
		due = b.waiting[:n]
		b.waiting = b.waiting[n:]
	}
	if len(b.waiting) == 0 {
		b.waiting = nil // lets the memory go
	}
	first = b.next
	b.next += int64(len(due))
	return first, due
}
