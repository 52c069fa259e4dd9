package logbook

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
)

// createPrivate makes an empty file that only its owner can read, unless there is one. SQLite would let everybody.
func createPrivate(path string) (fs.FileInfo, error) {
	info, err := os.Stat(path)
	if !errors.Is(err, fs.ErrNotExist) {
		return info, err
	}
	path = followLink(path)
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return nil, err
	}
	orphans := findSidecars(path)
	created, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if errors.Is(err, fs.ErrExist) { // another process was quicker
		return os.Stat(path)
	}
	if err != nil {
		return nil, err
	}
	orphans.remove()
	info, err = created.Stat()
	return info, errors.Join(err, created.Close())
}

// makePrivate takes away the rights of all but the owner, where the file system and the owner allow.
func makePrivate(path string, info fs.FileInfo) {
	const others = 0o077
	if info.Mode()&others != 0 {
		_ = os.Chmod(path, info.Mode()&^others) // a FAT stick has no rights, and is no reason to lose frames
	}
}

// followLink returns what a symbolic link leads to, even if nothing is there, and any other path as it is.
func followLink(path string) string {
	const mostLinks = 8
	for range mostLinks {
		target, err := os.Readlink(path)
		if err != nil {
			break
		}
		if !filepath.IsAbs(target) {
			target = filepath.Join(filepath.Dir(path), target)
		}
		path = target
	}
	return path
}

// sidecars are the write-ahead log and its index, by path. SQLite finds them by the database's name alone.
type sidecars map[string]fs.FileInfo

func findSidecars(path string) sidecars {
	found := sidecars{}
	for _, suffix := range []string{"-wal", "-shm"} {
		name := followLink(path) + suffix
		info, err := os.Stat(name)
		if err == nil {
			found[name] = info
		}
	}
	return found
}

func (s sidecars) inPlace() bool {
	for name, info := range s {
		if !isAt(name, info) {
			return false
		}
	}
	return true
}

// remove unlinks these very files, and no others that have taken their names. A connection keeps the use of them.
func (s sidecars) remove() {
	for name, info := range s {
		if isAt(name, info) {
			_ = os.Remove(name) // a folder that refuses this refuses the new logbook too
		}
	}
}

func isAt(path string, info fs.FileInfo) bool {
	now, err := os.Stat(path)
	return err == nil && os.SameFile(now, info)
}
