package panels

import (
	"fmt"
	"time"

	"birdwatch/decode/catalog"
	"birdwatch/decode/hades"
	"birdwatch/decode/telemetry"
	"birdwatch/radio/logbook"
	"birdwatch/radio/view"
)

const (
	// plotPoints is more than the widest terminal draws.
	plotPoints = 400
	// maxBoards is enough to rebuild a whole game.
	maxBoards = 480
)

// History is the logbook. Its methods touch the disk, and are never called under the lock.
type History interface {
	Ready() error
	Latest(sat string, most func(kind string) int) ([]logbook.Entry, error)
	Sample(sat, kind string, since time.Time, points int) ([]logbook.Entry, error)
}

func (p *Panels) hasHistory() bool { return p.History != nil && p.History.Ready() == nil }

// trusted reports whether a stored frame's values can be believed.
func (p *Panels) trusted(f telemetry.Frame) bool {
	uncheckedBlock := f.Check == telemetry.CheckNone && f.Mode == telemetry.ModeP3 && f.Origin == telemetry.OriginLive
	return !uncheckedBlock || p.TrustUnchecked
}

func framesToRecall(kind string) int {
	switch kind {
	case "board":
		return maxBoards
	case catalog.KindPicture:
		return 1
	}
	return maxTrend
}

func (p *Panels) recalled(sat *catalog.Satellite) bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.storeOf(sat).recalled
}

// Recall fills a satellite's panels and game from the logbook, the first time that it is called. It waits for the disk.
func (p *Panels) Recall(sat *catalog.Satellite) {
	if p.recalled(sat) || !p.hasHistory() {
		return
	}
	entries, err := p.History.Latest(sat.ID, framesToRecall)
	p.Alerts.Report("history", view.LevelWarn, err)
	st := newStore(sat)
	st.recalled = true
	var latest time.Time
	for _, e := range entries {
		latest = e.Frame.Time
		p.replay(st, e)
	}

	// What has come since the start, and is not yet on the disk, goes on top.
	p.mu.Lock()
	defer p.mu.Unlock()
	old := p.storeOf(sat)
	if old.recalled {
		return
	}
	for i, f := range p.log.frames {
		unwritten := f.Time.Truncate(time.Millisecond).After(latest) || f.Origin != telemetry.OriginLive
		if f.sat == sat && unwritten {
			f.Time = p.log.entries[i].At
			p.replay(st, logbook.Entry{Frame: f.Frame, Sent: p.log.entries[i].Sent})
		}
	}
	st.rest.Files = old.rest.Files
	p.stores[sat.ID] = st
}

func (p *Panels) replay(st *store, e logbook.Entry) {
	if e.Sent {
		if m, isMove := hades.ParseMove(e.Frame.Bytes); isMove {
			st.game.Send(m, false, e.Frame.Time)
		}
		return
	}
	// An earlier release may have filed a local packet under the satellite.
	r, err := p.Catalog.Decode(e.Frame, st.sat)
	if err == nil && r.Sat == st.sat.ID && p.trusted(r.Frame) {
		st.add(r, e.Frame.Time)
	}
}

// Plot returns a channel's history: from memory where that reaches back far enough, and otherwise from the logbook.
// Start is given the time of the last reading, and says where the plot begins.
func (p *Panels) Plot(sat *catalog.Satellite, id string, start func(last time.Time) time.Time) ([]view.Sample, error) {
	c, found := p.channel(sat, id)
	if !found {
		return nil, fmt.Errorf("nothing has been heard of %s", id)
	}
	since := start(c.At)
	var samples []view.Sample
	if sat != nil && len(c.timesMS) > 0 && c.timesMS[0] > since.UnixMilli() && p.hasHistory() {
		entries, err := p.History.Sample(sat.ID, c.kind, since, plotPoints)
		if err != nil {
			return nil, fmt.Errorf("cannot read the logbook: %w", err)
		}
		samples = p.samplesBefore(time.UnixMilli(c.timesMS[0]), entries, sat, id)
	}
	for i, ms := range c.timesMS {
		if at := time.UnixMilli(ms); !at.Before(since) {
			samples = append(samples, view.Sample{At: at, Value: float64(c.values[i])})
		}
	}
	return samples, nil
}

func (p *Panels) channel(sat *catalog.Satellite, id string) (c channel, found bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	held := p.storeOf(sat).channels[id]
	if held == nil {
		return channel{}, false
	}
	return *held, true
}

func (p *Panels) samplesBefore(end time.Time, entries []logbook.Entry, sat *catalog.Satellite, id string) []view.Sample {
	var samples []view.Sample
	for _, e := range entries {
		r, err := p.Catalog.Decode(e.Frame, sat)
		if err != nil || !p.trusted(r.Frame) || !e.Frame.Time.Before(end) {
			continue
		}
		if v, found := r.Value(id); found && v.Measured() {
			samples = append(samples, view.Sample{At: e.Frame.Time, Value: v.Number})
		}
	}
	return samples
}
