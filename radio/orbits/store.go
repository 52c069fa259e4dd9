package orbits

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"time"

	"birdwatch/assets"
	"birdwatch/radio/files"
	"birdwatch/tracking/elements"
)

// The store shares storedSets out among its satellites, within these limits for each.
// A forecast of two weeks in steps of six hours is about sixty sets.
const (
	storedSets = 20_000
	fewestEach = 2
	mostEach   = 64
)

func storePath(dir string) string { return filepath.Join(dir, "elements.csv") }

// Open returns the built-in elements together with those stored in a folder.
func Open(dir string) (*Book, error) {
	b := newBook()
	builtIn, _ := elements.Parse(assets.Elements) // a test holds that they are sound
	b.add(builtIn)
	if dir == "" {
		return b, nil
	}
	stored, _, err := ReadFile(storePath(dir))
	if errors.Is(err, fs.ErrNotExist) {
		err = nil
	}
	b.add(stored)
	return b, err
}

// Store is [StoreAt] for the present time.
func Store(dir string, sets []elements.Set) (newer int, err error) {
	return StoreAt(dir, sets, time.Now())
}

// StoreAt adds sets to those in a folder, and returns how many were new and later than the set in use.
// Where there is no room for all, the time decides which are kept.
func StoreAt(dir string, sets []elements.Set, now time.Time) (newer int, err error) {
	b, err := Open(dir)
	if err != nil { // a damaged store is set aside, not overwritten
		if err := os.Rename(storePath(dir), storePath(dir)+".damaged"); err != nil {
			return 0, err
		}
	}
	before := b.rows()
	for _, arrived := range Of(sets).inOrder() {
		newer += b.merge(arrived, now)
	}
	room := max(fewestEach, min(mostEach, storedSets/len(b.objects)))
	for _, o := range b.inOrder() {
		o.thin(room, now)
	}
	after := b.rows()
	if slices.Equal(before, after) {
		return newer, nil
	}
	content := elements.Format(after)
	if len(after) > elements.MaxSets || len(content) > MaxFileBytes || checkNames(after) != nil {
		// It could not be read again.
		return 0, fmt.Errorf("the store has no room for so many satellites and names, and stays as it was: "+
			"use a smaller group, or delete %s to start afresh", storePath(dir))
	}
	return newer, files.WriteWhole(storePath(dir), []byte(content))
}

// merge takes in what a file says of one object, and returns how many of its sets are news.
func (b *Book) merge(arrived *object, now time.Time) (newer int) {
	o := b.owner(arrived.newest())
	inUse := o.current(now)
	for _, set := range arrived.sets {
		i, known := o.search(set.Epoch)
		if !known && i > inUse {
			newer++
		}
	}
	// A forecast replaces an earlier one for the same days, whose epochs need not be the same.
	first := arrived.sets[0].Epoch
	last := arrived.newest().Epoch
	o.sets = slices.DeleteFunc(o.sets, func(s elements.Set) bool {
		return s.Epoch.After(now) && s.Epoch.After(first) && s.Epoch.Before(last)
	})
	for _, set := range arrived.rows() {
		o.add(set)
	}
	return newer
}

// thin drops the oldest sets down to the one in use, and then those furthest ahead.
func (o *object) thin(room int, now time.Time) {
	past := max(0, o.current(now))
	excess := max(0, len(o.sets)-room)
	o.sets = o.sets[min(past, excess):]
	o.sets = o.sets[:min(room, len(o.sets))]
}

func (b *Book) rows() []elements.Set {
	var rows []elements.Set
	for _, o := range b.inOrder() {
		rows = append(rows, o.rows()...)
	}
	return rows
}

// rows returns the sets as they are stored. A name that no set bears any more goes on a
// copy of the first, so that the store is a plain file of elements and yet forgets no name.
func (o *object) rows() []elements.Set {
	var rows []elements.Set
	for _, name := range o.names {
		if !slices.ContainsFunc(o.sets, func(s elements.Set) bool { return s.Name == name }) {
			bearer := o.sets[0]
			bearer.Name = name
			rows = append(rows, bearer)
		}
	}
	return append(rows, o.sets...)
}

// Changed returns when the elements in a folder were last stored, or zero.
func Changed(dir string) time.Time {
	info, err := os.Stat(storePath(dir))
	if err != nil {
		return time.Time{}
	}
	return info.ModTime()
}
