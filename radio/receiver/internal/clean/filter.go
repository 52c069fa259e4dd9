package clean

// filter is the path that the audio takes. The lines go first: a strong one
// would hide impulses, and a hole blanked in it would be an impulse too.
type filter struct {
	notches []*notch
	// ringing is nil unless the shapes of the impulses have been learnt.
	ringing *ringing
	blanker *blanker
	// last is the newest block as it came, and samples the two before it while they are cleaned.
	last, samples []float32
	blocks        int64
	clicks        int
}

// filterDelay is the blocks that go into a filter before one comes out.
const filterDelay = 2

func newFilter(g grid) *filter {
	return &filter{blanker: &blanker{grid: g}, samples: make([]float32, 2*g.block)}
}

// push takes a block, which must not change before the next call, and appends an earlier one to out.
func (f *filter) push(out, block []float32) []float32 {
	last := f.last
	f.last = block
	f.blocks++
	if last == nil {
		return out
	}
	older, newer := f.samples[:len(block)], f.samples[len(block):]
	copy(older, newer)
	copy(newer, last)
	removeLines(newer, block, f.notches)
	f.blanker.measure(newer)
	if f.blocks <= filterDelay {
		return out
	}
	if f.ringing != nil {
		f.clicks += f.ringing.subtract(f.samples)
		f.blanker.measureAgain(f.samples)
	}
	for _, found := range f.blanker.blank(f.samples) {
		if found.loud {
			f.clicks++
		}
	}
	return append(out, older...)
}

// removeLines cleans a block in place, given the next as it came. The notches are all shown the block as it came.
func removeLines(block, next []float32, notches []*notch) {
	for _, n := range notches {
		n.follow(block, next)
	}
	for _, n := range notches {
		n.subtract(block)
	}
}
