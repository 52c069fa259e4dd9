// Package files saves what arrives as a file: pictures, dumps sent in pieces, and raw picture and voice packets.
package files

import (
	"bytes"
	"errors"
	"fmt"
	"hash/crc32"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"birdwatch/decode/catalog"
	"birdwatch/decode/p3"
	"birdwatch/decode/telemetry"
	"birdwatch/radio/view"
)

// maxDumps bounds the dumps in memory. One that is put out is read back from its pieces on disk.
const maxDumps = 8

// Saver keeps files in one folder. One goroutine uses it at a time.
type Saver struct {
	// dir is empty when nothing is to be written.
	dir   string
	dumps []*dump
	// packets holds a checksum of each raw packet in a file, so that decoding twice adds nothing.
	packets map[string]map[uint32]bool
}

type dump struct {
	p3.File
	name, path string
}

// NewSaver returns a saver, which creates its folder when first it needs it. With an empty one it only keeps count.
func NewSaver(dir string) *Saver { return &Saver{dir: dir, packets: map[string]map[uint32]bool{}} }

// Save stores what a report holds, and returns the file that it completed or added to, if any.
func (s *Saver) Save(r telemetry.Report) (path string, err error) {
	switch r.Kind {
	case catalog.KindFile:
		path, err = s.addPiece(r.Frame.Bytes)
	case catalog.KindPicture:
		path, err = s.keep("picture", ".png", r.Frame.Bytes)
	case catalog.KindImage, catalog.KindVoice:
		path, err = s.addPacket(r)
	}
	if err != nil {
		return "", fmt.Errorf("cannot save a file (%w): free some space, or choose another folder", err)
	}
	return path, nil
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
		marks := make([]byte, len(have))
		for i, has := range have {
			marks[i] = map[bool]byte{false: '.', true: '#'}[has]
		}
		if missing := bytes.Count(marks, []byte{'.'}); missing > 0 {
			lines = append(lines, fmt.Sprintf("%s lacks %d of %d pieces: %.2000s", d.name, missing, len(have), marks))
		} else if s.dir == "" {
			lines = append(lines, d.name+" is whole: give --out to save it")
		}
	}
	return lines
}

// keep writes content under the first number that is free, unless a file holds it already.
func (s *Saver) keep(stem, extension string, content []byte) (string, error) {
	if s.dir == "" {
		return "", nil
	}
	for n := 1; ; n++ {
		path := filepath.Join(s.dir, fmt.Sprintf("%s-%03d%s", stem, n, extension))
		info, err := os.Stat(path)
		if errors.Is(err, fs.ErrNotExist) {
			return path, WriteWhole(path, content)
		} else if err != nil {
			return "", err
		}
		if info.Size() != int64(len(content)) {
			continue
		}
		if old, err := os.ReadFile(path); err != nil || bytes.Equal(old, content) {
			return path, err
		}
	}
}

// addPiece keeps the blocks of an unfinished dump on disk, so that a later pass can finish it.
func (s *Saver) addPiece(block []byte) (string, error) {
	piece, err := p3.ParsePiece(block)
	if err != nil {
		return "", err
	}
	pieces := filepath.Join(s.dir, piece.Name()+".pieces")
	d := s.find(piece.Name(), pieces)
	news, afresh := d.Add(piece)
	if !news || s.dir == "" {
		return "", nil
	}
	if content, whole := d.Content(); whole {
		if d.path, err = s.keep(d.name, ".bin", content); err == nil {
			_ = os.Remove(pieces) // a dump of one piece has none
		}
		return d.path, err
	}
	if d.path = ""; afresh {
		return "", WriteWhole(pieces, block)
	}
	return "", appendTo(pieces, block)
}

func (s *Saver) find(name, pieces string) *dump {
	if i := slices.IndexFunc(s.dumps, func(d *dump) bool { return d.name == name }); i >= 0 {
		return s.dumps[i]
	}
	d := &dump{name: name}
	s.dumps = append(s.dumps[max(0, len(s.dumps)-maxDumps+1):], d)
	if s.dir == "" {
		return d
	}
	stored, _ := os.ReadFile(pieces) // there is none for a new dump
	for block := range slices.Chunk(stored, p3.BlockBytes) {
		if piece, err := p3.ParsePiece(block); err == nil {
			d.Add(piece)
		}
	}
	return d
}

func (s *Saver) addPacket(r telemetry.Report) (string, error) {
	if s.dir == "" {
		return "", nil
	}
	packet, path := r.Frame.Bytes, filepath.Join(s.dir, r.Sat+"-"+r.Kind+".raw")
	if s.packets[path] == nil {
		s.packets[path] = map[uint32]bool{}
		stored, _ := os.ReadFile(path) // there is none at first
		for old := range slices.Chunk(stored, len(packet)) {
			s.packets[path][crc32.ChecksumIEEE(old)] = true
		}
	}
	if sum := crc32.ChecksumIEEE(packet); !s.packets[path][sum] {
		s.packets[path][sum] = true
		return path, appendTo(path, packet)
	}
	return path, nil
}

func appendTo(path string, data []byte) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return err
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o644)
	if err != nil {
		return err
	}
	_, err = file.Write(data)
	return errors.Join(err, file.Close())
}

// WriteWhole creates or replaces a file, and its folder, so that a crash leaves the old content or the new.
func WriteWhole(path string, content []byte) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return err
	}
	file, err := os.CreateTemp(filepath.Dir(path), ".writing-*")
	if err != nil {
		return err
	}
	_, err = file.Write(content)
	if err = errors.Join(err, file.Sync(), file.Close()); err == nil {
		err = os.Rename(file.Name(), path)
	}
	if err != nil {
		_ = os.Remove(file.Name()) // the first error is the one to report
	}
	return err
}
