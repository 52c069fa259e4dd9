package steer

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"slices"
	"strconv"
	"strings"
	"sync"

	"birdwatch/radio/files"
)

const (
	// maxCorrectionHz is beyond the error of any oscillator, a cheap LNB's included.
	maxCorrectionHz = 2_000_000
	// maxCorrectionsBytes has room for every satellite in orbit.
	maxCorrectionsBytes = 1 << 20
	correctionsHeading  = "# Corrections to the downlinks: hertz, then the satellite.\n"
)

// corrections are how far each satellite is heard from its listed frequency. They are safe for concurrent use.
type corrections struct {
	// path is empty when they are not kept.
	path string

	mu      sync.Mutex
	hz      map[string]int64
	unsaved bool
	// fault is what last went wrong with the file, or nil.
	fault error
}

// loadCorrections reads what can be read of a file.
func loadCorrections(path string) *corrections {
	c := &corrections{path: path, hz: map[string]int64{}}
	if path == "" {
		return c
	}
	content, err := readStart(path, maxCorrectionsBytes)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		c.fault = fmt.Errorf("starts without its corrections: %w", err)
	}
	var damaged int
	c.hz, damaged = parseCorrections(string(content))
	if damaged > 0 {
		c.fault = fmt.Errorf("passed over %d damaged lines of %s: tune those satellites again", damaged, path)
	}
	return c
}

func readStart(path string, size int64) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	content, err := io.ReadAll(io.LimitReader(file, size))
	return content, errors.Join(err, file.Close())
}

func parseCorrections(content string) (bySat map[string]int64, damaged int) {
	bySat = map[string]int64{}
	for line := range strings.Lines(strings.TrimPrefix(content, "\ufeff")) {
		words := strings.Fields(line)
		if len(words) == 0 || strings.HasPrefix(words[0], "#") {
			continue
		}
		hz, err := strconv.ParseInt(words[0], 10, 32)
		if err != nil || abs(hz) > maxCorrectionHz || len(words) < 2 {
			damaged++
			continue
		}
		bySat[strings.Join(words[1:], " ")] = hz
	}
	return bySat, damaged
}

func formatCorrections(bySat map[string]int64) string {
	var content strings.Builder
	content.WriteString(correctionsHeading)
	for _, sat := range slices.Sorted(maps.Keys(bySat)) {
		fmt.Fprintf(&content, "%+d %s\n", bySat[sat], sat)
	}
	return content.String()
}

func (c *corrections) of(sat string) int64 {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.hz[sat]
}

func (c *corrections) add(sat string, hz int64) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.hz[sat] = max(-maxCorrectionHz, min(maxCorrectionHz, c.hz[sat]+hz))
	c.unsaved = true
}

func (c *corrections) clear(sat string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	delete(c.hz, sat)
	c.unsaved = true
}

// save writes the file if anything has changed. Only one goroutine calls it at a time.
func (c *corrections) save() {
	c.mu.Lock()
	due := c.unsaved && c.path != ""
	bySat := maps.Clone(c.hz)
	c.unsaved = false
	c.mu.Unlock()
	if !due {
		return
	}
	err := files.WriteWhole(c.path, []byte(formatCorrections(bySat)))
	c.mu.Lock()
	defer c.mu.Unlock()
	c.fault = nil
	if err != nil {
		c.fault = fmt.Errorf("cannot save its corrections to %s: check the disk", c.path)
		c.unsaved = true
	}
}

func (c *corrections) complaint() string {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.fault == nil {
		return ""
	}
	return c.fault.Error()
}
