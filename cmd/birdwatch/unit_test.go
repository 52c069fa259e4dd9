package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"birdwatch/assets/testenv"
)

func TestTheSystemdUnitRestartsAfterACrash(t *testing.T) {
	path := filepath.Join(testenv.Root(), "assets", "packaging", "birdwatch.service")
	settings := map[string]string{}
	for line := range strings.Lines(string(testenv.Must(os.ReadFile(path)))) {
		key, value, _ := strings.Cut(strings.TrimSpace(line), "=")
		settings[key] = value
	}
	if settings["Restart"] != "on-failure" {
		t.Errorf("Restart is %q", settings["Restart"])
	}
	// A panic exits with 2 and a lost input with 1, so there is no status to exempt.
	for _, key := range []string{"RestartPreventExitStatus", "SuccessExitStatus"} {
		if settings[key] != "" {
			t.Errorf("%s is %s", key, settings[key])
		}
	}
}
