package station

import (
	"fmt"
	"time"

	"birdwatch/decode/catalog"
	"birdwatch/decode/hades"
	"birdwatch/decode/telemetry"
	"birdwatch/radio/logbook"
	"birdwatch/radio/view"
)

// plotPoints is more than the widest terminal draws.
const plotPoints = 400

// hasHistory may touch the disk, so the lock must not be held.
func (s *Station) hasHistory() bool { return s.book != nil && s.book.Ready() == nil }

// lastHeard returns the satellite of the logbook's newest frame, or nil.
func (s *Station) lastHeard() *catalog.Satellite {
	if !s.hasHistory() {
		return nil
	}
	var id string
	s.sky.logged, id, _ = s.book.Newest() // a fault shows when the writer meets it
	return s.satellite(id)
}

func (s *Station) trusted(r telemetry.Report) bool {
	return r.Frame.Check != telemetry.CheckNone || r.Frame.Origin != telemetry.OriginLive || s.Config.TrustUnchecked || r.Frame.Mode != telemetry.ModeP3
}

// recall fills a satellite's panels and game from the logbook. The lock must not be held.
func (s *Station) recall(sat *catalog.Satellite) {
	if !s.hasHistory() {
		return
	}
	entries, err := s.book.Latest(sat.ID, func(kind string) int {
		return map[string]int{"board": 400, catalog.KindPicture: 1 - maxTrend}[kind] + maxTrend
	})
	s.mu.Lock()
	defer s.mu.Unlock()
	s.report("history", view.LevelWarn, err)
	old := s.storeOf(sat)
	if old.recalled {
		return
	}
	// What has come since the start goes on top of what came before.
	delete(s.stores, sat.ID)
	st := s.storeOf(sat)
	st.recalled, st.rest.Files = true, old.rest.Files
	var newest time.Time
	for _, e := range entries {
		newest = e.Frame.Time
		s.replayEntry(st, e)
	}
	for i, f := range s.log.frames {
		if f.sat == sat && (f.Time.Truncate(time.Millisecond).After(newest) || f.Origin != telemetry.OriginLive) {
			f.Time = s.log.entries[i].At
			s.replayEntry(st, logbook.Entry{Frame: f.Frame, Sent: s.log.entries[i].Sent})
		}
	}
}

func (s *Station) replayEntry(st *store, e logbook.Entry) {
	if m, isMove := hades.ParseMove(e.Frame.Bytes); e.Sent && isMove {
		st.game.Send(m, false, e.Frame.Time)
	}
	if r, err := s.Catalog.Decode(e.Frame, st.sat); err == nil && !e.Sent && s.trusted(r) {
		st.add(r, e.Frame.Time)
	}
}

// plot returns a channel's history: from memory where that reaches back far enough, and otherwise from the logbook.
func (s *Station) plot(c view.ShowPlot) ([]view.Sample, error) {
	s.mu.Lock()
	sat, h := s.sat, s.storeOf(s.sat).channels[c.Channel]
	if h == nil {
		s.mu.Unlock()
		return nil, fmt.Errorf("nothing has been heard of %s", c.Channel)
	}
	since, kind, times, values := s.reach(c.Reach, h.At), h.kind, h.times, h.values
	s.mu.Unlock()

	var samples []view.Sample
	if s.hasHistory() && sat != nil && len(times) > 0 && times[0] > since.UnixMilli() {
		entries, err := s.book.Sample(sat.ID, kind, since, plotPoints)
		if err != nil {
			return nil, fmt.Errorf("cannot read the logbook: %w", err)
		}
		for _, e := range entries {
			r, err := s.Catalog.Decode(e.Frame, sat)
			if v, found := r.Value(c.Channel); err == nil && found && v.Measured() && s.trusted(r) && e.Frame.Time.UnixMilli() < times[0] {
				samples = append(samples, view.Sample{At: e.Frame.Time, Value: v.Number})
			}
		}
	}
	for i, ms := range times {
		if at := time.UnixMilli(ms); !at.Before(since) {
			samples = append(samples, view.Sample{At: at, Value: float64(values[i])})
		}
	}
	return samples, nil
}

// reach returns where a plot begins. Between passes, "this pass" is the half hour up to the last reading.
func (s *Station) reach(r view.Reach, last time.Time) time.Time {
	switch {
	case r == view.ReachAll:
		return time.Time{}
	case r == view.ReachDay:
		return s.now().Add(-24 * time.Hour)
	case s.sky.pass != nil && s.sky.pass.AOS.Before(last):
		return s.sky.pass.AOS
	}
	return last.Add(-30 * time.Minute)
}
