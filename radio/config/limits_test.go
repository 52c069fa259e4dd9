package config

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"birdwatch/assets/testenv"
)

func TestEndlessListsAreRefused(t *testing.T) {
	_, err := Parse("config.toml", []byte("satellites = ["+strings.Repeat("'iss',", maxSatellites+1)+"]"))
	testenv.Refuses(t, err, "config.toml:1: satellites", "limit of 1000")
	_, err = Parse("config.toml", []byte("inputs = ["+strings.Repeat("'audio',", maxInputs+1)+"]"))
	testenv.Refuses(t, err, "config.toml:1: inputs", "limit of 100")
}

func TestReadingStopsAtTheLimitOnSatelliteFiles(t *testing.T) {
	dir := t.TempDir()
	for i := range 17 {
		if err := os.WriteFile(filepath.Join(dir, fmt.Sprint(i, ".toml")), make([]byte, 1<<20), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	// This comes last, and reading it would give another error.
	if err := os.Mkdir(filepath.Join(dir, "z.toml"), 0o700); err != nil {
		t.Fatal(err)
	}
	_, err := HomeAt(dir).Catalog()
	testenv.Refuses(t, err, "16 MB in all")
}

func BenchmarkJunk(b *testing.B) {
	var junk []byte
	for i := range 100_000 {
		junk = fmt.Appendf(junk, "k%d=1\n", i)
	}
	b.ReportAllocs()
	for b.Loop() {
		if _, err := Parse("config.toml", junk); err == nil {
			b.Fatal("junk was accepted")
		}
	}
}
