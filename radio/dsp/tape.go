package dsp

// Tape is the recent part of a stream, indexed from the stream's first element.
type Tape[T any] struct {
	// Data may be appended to directly.
	Data  []T
	first int64
}

// NewTape returns a tape with zeros before element 0, so that the first window is like any other.
func NewTape[T any](zeros int) Tape[T] { return Tape[T]{make([]T, zeros), -int64(zeros)} }

// Start returns the index of the oldest element held.
func (t *Tape[T]) Start() int64 { return t.first }

// End returns the index of the next element to come.
func (t *Tape[T]) End() int64 { return t.first + int64(len(t.Data)) }

// Add appends an element.
func (t *Tape[T]) Add(v T) { t.Data = append(t.Data, v) }

// At returns an element.
func (t *Tape[T]) At(i int64) T { return t.Data[i-t.first] }

// Window returns n elements, which are valid until the tape next changes.
func (t *Tape[T]) Window(from int64, n int) []T {
	at := int(from - t.first)
	return t.Data[at : at+n : len(t.Data)]
}

// Forget allows the elements before an index to be dropped. They go once they are half of the tape.
func (t *Tape[T]) Forget(before int64) {
	if n := int(min(before, t.End()) - t.first); 2*n > len(t.Data) {
		t.Data, t.first = t.Data[:copy(t.Data, t.Data[n:])], t.first+int64(n)
	}
}
