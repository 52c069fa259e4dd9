package receiver

import (
	"fmt"
	"slices"
	"strings"

	"birdwatch/decode/telemetry"
	"birdwatch/radio/modem"
	"birdwatch/radio/modem/modes"
)

const (
	// silentDBFS is about one step of 16-bit audio; quietDBFS is a sound card's own hiss.
	silentDBFS, quietDBFS = -85, -60
	// humpRatio over the floor marks a signal, and edgeRatio under the middle
	// of the voice band marks the edge of a filter.
	humpRatio, edgeRatio = 5, 300
	// humHz: mains hum and its first harmonics lie below, and are not the signal.
	humHz = 130
)

// evidence is what is known about a stretch of audio without frames.
type evidence struct {
	rows    []modes.Row
	skipped []*modem.RateError
	audio   *survey
	binHz   float64
	peak    float64 // mean power at its loudest
	other   telemetry.Mode
	failing modem.Status // of the demodulator that found most frames and lost them, if any
	locked  bool
}

// Verdict returns the likely cause and remedy if the whole stream gave no
// frame, and otherwise "". It follows [Receiver.Flush].
func (r *Receiver) Verdict() string {
	if r.lastMode != "" {
		return ""
	}
	if r.samples == 0 {
		return "there is no audio: check that the recording is not empty"
	}
	if r.meter.whole.glances == 0 {
		r.meter.glance()
	}
	r.scouts.conclude(r.Elapsed())
	return evidence{
		rows: r.bank.rows, skipped: r.skipped, audio: &r.meter.whole, binHz: r.meter.binHz(),
		peak: r.meter.loudest, other: r.scouts.found, failing: r.mostFailed(),
	}.advice()
}

func (r *Receiver) liveEvidence(foremost modem.Status) evidence {
	e := evidence{
		rows: r.bank.rows, skipped: r.skipped, audio: &r.meter.recent, binHz: r.meter.binHz(),
		peak: max(r.meter.recent.power, r.meter.current().power), locked: foremost.Locked || foremost.Receiving != "",
	}
	if r.Elapsed()-r.scouts.foundAt < rest {
		e.other = r.scouts.found
	}
	if r.lastFailure > r.lastFrame && r.Elapsed()-r.lastFailure < lull {
		e.failing = r.mostFailed()
	}
	return e
}

func (r *Receiver) mostFailed() (worst modem.Status) {
	for _, s := range r.bank.statuses() {
		if s.Counts.Failed > worst.Counts.Failed {
			worst = s
		}
	}
	return worst
}

// advice names the likeliest cause, taking the surest signs first.
func (e evidence) advice() string {
	level := decibels(e.peak)
	switch {
	case e.other != "":
		return fmt.Sprintf("another mode is heard, %s: use --mode %[1]s, or choose the satellite that sends it", e.other)
	case level < silentDBFS:
		return "the audio is silent: check the cable, the input device, the volume and the squelch"
	case e.audio.clipped > clippedShare:
		return fmt.Sprintf("the audio is clipping (%.0f %% of samples): turn the receiver's volume or the input gain down", 100*e.audio.clipped)
	case e.failing.Counts.Failed > 0:
		return e.tooWeak()
	case e.locked:
		return "" // a frame may be on its way
	}
	for _, advice := range []string{e.mistuned(), e.muffled(), e.tooSlow()} {
		if advice != "" {
			return advice
		}
	}
	if level < quietDBFS {
		return fmt.Sprintf("the audio is nearly silent (%.0f dBFS): turn the receiver's volume up and open the squelch", level)
	}
	return "no signal is recognised: check the frequency, that the satellite is up, and that the receiver is set to " + e.receiverMode()
}

func (e evidence) tooWeak() string {
	measured := ""
	if e.failing.HasEbN0 {
		measured = fmt.Sprintf(" (Eb/N0 %.0f dB)", e.failing.EbN0DB)
	}
	return fmt.Sprintf("%s sync is found but the signal is too weak%s: aim the antenna, add a preamplifier or wait for a higher pass",
		e.failing.Mode, measured)
}

// mistuned looks for a signal outside the band that the sideband modes search.
func (e evidence) mistuned() string {
	hz, found := e.strongestHz()
	if !found {
		return ""
	}
	var nearest modes.Row
	for _, row := range e.rows {
		if hz >= row.LowHz && hz <= max(row.HighHz, 2*row.AudioHz) {
			return ""
		}
		if row.HighHz > 0 && (nearest.HighHz == 0 || outsideBy(row, hz) < outsideBy(nearest, hz)) {
			nearest = row
		}
	}
	if nearest.HighHz == 0 {
		return ""
	}
	return fmt.Sprintf("a signal near %.0f Hz is outside the passband of %s: tune it to between %.0f and %.0f Hz",
		hz, nearest.Mode, nearest.LowHz, nearest.HighHz)
}

func outsideBy(row modes.Row, hz float64) float64 { return max(row.LowHz-hz, hz-row.HighHz) }

// strongestHz returns the middle of whatever stands well above the noise.
func (e evidence) strongestHz() (hz float64, found bool) {
	first := min(int(humHz/e.binHz)+1, len(e.audio.bins)-1)
	bins := e.audio.bins[first:]
	// The average of few glances is rough, so it takes a higher hump to be sure.
	rough := float32(1 + 4/max(1, e.audio.glances))
	threshold := max(median(bins)*humpRatio*rough, slices.Max(bins)/10)
	var sum, moment float64
	for i, p := range bins {
		if p > threshold {
			sum, moment = sum+float64(p), moment+float64(p)*float64(first+i)
		}
	}
	return moment / sum * e.binHz, sum > 0
}

// muffled looks for a voice filter in the way of the fast FM modes.
func (e evidence) muffled() string {
	for _, row := range e.rows {
		if row.AudioHz <= voiceSpanHz || e.density(row.AudioHz)*edgeRatio > e.density(1500) {
			return ""
		}
	}
	if len(e.rows) == 0 {
		return ""
	}
	return fmt.Sprintf("the audio is filtered too narrowly for %s, which needs %.0f Hz: use the receiver's 9600 data output or a wider filter",
		e.rows[0].Mode, e.rows[0].AudioHz)
}

// density returns the usual power of a bin in the tenth below hz.
func (e evidence) density(hz float64) float32 {
	end := max(1, min(len(e.audio.bins), int(hz/e.binHz)))
	return median(e.audio.bins[end*9/10 : end])
}

func (e evidence) tooSlow() string {
	if len(e.skipped) == 0 {
		return ""
	}
	var names []string
	neededHz := 0
	for _, s := range e.skipped {
		names, neededHz = append(names, string(s.Mode)), max(neededHz, s.NeededHz)
	}
	return fmt.Sprintf("no signal is recognised, and the sample rate of %d is too low for %s: record at %d or more",
		e.skipped[0].RateHz, strings.Join(names, ", "), neededHz)
}

func (e evidence) receiverMode() string {
	sideband := func(row modes.Row) bool { return row.HighHz > 0 }
	switch {
	case !slices.ContainsFunc(e.rows, sideband):
		return "FM"
	case slices.ContainsFunc(e.rows, func(row modes.Row) bool { return !sideband(row) }):
		return "the satellite's mode, SSB or FM"
	}
	return "SSB"
}

func median(values []float32) float32 {
	sorted := slices.Clone(values)
	slices.Sort(sorted)
	return sorted[len(sorted)/2]
}
