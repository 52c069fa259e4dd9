package follow

import (
	"context"
	"errors"
	"time"

	"birdwatch/radio/orbits"
	"birdwatch/radio/retry"
	"birdwatch/radio/view"
)

const (
	// updateInterval is how old the stored elements get before a station fetches more.
	updateInterval = 12 * time.Hour
	storeInterval  = 10 * time.Second
)

// ElementWatch takes up elements that another process has stored, and fetches some if it may.
type ElementWatch struct {
	follower *Follower
	dir      string
	settings orbits.Settings
	// storedAt is when the elements in use were stored.
	storedAt  time.Time
	nextFetch time.Time
}

// WatchElements returns a watch, which must be run, on the folder that the follower's elements came from.
func (f *Follower) WatchElements(dir string, s orbits.Settings) *ElementWatch {
	return &ElementWatch{follower: f, dir: dir, settings: s, storedAt: orbits.Changed(dir)}
}

// Run watches until ctx ends.
func (w *ElementWatch) Run(ctx context.Context) {
	for retry.Sleep(ctx, storeInterval) == nil {
		w.fetch(ctx)
		w.load()
	}
}

func (w *ElementWatch) fetch(ctx context.Context) {
	if !w.settings.AutoUpdate || time.Now().Before(w.nextFetch) || time.Since(orbits.Changed(w.dir)) <= updateInterval {
		return
	}
	_, err := orbits.Update(ctx, w.dir, w.settings, time.Now())
	w.nextFetch = time.Now().Add(updateInterval)
	if err != nil {
		w.nextFetch = time.Now().Add(orbits.FetchInterval)
	}
	if !errors.Is(err, orbits.ErrTooSoon) {
		w.follower.alerts.Report("update", view.LevelWarn, err)
	}
}

func (w *ElementWatch) load() {
	changed := orbits.Changed(w.dir)
	if changed.Equal(w.storedAt) {
		return
	}
	w.storedAt = changed
	book, err := orbits.Open(w.dir)
	if err == nil {
		w.follower.SetOrbits(book)
	}
	w.follower.alerts.Report("stored elements", view.LevelWarn, err)
}
