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
)

// maxRefusedBytes bounds what waits for the disk: some dozens of pictures.
const maxRefusedBytes = 16 << 20

// Saver keeps files in one folder. One goroutine uses it at a time.
type Saver struct {
	// dir is empty when nothing is to be written.
	dir   string
	dumps []*dump
	// packets holds a checksum of each raw packet in a file, so that decoding twice adds nothing.
	packets map[string]map[uint32]bool

	// refused is what the disk has not taken yet, oldest first.
	refused      []item
	refusedBytes int
	refusal      error
	// lost counts what found no room there.
	lost int
}

// item is the part of a report that is saved.
type item struct {
	sat, kind string
	content   []byte
}

// NewSaver returns a saver, which creates its folder when first it needs it. With an empty one it only keeps count.
func NewSaver(dir string) *Saver { return &Saver{dir: dir, packets: map[string]map[uint32]bool{}} }

// Save stores what a report holds, and returns the file that it completed or added to, if any.
// What the disk refuses waits for the next Save or [Saver.Retry].
func (s *Saver) Save(r telemetry.Report) (path string, err error) {
	switch r.Kind {
	case catalog.KindPicture, catalog.KindImage, catalog.KindVoice:
	case catalog.KindFile:
		if _, err := p3.ParsePiece(r.Frame.Bytes); err != nil {
			return "", fmt.Errorf("cannot save a piece of a file: %w", err)
		}
	default:
		return "", nil
	}
	it := item{sat: r.Sat, kind: r.Kind, content: r.Frame.Bytes}
	_ = s.Retry() // the caller hears of its own report
	if !s.mustQueue(it) {
		path, err = s.write(it)
		if err == nil {
			return path, nil
		}
		s.refusal = err
	}
	s.hold(it)
	return "", s.explainRefusal()
}

// Retry writes what the disk refused earlier, and returns nil once nothing waits.
func (s *Saver) Retry() error {
	waiting := s.refused
	s.refused = nil
	s.refusedBytes = 0
	for _, it := range waiting {
		if s.mustQueue(it) {
			s.hold(it)
			continue
		}
		if _, err := s.write(it); err != nil {
			s.refusal = err
			s.hold(it)
		}
	}
	if len(s.refused) > 0 {
		return s.explainRefusal()
	}
	return nil
}

// mustQueue reports whether an item's like is waiting, which it must not overtake.
func (s *Saver) mustQueue(it item) bool {
	return slices.ContainsFunc(s.refused, func(other item) bool { return other.sat == it.sat && other.kind == it.kind })
}

func (s *Saver) hold(it item) {
	const overheadBytes = 100
	if s.refusedBytes >= maxRefusedBytes {
		s.lost++
		return
	}
	s.refused = append(s.refused, it)
	s.refusedBytes += len(it.content) + overheadBytes
}

func (s *Saver) explainRefusal() error {
	err := fmt.Errorf("cannot save a file (%w): free some space, or choose another folder", s.refusal)
	if s.lost > 0 {
		return fmt.Errorf("%w; %d pictures or pieces found no room to wait", err, s.lost)
	}
	return err
}

// write may be called again after it has failed.
func (s *Saver) write(it item) (path string, err error) {
	switch it.kind {
	case catalog.KindFile:
		return s.addPiece(it.content)
	case catalog.KindPicture:
		return s.keep("picture", ".png", it.content)
	default:
		return s.addPacket(it)
	}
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
		}
		if err != nil {
			return "", err
		}
		if info.Size() != int64(len(content)) {
			continue
		}
		old, err := os.ReadFile(path)
		if err != nil || bytes.Equal(old, content) {
			return path, err
		}
	}
}

func (s *Saver) addPacket(it item) (string, error) {
	if s.dir == "" || len(it.content) == 0 {
		return "", nil
	}
	path := filepath.Join(s.dir, it.sat+"-"+it.kind+".raw")
	if s.packets[path] == nil {
		s.packets[path] = map[uint32]bool{}
		stored, _ := os.ReadFile(path) // there is none at first
		for old := range slices.Chunk(stored, len(it.content)) {
			s.packets[path][crc32.ChecksumIEEE(old)] = true
		}
	}
	sum := crc32.ChecksumIEEE(it.content)
	if s.packets[path][sum] {
		return path, nil
	}
	if err := appendWhole(path, it.content); err != nil {
		return "", err
	}
	s.packets[path][sum] = true
	return path, nil
}
