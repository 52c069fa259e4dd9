package keep

import (
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"

	"birdwatch/decode/telemetry"
	"birdwatch/radio/station/internal/alerts"
	"birdwatch/radio/station/internal/follow"
	"birdwatch/radio/station/internal/identify"
	"birdwatch/radio/view"
)

const (
	maxSummaries = 20
	maxMeasured  = 2000
	maxAlarms    = 12
)

// Passes sums up the pass in progress, and remembers the last ones. It is safe for concurrent use.
type Passes struct {
	alerts *alerts.Board

	mu sync.Mutex
	// current is nil between passes. Measured is its Eb/N0, and is only added to.
	current  *view.PassSummary
	measured []view.Sample
	// summaries are newest first, and are never changed in place.
	summaries []view.PassSummary
	// joined is the last sky with the summaries in it, or nil, and forecasts the one that it was made from.
	forecasts, joined *view.Sky
}

// Current returns the pass in progress.
func (p *Passes) Current() (current view.PassSummary, inPass bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.current == nil {
		return view.PassSummary{}, false
	}
	return *p.current, true
}

// Measured returns the Eb/N0 of the frames so far, if a pass is the one in progress.
func (p *Passes) Measured(asked view.ShowPass) []view.Sample {
	p.mu.Lock()
	defer p.mu.Unlock()
	c := p.current
	if c == nil || c.Sat != asked.Sat || !c.AOS.Before(asked.LOS) || !c.LOS.After(asked.AOS) {
		return nil
	}
	return slices.Clip(p.measured)
}

// Join returns a sky with the summaries in it. The pointer stays the same until either changes.
func (p *Passes) Join(forecasts *view.Sky) *view.Sky {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.joined == nil || p.forecasts != forecasts {
		joined := *forecasts
		joined.Summaries = p.summaries
		p.forecasts = forecasts
		p.joined = &joined
	}
	return p.joined
}

// over reports whether the station has left the pass in progress, by time or by turning to another satellite.
func (p *Passes) over(target follow.Target) bool {
	current, inPass := p.Current()
	if !inPass {
		return false
	}
	now := target.Aim.Now
	return target.Sat == nil || target.Sat.ID != current.Sat || now.After(current.LOS) || now.Before(current.AOS)
}

func (p *Passes) begin(target follow.Target) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.current != nil || !target.InPass() {
		return
	}
	pass := target.Aim.Pass
	p.current = &view.PassSummary{Sat: target.Sat.ID, AOS: pass.AOS, LOS: pass.LOS}
	p.measured = nil
	until := pass.LOS.UTC().Format(time.TimeOnly)
	p.alerts.Logf("AOS %s, up to %.0f° until %s", target.Sat.Name, pass.MaxElevationDeg, until)
}

func (p *Passes) count(f identify.Finding) {
	p.mu.Lock()
	defer p.mu.Unlock()
	r := f.Report
	if p.current == nil || r.Sat != p.current.Sat || f.Repeat || f.At.Before(p.current.AOS) {
		return
	}
	p.current.Frames++
	if signal := r.Frame.Signal; signal != nil && signal.HasEbN0 {
		p.measure(view.Sample{At: f.At, Value: signal.EbN0DB})
	}
	if !f.Vouched || r.Role == telemetry.RoleEvent {
		return
	}
	for _, v := range r.Values {
		alarms := p.current.Alarms
		if v.Flag == telemetry.FlagAlarm && len(alarms) < maxAlarms && !slices.Contains(alarms, v.Label) {
			p.current.Alarms = append(p.current.Alarms, v.Label)
		}
	}
}

func (p *Passes) measure(ebN0 view.Sample) {
	c := p.current
	if !c.HasEbN0 || ebN0.Value > c.BestEbN0DB {
		c.BestEbN0DB = ebN0.Value
	}
	if !c.HasEbN0 || ebN0.Value < c.WorstEbN0DB {
		c.WorstEbN0DB = ebN0.Value
	}
	c.HasEbN0 = true
	if len(p.measured) == maxMeasured {
		p.measured = p.measured[1:]
	}
	p.measured = append(p.measured, ebN0)
}

func (p *Passes) end() (summary view.PassSummary, ended bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.current == nil {
		return view.PassSummary{}, false
	}
	summary = *p.current
	p.current = nil
	p.joined = nil
	older := p.summaries[:min(len(p.summaries), maxSummaries-1)]
	p.summaries = append([]view.PassSummary{summary}, older...)
	p.alerts.Logf("%s", describe(summary))
	return summary, true
}

func describe(p view.PassSummary) string {
	line := fmt.Sprintf("end of pass of %s: %d frames", p.Sat, p.Frames)
	if p.HasEbN0 {
		line += fmt.Sprintf(", Eb/N0 %.1f to %.1f dB", p.WorstEbN0DB, p.BestEbN0DB)
	}
	if len(p.Alarms) > 0 {
		line += ", alarms: " + strings.Join(p.Alarms, ", ")
	}
	return line
}
