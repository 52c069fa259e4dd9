package station

import (
	"cmp"
	"slices"
	"time"

	"birdwatch/decode/catalog"
	"birdwatch/decode/telemetry"
	"birdwatch/radio/forward"
	"birdwatch/radio/logbook"
	"birdwatch/radio/view"
)

const (
	maxLogEntries = 500
	maxReasons    = 16
)

// frameLog is the latest frames. Its slices are only added to, so snapshots can share them.
type frameLog struct {
	entries  []view.Entry
	frames   []loggedFrame
	rejected []view.Tally
	seq      int64
	// shown is nil after a change.
	shown *view.Log
}

// loggedFrame is what it takes to decode an entry again.
type loggedFrame struct {
	telemetry.Frame
	sat *catalog.Satellite
}

func (l *frameLog) add(r telemetry.Report, sat *catalog.Satellite, at time.Time, sent bool) {
	l.seq++
	keep := max(0, len(l.entries)-maxLogEntries+1)
	entry := view.Entry{Seq: l.seq, At: at, Sat: r.Sat, Kind: r.Kind, Summary: r.Summary, Mode: r.Frame.Mode, Check: r.Frame.Check, Size: len(r.Frame.Bytes), Sent: sent}
	if runes := []rune(entry.Summary); len(runes) > 240 {
		entry.Summary = string(runes[:240])
	}
	if r.Kind == catalog.KindPicture {
		r.Frame.Bytes = nil // hundreds of kilobytes that nobody reads as hex
	}
	l.entries, l.frames, l.shown = append(l.entries[keep:], entry), append(l.frames[keep:], loggedFrame{r.Frame, sat}), nil
}

func (l *frameLog) reject(reason string) {
	i := slices.IndexFunc(l.rejected, func(t view.Tally) bool { return t.Reason == reason })
	if i < 0 && len(l.rejected) >= maxReasons && reason != "other" {
		l.reject("other")
		return
	}
	if i < 0 {
		i, l.rejected = len(l.rejected), append(l.rejected, view.Tally{Reason: reason})
	}
	l.rejected[i].Count++
	l.shown = nil
}

func (l *frameLog) view() *view.Log {
	if l.shown == nil {
		l.shown = &view.Log{Entries: slices.Clip(l.entries), Rejected: slices.Clone(l.rejected)}
	}
	return l.shown
}

// expected returns the satellite that frames are taken to be from, unless they say otherwise.
func (s *Station) expected() *catalog.Satellite {
	if s.chosen || len(s.sky.followed) > 0 {
		return s.sat
	}
	return nil
}

func (s *Station) wantedModes() []telemetry.Mode {
	if sat := s.expected(); s.Config.Mode == "" && sat != nil && len(sat.Modes) > 0 {
		return sat.Modes
	}
	return []telemetry.Mode{cmp.Or(s.Config.Mode, telemetry.ModeAuto)}
}

// receive takes a frame from any input. The lock must be held.
func (s *Station) receive(f telemetry.Frame, at time.Time) {
	r, ok := s.show(f, at)
	if !ok {
		return
	}
	s.logf("%s %s %s: %s", cmp.Or(r.Sat, "-"), r.Kind, r.Frame.Check, r.Summary)
	if f.Origin == telemetry.OriginLive || s.Simulated {
		s.talk.session.Hear(r.Frame.Bytes, at)
		s.talk.heardMode = r.Frame.Mode
		s.countInPass(r, at)
	}
	if s.server != nil && f.Origin != telemetry.OriginSimulated && r.Kind != catalog.KindCW && r.Kind != catalog.KindPicture {
		s.server.Send(r.Frame.Bytes)
	}
	s.store(r, false)
}

// show decodes a frame into the log and the panels, and reports whether it passed its check.
func (s *Station) show(f telemetry.Frame, at time.Time) (telemetry.Report, bool) {
	r, err := s.Catalog.Decode(f, s.expected())
	if err != nil {
		s.log.reject(err.Error())
		return r, false
	}
	sat := s.satellite(r.Sat)
	if sat != nil && sat != s.sat && s.expected() == nil {
		s.switchTo(sat)
	}
	s.log.add(r, sat, at, false)
	// A file of hex lines is somebody's record of good frames. A demodulator that sends no CRC vouches for nothing.
	vouched := r.Frame.Check != telemetry.CheckNone || f.Mode == "" || s.Config.TrustUnchecked
	if !vouched && len(r.Values) > 0 && f.Mode == telemetry.ModeP3 {
		s.raise("unchecked", view.LevelWarn, "blocks without a CRC stay off the panels: set trust_unchecked = true to show them")
	}
	shown := s.storeOf(cmp.Or(sat, s.sat))
	if vouched || len(r.Values) == 0 && f.Mode != telemetry.ModeP3 { // Morse and pictures have no check to pass
		shown.add(r, at)
	}
	if vouched || r.Kind != catalog.KindFile {
		s.save(r, shown)
	}
	return r, true
}

func (s *Station) satellite(id string) *catalog.Satellite {
	if id == "" {
		return nil
	}
	sat, _ := s.Catalog.Find(id) // nil for one that has left the catalogue
	return sat
}

// save has a report's file written, if it holds one.
func (s *Station) save(r telemetry.Report, shown *store) {
	if !slices.Contains([]string{catalog.KindFile, catalog.KindPicture, catalog.KindImage, catalog.KindVoice}, r.Kind) {
		return
	}
	s.later(func() {
		path, err := s.saver.Save(r)
		dumps := s.saver.Dumps()
		s.mu.Lock()
		defer s.mu.Unlock()
		s.report("files", view.LevelAlarm, err)
		shown.saved(r.Kind, path, dumps)
	})
}

// store puts a live frame in the logbook, and with it its upload.
func (s *Station) store(r telemetry.Report, sent bool) {
	if s.writer == nil || r.Frame.Origin != telemetry.OriginLive {
		return
	}
	e := logbook.Entry{Frame: r.Frame, Sat: r.Sat, Kind: r.Kind, Sent: sent}
	if p := s.sky.position; p != nil {
		e.AzimuthDeg, e.ElevationDeg = &p.AzimuthDeg, &p.ElevationDeg
	}
	if s.rotator != nil {
		if aim, known := s.rotator.Aim(); known {
			e.AzimuthDeg, e.ElevationDeg = &aim.AzimuthDeg, &aim.ElevationDeg
		}
	}
	if sat := s.satellite(r.Sat); sat != nil && s.Config.SiDS.URL != "" && s.sky.place != nil && !sent {
		e.Upload = forward.Form(r.Frame, sat.NORAD, s.Config.Call, *s.sky.place)
	}
	s.writer.Put(e)
}
