package p3

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"

	"birdwatch/decode/crc"
)

// The layout of a D block.
const (
	dataAt     = 8
	pieceBytes = 500
	countAt    = dataAt + pieceBytes
)

// Piece is the content of a D block.
type Piece struct {
	// ID comes from the air; see [Piece.Name].
	ID           [2]byte
	Index, Total int
	Data         []byte
}

// ParsePiece reads a D block. Its inner CRC is optional, and so proves nothing when it fails.
func ParsePiece(block []byte) (Piece, error) {
	if len(block) != BlockBytes || block[0] != 'D' || block[1] != ' ' {
		return Piece{}, errors.New("not a D block")
	}
	word := func(at int) int { return int(binary.LittleEndian.Uint16(block[at:])) }
	p := Piece{ID: [2]byte(block[2:4]), Total: word(4), Index: word(6)}
	if p.Index >= p.Total || word(countAt) > pieceBytes || p.Index < p.Total-1 && word(countAt) != pieceBytes {
		return Piece{}, errors.New("a D block whose counts do not agree")
	}
	p.Data = whiten(bytes.Clone(block[dataAt:][:word(countAt)]))
	return p, nil
}

func whiten(data []byte) []byte {
	for i := range data {
		data[i] ^= byte(dataAt + i)
	}
	return data
}

// Name returns a name for the piece's file that is safe on any file system.
// Anything but a capital or a digit is spelt in hex, so two ids never share one.
func (p Piece) Name() string {
	name := "dump-"
	for _, c := range p.ID {
		if c >= 'A' && c <= 'Z' || c >= '0' && c <= '9' {
			name += string(c)
		} else {
			name += fmt.Sprintf("_%02x", c)
		}
	}
	return fmt.Sprintf("%s-%d", name, p.Total)
}

// Split returns the D blocks of a file.
func Split(id [2]byte, content []byte) (blocks [][]byte) {
	total := len(content)/pieceBytes + 1
	for i := range total {
		block := append(make([]byte, 0, BlockBytes), 'D', ' ', id[0], id[1], byte(total), byte(total>>8), byte(i), byte(i>>8))
		data := make([]byte, pieceBytes)
		n := copy(data, content[i*pieceBytes:])
		blocks = append(blocks, crc.Append(append(append(block, whiten(data)...), byte(n), byte(n>>8))))
	}
	return blocks
}

// File gathers the pieces that share a name, in any order.
type File struct{ pieces [][]byte }

// Add takes a piece and reports whether it is news. One that differs from the
// piece held means a new file under the old name, and starts that afresh.
func (f *File) Add(p Piece) (news, afresh bool) {
	if len(f.pieces) == p.Total && f.pieces[p.Index] != nil && bytes.Equal(f.pieces[p.Index], p.Data) {
		return false, false
	}
	if afresh = len(f.pieces) != p.Total || f.pieces[p.Index] != nil; afresh {
		f.pieces = make([][]byte, p.Total)
	}
	f.pieces[p.Index] = append([]byte{}, p.Data...)
	return true, afresh
}

// Have says which pieces have arrived.
func (f *File) Have() []bool {
	have := make([]bool, len(f.pieces))
	for i, piece := range f.pieces {
		have[i] = piece != nil
	}
	return have
}

// Content returns the file, once it is whole.
func (f *File) Content() ([]byte, bool) {
	for _, piece := range f.pieces {
		if piece == nil {
			return nil, false
		}
	}
	return bytes.Join(f.pieces, nil), len(f.pieces) > 0
}
