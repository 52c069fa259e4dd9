package orbits

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"time"

	"birdwatch/decode/tomlfile"
	"birdwatch/radio/files"
	"birdwatch/tracking/elements"
)

// FetchInterval is the least time between requests to one source. CelesTrak blocks those who ask more often.
const FetchInterval = 2 * time.Hour

var sources = map[string]string{
	"celestrak": "https://celestrak.org/NORAD/elements/gp.php?GROUP=amateur&FORMAT=csv",
	"amsat":     "https://www.amsat.org/tle/current/nasabare.txt",
}

// Settings is the [elements] table.
type Settings struct {
	// Source is "celestrak", "amsat" or a URL.
	Source string `toml:"source"`
	// AutoUpdate has a running station fetch twice a day.
	AutoUpdate bool `toml:"auto_update"`
}

// DefaultSettings fetch only when asked.
func DefaultSettings() Settings { return Settings{Source: "celestrak"} }

// Validate returns a [*tomlfile.KeyError] for a value that is not allowed.
func (s Settings) Validate() error {
	if !strings.HasPrefix(s.url(), "https://") && !strings.HasPrefix(s.url(), "http://") {
		return tomlfile.Problemf("source", `must be "celestrak", "amsat" or a URL`)
	}
	return nil
}

func (s Settings) url() string {
	if url, named := sources[strings.ToLower(s.Source)]; named {
		return url
	}
	return s.Source
}

// ErrTooSoon is the cause when a source was asked within the interval, whatever it answered.
var ErrTooSoon = errors.New("a source is asked at most every two hours")

// Fetched is the outcome of an update.
type Fetched struct {
	Sets, Newer int
	Problems    []elements.Problem
}

// Update fetches elements into a folder. Whatever goes wrong, those that are there stay.
func Update(ctx context.Context, dir string, s Settings, now time.Time) (f Fetched, err error) {
	path, asked := filepath.Join(dir, "asked.json"), map[string]time.Time{}
	if content, err := os.ReadFile(path); err == nil && (json.Unmarshal(content, &asked) != nil || asked == nil) {
		asked = map[string]time.Time{}
	}
	if last := asked[s.url()]; now.Sub(last).Abs() < FetchInterval {
		return f, fmt.Errorf("%w: try again after %s UTC", ErrTooSoon, last.Add(FetchInterval).UTC().Format("15:04"))
	}
	ctx, cancel := context.WithTimeout(ctx, time.Minute)
	defer cancel()
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, s.url(), nil)
	if err != nil {
		return f, err
	}
	request.Header.Set("User-Agent", "birdwatch")
	response, err := http.DefaultClient.Do(request)
	if err != nil { // nobody was asked, so it does not count
		return f, fmt.Errorf("cannot fetch elements (%w): check the network, or use 'birdwatch elements import'", err)
	}
	defer func() { _ = response.Body.Close() }()
	asked[s.url()] = now
	content, _ := json.Marshal(asked) // times of this century always marshal
	if err := files.WriteWhole(path, content); err != nil {
		return f, err
	}
	if response.StatusCode != http.StatusOK {
		return f, fmt.Errorf("%s refused with status %d; the stored elements stay: wait two hours, or choose another source", request.URL.Host, response.StatusCode)
	}
	sets, problems, err := read(response.Body)
	if err != nil {
		return f, fmt.Errorf("the answer from %s is of no use, so the stored elements stay: %w", request.URL.Host, err)
	}
	newer, err := StoreAt(dir, sets, now)
	return Fetched{Sets: len(sets), Newer: newer, Problems: problems}, err
}
