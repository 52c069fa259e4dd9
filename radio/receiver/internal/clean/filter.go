package clean

// filter is the path that the audio takes. The lines go first: a strong one
// would hide impulses, and a hole blanked in it would be an impulse too.
type filter struct {
	notches []*notch
	blanker *blanker
	// last is the block before the newest, which a notch needs both of.
	last []float32
	// held counts the blocks that have gone in and not come out.
	held int
}

func newFilter(g grid) *filter { return &filter{blanker: newBlanker(g)} }

// push takes a block, which must not change before the next call, and appends an earlier one to out.
func (f *filter) push(out, block []float32) []float32 {
	last := f.last
	f.last = block
	f.held++
	if last == nil {
		return out
	}
	cleaned := f.blanker.room()
	copy(cleaned, last)
	for _, n := range f.notches {
		n.follow(last, block)
		n.subtract(cleaned)
	}
	ready := f.blanker.advance()
	if ready != nil {
		f.held--
	}
	return append(out, ready...)
}
