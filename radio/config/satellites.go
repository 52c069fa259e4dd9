package config

import (
	"os"
	"path/filepath"
	"strings"

	"birdwatch/decode/catalog"
)

// Catalog returns the built-in satellites and the user's: every TOML file in the
// satellites folder, and any beside config.toml.
func (h Home) Catalog() (*catalog.Catalog, error) {
	var files []catalog.File
	for _, path := range h.satelliteFiles() {
		content, err := readSmall(path)
		if err != nil {
			return nil, err
		}
		files = append(files, catalog.File{Path: path, Content: content})
		if err := catalog.CheckFiles(files); err != nil {
			return nil, err
		}
	}
	return catalog.New(files...)
}

func (h Home) satelliteFiles() []string {
	var paths []string
	for _, dir := range []string{h.satellitesDir(), h.ConfigDir} {
		entries, _ := os.ReadDir(dir) // most users have no such folder
		for _, entry := range entries {
			name := strings.ToLower(entry.Name())
			hidden := strings.HasPrefix(name, ".")
			isConfig := dir == h.ConfigDir && strings.HasPrefix(name, "config")
			if filepath.Ext(name) == ".toml" && !hidden && !isConfig {
				paths = append(paths, filepath.Join(dir, entry.Name()))
			}
		}
	}
	return paths
}
