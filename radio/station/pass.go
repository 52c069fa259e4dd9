package station

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"birdwatch/decode/telemetry"
	"birdwatch/radio/view"
)

const (
	maxSummaries = 20
	maxMeasured  = 2000
	maxAlarms    = 12
)

// passRecord is the pass in progress.
type passRecord struct {
	view.PassSummary
	measured []view.Sample
}

// watchPass notices AOS and LOS.
func (s *Station) watchPass(now time.Time) {
	k, p := &s.sky, s.sky.target.Pass
	if k.pass != nil && (now.After(k.pass.LOS) || now.Before(k.pass.AOS)) {
		if s.talk.session.Active() {
			s.talk.session.Note("LOS")
			s.talk.session.Disconnect(now)
		}
		s.endPass()
	}
	if k.pass == nil && now.After(p.AOS) && now.Before(p.LOS) && s.origin != telemetry.OriginReplay {
		k.pass = &passRecord{PassSummary: view.PassSummary{Sat: k.target.Sat, AOS: p.AOS, LOS: p.LOS}}
		s.logf("AOS %s, up to %.0f° until %s", s.sat.Name, p.MaxElevationDeg, p.LOS.UTC().Format(time.TimeOnly))
	}
}

func (s *Station) countInPass(r telemetry.Report, at time.Time) {
	p := s.sky.pass
	if p == nil || r.Sat != p.Sat || at.Before(p.AOS) {
		return
	}
	p.Frames++
	if signal := r.Frame.Signal; signal != nil && signal.HasEbN0 {
		if !p.HasEbN0 {
			p.BestEbN0DB, p.WorstEbN0DB, p.HasEbN0 = signal.EbN0DB, signal.EbN0DB, true
		}
		p.BestEbN0DB, p.WorstEbN0DB = max(p.BestEbN0DB, signal.EbN0DB), min(p.WorstEbN0DB, signal.EbN0DB)
		p.measured = append(p.measured[max(0, len(p.measured)-maxMeasured):], view.Sample{At: at, Value: signal.EbN0DB})
	}
	for _, v := range r.Values {
		if v.Flag == telemetry.FlagAlarm && r.Role != telemetry.RoleEvent && s.trusted(r) && len(p.Alarms) < maxAlarms && !slices.Contains(p.Alarms, v.Label) {
			p.Alarms = append(p.Alarms, v.Label)
		}
	}
}

func (s *Station) endPass() {
	k := &s.sky
	if k.pass == nil {
		return
	}
	p := k.pass.PassSummary
	k.pass, k.shown = nil, nil
	k.summaries = append([]view.PassSummary{p}, k.summaries[:min(len(k.summaries), maxSummaries-1)]...)
	line := fmt.Sprintf("end of pass of %s: %d frames", p.Sat, p.Frames)
	if p.HasEbN0 {
		line += fmt.Sprintf(", Eb/N0 %.1f to %.1f dB", p.WorstEbN0DB, p.BestEbN0DB)
	}
	if len(p.Alarms) > 0 {
		line += ", alarms: " + strings.Join(p.Alarms, ", ")
	}
	s.logf("%s", line)
	s.later(func() {
		err := s.recorder.close()
		if s.book != nil && err == nil {
			err = s.book.AddPass(p)
		}
		s.reportUnlocked("pass", view.LevelAlarm, err)
	})
}
