package files

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"birdwatch/decode/p3"
	"birdwatch/radio/view"
)

// maxDumps bounds the dumps in memory. One that is put out is read back from its pieces on disk.
const maxDumps = 8

// dump is a file that is sent in pieces.
type dump struct {
	p3.File
	name, path string
}

// Dumps returns the state of the latest dumps, newest last.
func (s *Saver) Dumps() []view.File {
	all := make([]view.File, len(s.dumps))
	for i, d := range s.dumps {
		all[i] = view.File{Name: d.name, Have: d.Have(), Path: d.path}
	}
	return all
}

// Unfinished returns a line for each dump that lacks pieces or was not saved, with a map of them.
func (s *Saver) Unfinished() (lines []string) {
	for _, d := range s.dumps {
		have := d.Have()
		marks := bytes.Repeat([]byte{'#'}, len(have))
		missing := 0
		for i, has := range have {
			if !has {
				marks[i] = '.'
				missing++
			}
		}
		if missing > 0 {
			lines = append(lines, fmt.Sprintf("%s lacks %d of %d pieces: %.2000s", d.name, missing, len(have), marks))
		} else if s.dir == "" {
			lines = append(lines, d.name+" is whole: give --out to save it")
		}
	}
	return lines
}

// addPiece keeps the blocks of an unfinished dump on disk, so that a later pass can finish it.
func (s *Saver) addPiece(block []byte) (string, error) {
	piece, err := p3.ParsePiece(block)
	if err != nil {
		return "", err
	}
	d := s.find(piece.Name())
	news, afresh := d.Add(piece)
	if !news || s.dir == "" {
		return "", nil
	}
	d.path = ""
	content, whole := d.Content()
	switch {
	case whole:
		err = s.finish(d, content)
	case afresh:
		err = WriteWhole(s.piecesPath(d), block)
	default:
		err = appendWhole(s.piecesPath(d), block)
	}
	if err != nil {
		s.load(d) // so that the piece is news again at the next try
	}
	return d.path, err
}

func (s *Saver) finish(d *dump, content []byte) error {
	path, err := s.keep(d.name, ".bin", content)
	if err != nil {
		return err
	}
	d.path = path
	_ = os.Remove(s.piecesPath(d)) // a dump of one piece has none
	return nil
}

func (s *Saver) find(name string) *dump {
	for _, d := range s.dumps {
		if d.name == name {
			return d
		}
	}
	if len(s.dumps) == maxDumps {
		s.dumps = slices.Delete(s.dumps, 0, 1)
	}
	d := &dump{name: name}
	s.dumps = append(s.dumps, d)
	if s.dir != "" {
		s.load(d)
	}
	return d
}

// load gives a dump the pieces that are on disk, and no others.
func (s *Saver) load(d *dump) {
	d.File = p3.File{}
	stored, _ := os.ReadFile(s.piecesPath(d)) // there is none for a new dump
	for block := range slices.Chunk(stored, p3.BlockBytes) {
		piece, err := p3.ParsePiece(block)
		if err == nil {
			d.Add(piece)
		}
	}
	if len(stored)%p3.BlockBytes != 0 { // a crash has left half a block, which would put all later ones out of step
		_ = os.Truncate(s.piecesPath(d), int64(len(stored)/p3.BlockBytes*p3.BlockBytes)) // the next write says why not
	}
}

func (s *Saver) piecesPath(d *dump) string { return filepath.Join(s.dir, d.name+".pieces") }
