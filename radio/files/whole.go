package files

import (
	"errors"
	"os"
	"path/filepath"
)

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
	err = errors.Join(err, file.Sync(), file.Close())
	if err == nil {
		err = os.Rename(file.Name(), path)
	}
	if err != nil {
		_ = os.Remove(file.Name()) // the first error is the one to report
	}
	return err
}

// appendWhole adds all of data to a file, or leaves the file as it was.
func appendWhole(path string, data []byte) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return err
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o644)
	if err != nil {
		return err
	}
	before, err := file.Stat()
	if err != nil {
		return errors.Join(err, file.Close())
	}
	_, err = file.Write(data)
	err = errors.Join(err, file.Close())
	if err == nil {
		return nil
	}
	if before.Size() == 0 {
		return errors.Join(err, os.Remove(path))
	}
	return errors.Join(err, os.Truncate(path, before.Size()))
}
