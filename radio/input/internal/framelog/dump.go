package framelog

import (
	"strconv"

	"birdwatch/decode/kiss"
)

const brokenDump = "dump with a row missing or damaged"

// dump is a frame whose rows are being joined.
type dump struct {
	pending
	first, last row
	// base is the first row's offset, and radixes are those that every row so far has fitted.
	base    int
	radixes []int
	// repeating is set after a line of "*", which stands for rows like the last.
	repeating bool
	broken    bool
}

func newDump(first row) *dump {
	base, _ := strconv.Atoi(first.offset) // it is 0 or 1
	d := &dump{first: first, last: first, base: base, radixes: first.radixes(), broken: first.damaged}
	d.bytes = first.bytes
	return d
}

// owns reports whether a row is laid out as this dump's are.
func (d *dump) owns(r row) bool {
	if r.marked || len(r.bytes) > 0 && d.first.marked {
		return r.marked == d.first.marked
	}
	return len(r.offset) == len(d.first.offset) && r.groupDigits <= d.first.groupDigits
}

// add takes the next row. One without bytes gives the length of the whole.
func (d *dump) add(r row) {
	position, fits := d.locate(r)
	if !fits || r.damaged || d.broken {
		d.broken = true
		return
	}
	for len(d.bytes) < position {
		d.bytes = append(d.bytes, d.last.bytes...)
	}
	d.bytes = append(d.bytes[:position], r.bytes...)
	d.last = r
	d.repeating = false
}

// locate returns where in the frame a row belongs, if that can follow what came before.
func (d *dump) locate(r row) (position int, fits bool) {
	var fitting []int
	for _, radix := range d.radixes {
		offset, err := strconv.ParseInt(r.offset, radix, 32)
		at := int(offset) - d.base
		if err != nil || !d.canFollow(at, r) {
			continue
		}
		if len(fitting) == 0 {
			position = at
		}
		if at == position {
			fitting = append(fitting, radix)
		}
	}
	d.radixes = fitting
	return position, len(fitting) > 0
}

func (d *dump) canFollow(position int, r row) bool {
	gap := position - len(d.bytes)
	switch {
	case position > kiss.MaxFrameBytes:
		return false
	case d.repeating:
		return gap > 0 && len(d.last.bytes) > 0 && gap%len(d.last.bytes) == 0
	case len(r.bytes) == 0 && d.first.isFromOd(): // the last word is padded
		return gap <= 0 && -gap < d.first.groupDigits/2 && position >= 0
	}
	return gap == 0
}

// isComplete reports whether a short row has shown that no more can follow.
func (d *dump) isComplete() bool {
	return len(d.last.bytes) < len(d.first.bytes) && !d.first.isFromOd()
}
