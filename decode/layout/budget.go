package layout

import "birdwatch/decode/tomlfile"

// Budget bounds the memory that layouts take together. Sets, named bits and named elements multiply
// what a file says, so its size is no guide. The zero value has spent nothing.
type Budget struct{ spentBytes int64 }

const budgetBytes = 48 << 20

// Roughly what each part takes once compiled, besides its text.
const (
	frameBytes     = 256
	fieldBytes     = 1024
	elementBytes   = 256
	nameBytes      = 32
	operationBytes = 48 // for each character of an equation
)

func (b *Budget) spend(key string, bytes int64) error {
	b.spentBytes += bytes
	if b.spentBytes > budgetBytes {
		return tomlfile.Problemf(key, "takes the layouts over their limit of %d MB once sets, bits and arrays "+
			`are written out: use fewer, or drop "each" from long arrays`, budgetBytes>>20)
	}
	return nil
}

// weight estimates the bytes that a field takes once compiled.
func (s *FieldSpec) weight() int64 {
	weight := fieldBytes + length(s.ID, s.Label, s.Group, s.Note, s.Unit, s.Otherwise, s.Bits) + length(s.Cell...)
	weight += operationBytes * length(s.Equation, s.When, s.Valid, s.OffScale, s.Unpowered, s.XStart)
	weight += nameBytes * int64(len(s.BitNames))
	for counts, meaning := range s.Names {
		weight += nameBytes + length(counts, meaning)
	}
	if s.Each != "" {
		count := max(0, min(s.Count, MaxCount)) // any other is refused later
		weight += int64(count) * (elementBytes + length(s.Each, s.Label, s.ID))
	}
	return weight
}

func length(texts ...string) int64 {
	var bytes int64
	for _, t := range texts {
		bytes += int64(len(t))
	}
	return bytes
}
