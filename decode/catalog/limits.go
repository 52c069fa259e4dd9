package catalog

import (
	"fmt"

	"birdwatch/decode/tomlfile"
)

// The bounds on a user's files together.
const (
	maxFiles = 2000
	maxBytes = 16 << 20
	maxItems = 200_000
)

// The bounds on one satellite. Its names are compared with every other's.
const (
	maxListed    = 256
	maxNameBytes = 256
)

// CheckFiles refuses more files, or larger ones, than [New] takes. Whoever gathers them can so stop early.
func CheckFiles(files []File) error {
	bytes := 0
	for i, f := range files {
		bytes += len(f.Content)
		switch {
		case i == maxFiles:
			return &tomlfile.Error{File: f.Path, Err: tooMuch(maxFiles, "files")}
		case bytes > maxBytes:
			return &tomlfile.Error{File: f.Path, Err: tooMuch(maxBytes>>20, "MB")}
		}
	}
	return nil
}

func tooMuch(limit int, what string) error {
	return fmt.Errorf("takes the satellite files over their limit of %d %s in all: move away those not in use",
		limit, what)
}

func (d *document) checkSizes() error {
	lists := []struct {
		key    string
		length int
	}{
		{key: "aliases", length: len(d.Aliases)},
		{key: "callsigns", length: len(d.Callsigns)},
		{key: "modes", length: len(d.Modes)},
		{key: "include", length: len(d.Include)},
	}
	for _, list := range lists {
		if list.length > maxListed {
			return tomlfile.Problemf(list.key, "must list no more than %d", maxListed)
		}
	}
	if len(d.Name) > maxNameBytes {
		return tomlfile.Problemf("name", "must be no longer than %d bytes", maxNameBytes)
	}
	for _, alias := range d.Aliases {
		if len(alias) > maxNameBytes {
			return tomlfile.Problemf("aliases", "must each be no longer than %d bytes", maxNameBytes)
		}
	}
	return nil
}
