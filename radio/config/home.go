package config

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime"
)

// Home is where one user's files live.
type Home struct {
	// ConfigDir holds what the user writes, and DataDir what the station gathers.
	ConfigDir, DataDir string
}

// FindHome returns the usual per-user folders, or the one that BIRDWATCH_HOME
// names. It creates nothing.
func FindHome() (Home, error) {
	if dir := os.Getenv("BIRDWATCH_HOME"); dir != "" {
		return HomeAt(dir), nil
	}
	configDir, err := os.UserConfigDir()
	if err != nil {
		return Home{}, noHome(err)
	}
	dataDir, err := userDataDir(configDir)
	if err != nil {
		return Home{}, noHome(err)
	}
	return Home{ConfigDir: filepath.Join(configDir, "birdwatch"), DataDir: filepath.Join(dataDir, "birdwatch")}, nil
}

// HomeAt keeps everything in one folder.
func HomeAt(dir string) Home { return Home{ConfigDir: dir, DataDir: dir} }

func noHome(cause error) error {
	return fmt.Errorf("no folder for settings (%w): set BIRDWATCH_HOME to one", cause)
}

// userDataDir follows the XDG rules. macOS and Windows keep data beside the settings.
func userDataDir(configDir string) (string, error) {
	if runtime.GOOS == "darwin" || runtime.GOOS == "windows" {
		return configDir, nil
	}
	if dir := os.Getenv("XDG_DATA_HOME"); filepath.IsAbs(dir) {
		return dir, nil
	}
	home, err := os.UserHomeDir()
	return filepath.Join(home, ".local", "share"), err
}

// ConfigFile is the path of config.toml.
func (h Home) ConfigFile() string { return filepath.Join(h.ConfigDir, "config.toml") }

// satellitesDir holds the user's own satellite files.
func (h Home) satellitesDir() string { return filepath.Join(h.ConfigDir, "satellites") }

// ElementsDir holds imported and fetched orbital elements.
func (h Home) ElementsDir() string { return filepath.Join(h.DataDir, "elements") }

// LogbookFile is the path of the SQLite logbook.
func (h Home) LogbookFile() string { return filepath.Join(h.DataDir, "logbook.db") }

// FilesDir holds pictures, rebuilt files and saved games.
func (h Home) FilesDir() string { return filepath.Join(h.DataDir, "files") }

// RecordingsDir holds the audio of passes.
func (h Home) RecordingsDir() string { return filepath.Join(h.DataDir, "recordings") }

// CorrectionsFile holds how far from its listed frequency each satellite is heard.
func (h Home) CorrectionsFile() string { return filepath.Join(h.DataDir, "corrections.txt") }
