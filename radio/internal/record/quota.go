package record

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"birdwatch/radio/audio"
)

// Only files that are named so are counted, and deleted.
const namePrefix, nameSuffix = "birdwatch_", ".wav"

var errQuota = errors.New("it alone fills the quota: raise quota_mb")

// quota keeps the recordings in a folder within a size, by deleting the oldest.
type quota struct {
	dir        string
	limitBytes int64
	// roomBytes may be written before the folder is looked at again.
	roomBytes int64
	// passNames are the files of the pass in progress, which are never deleted.
	passNames map[string]bool
}

// begin notes a file of the pass in progress.
func (q *quota) begin(path string) {
	if q.passNames == nil {
		q.passNames = map[string]bool{}
	}
	q.passNames[filepath.Base(path)] = true
	q.roomBytes = 0
}

func (q *quota) endPass() { q.passNames = nil }

// claim makes room for some more bytes.
func (q *quota) claim(bytes int64) error {
	if q.roomBytes < bytes {
		if err := q.makeRoom(bytes); err != nil {
			return err
		}
	}
	q.roomBytes -= bytes
	return nil
}

func (q *quota) makeRoom(bytes int64) error {
	recordings, err := q.oldestFirst()
	if err != nil {
		return err
	}
	q.roomBytes = q.limitBytes - audio.WAVBufferBytes
	for _, info := range recordings {
		q.roomBytes -= info.Size()
	}
	for _, info := range recordings {
		if q.roomBytes >= bytes {
			break
		}
		if q.passNames[info.Name()] {
			continue
		}
		if err := os.Remove(filepath.Join(q.dir, info.Name())); err != nil {
			return err
		}
		q.roomBytes += info.Size()
	}
	if q.roomBytes < bytes {
		return errQuota
	}
	return nil
}

func (q *quota) oldestFirst() ([]fs.FileInfo, error) {
	entries, err := os.ReadDir(q.dir)
	if err != nil {
		return nil, err
	}
	var recordings []fs.FileInfo
	for _, entry := range entries {
		if !strings.HasPrefix(entry.Name(), namePrefix) || !strings.HasSuffix(entry.Name(), nameSuffix) {
			continue
		}
		info, err := entry.Info()
		if err == nil { // or else it has just been deleted
			recordings = append(recordings, info)
		}
	}
	slices.SortStableFunc(recordings, func(a, b fs.FileInfo) int { return a.ModTime().Compare(b.ModTime()) })
	return recordings, nil
}
