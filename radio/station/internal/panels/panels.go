// Package panels remembers what each satellite has sent, and the latest frames, as the screens show them.
package panels

import (
	"cmp"
	"errors"
	"sync"
	"time"

	"birdwatch/decode/catalog"
	"birdwatch/decode/game"
	"birdwatch/decode/telemetry"
	"birdwatch/radio/station/internal/alerts"
	"birdwatch/radio/station/internal/identify"
	"birdwatch/radio/view"
)

// Options describe the panels.
type Options struct {
	Catalog *catalog.Catalog
	// History is nil at a station that has no logbook.
	History        History
	Alerts         *alerts.Board
	TrustUnchecked bool
}

// Panels are safe for concurrent use.
type Panels struct {
	Options

	mu     sync.Mutex
	stores map[string]*store
	log    frameLog
}

// New returns empty panels.
func New(o Options) *Panels { return &Panels{Options: o, stores: map[string]*store{}} }

// storeOf returns a satellite's store. Nil has one too, for frames that none claims.
func (p *Panels) storeOf(sat *catalog.Satellite) *store {
	sat = cmp.Or(sat, &catalog.Satellite{})
	if p.stores[sat.ID] == nil {
		p.stores[sat.ID] = newStore(sat)
	}
	return p.stores[sat.ID]
}

// Show takes a frame that was heard. Text and pictures of no satellite go with the one that is on the screen.
func (p *Panels) Show(f identify.Finding, onScreen *catalog.Satellite) {
	p.mu.Lock()
	defer p.mu.Unlock()
	r := f.Report
	p.log.add(r, f.Sat, f.At, false)
	hasValues := len(r.Values) > 0
	isBlock := r.Frame.Mode == telemetry.ModeP3
	switch {
	case f.Repeat:
	case !f.Vouched && isBlock && hasValues:
		p.Alerts.Raise("unchecked", view.LevelWarn,
			"blocks without a CRC stay off the panels: set trust_unchecked = true to show them")
	case !f.Vouched && (isBlock || hasValues): // Morse and pictures have no check to pass
	case hasValues:
		p.storeOf(f.Sat).add(r, f.At)
	default:
		p.storeOf(cmp.Or(f.Sat, onScreen)).add(r, f.At)
	}
}

// ShowSent takes a frame that was sent to a satellite, which may be nil.
func (p *Panels) ShowSent(r telemetry.Report, to *catalog.Satellite) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.log.add(r, to, r.Frame.Time, true)
}

// Saved notes where a report's file went.
func (p *Panels) Saved(sat *catalog.Satellite, kind, path string, dumps []view.File) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.storeOf(sat).saved(kind, path, dumps)
}

// Reject counts something that could not be used.
func (p *Panels) Reject(reason string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.log.reject(reason)
}

// Clear forgets every frame, and keeps the counts.
func (p *Panels) Clear() {
	p.mu.Lock()
	defer p.mu.Unlock()
	clear(p.stores)
	p.log = frameLog{seq: p.log.seq, rejected: p.log.rejected}
}

// WithGame runs a function on the game that a satellite's boards tell of.
func (p *Panels) WithGame(sat *catalog.Satellite, use func(*game.Game)) {
	p.mu.Lock()
	defer p.mu.Unlock()
	use(&p.storeOf(sat).game)
}

// Frame returns an entry of the log in full.
func (p *Panels) Frame(seq int64) (*telemetry.Report, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	for i, e := range p.log.entries {
		if e.Seq == seq {
			r, err := p.Catalog.Decode(p.log.frames[i].Frame, p.log.frames[i].sat)
			return &r, err
		}
	}
	return nil, errors.New("that frame has left the log")
}

// View returns a satellite's readings, and the log. Each pointer stays the same until its content changes.
func (p *Panels) View(sat *catalog.Satellite) (*view.Telemetry, *view.Log) {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.storeOf(sat).view(), p.log.view()
}

// began returns when a frame started, given when it was heard.
func began(f telemetry.Frame, heard time.Time) time.Time {
	if f.Signal == nil {
		return heard
	}
	return heard.Add(-f.Signal.Duration)
}

// newest returns the last elements of a list, at most so many.
func newest[T any](list []T, most int) []T { return list[max(0, len(list)-most):] }
