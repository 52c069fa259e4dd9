package receiver

import (
	"fmt"
	"slices"
	"strings"

	"birdwatch/decode/telemetry"
	"birdwatch/radio/modem"
	"birdwatch/radio/modem/modes"
	"birdwatch/radio/receiver/internal/sign"
	"birdwatch/radio/view"
)

const (
	// silentDBFS is about one step of 16-bit audio; quietDBFS is a sound card's own hiss.
	silentDBFS, quietDBFS = -85, -60
	// edgeRatio under the middle of the voice band marks the edge of a filter.
	edgeRatio = 300
	// loudLineDB is the level, over the rest of the audio, from which a line is worth hunting down.
	loudLineDB = -10
	// strongEbN0DB is some 4 dB over what the least sensitive mode needs, so noise alone loses no frame there.
	strongEbN0DB = 14
)

// evidence is what is known about a stretch of audio without frames.
type evidence struct {
	rows    []modes.Row
	skipped []*modem.RateError
	// raw is the audio as it came, and cleaned as the modems got it.
	raw, cleaned *survey
	peak         float64 // mean power at its loudest
	found        find
	removed      *view.Interference
	cleaning     bool
	// failing is the mode that found most frames and lost them, if any, with its Eb/N0 if that is known.
	failing modem.Status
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
	for _, m := range []*meter{r.meter, r.scouts.meter} {
		if m.whole.glances == 0 {
			m.glance()
		}
	}
	r.scouts.conclude(r.Elapsed())
	e := r.evidence(&r.meter.whole, &r.scouts.meter.whole)
	e.peak = r.meter.loudest
	e.found = r.scouts.found
	e.failing = r.mostFailed()
	return e.advice()
}

func (r *Receiver) liveEvidence(foremost modem.Status) evidence {
	e := r.evidence(&r.meter.recent, &r.scouts.meter.recent)
	e.peak = max(r.meter.recent.power, r.meter.current().power)
	e.locked = foremost.Locked || foremost.Receiving != ""
	if r.Elapsed()-r.scouts.foundAt < rest {
		e.found = r.scouts.found
	}
	if r.lastFailure > r.lastFrame && r.Elapsed()-r.lastFailure < lull {
		e.failing = r.mostFailed()
	}
	return e
}

func (r *Receiver) evidence(raw, cleaned *survey) evidence {
	return evidence{
		rows:     r.bank.rows(),
		skipped:  r.skipped,
		raw:      raw,
		cleaned:  cleaned,
		removed:  r.interference(),
		cleaning: r.cleaner != nil,
	}
}

func (r *Receiver) mostFailed() modem.Status {
	mode := r.tally.mostFailed()
	if r.failedEbN0.Mode == mode {
		return r.failedEbN0
	}
	return modem.Status{Mode: mode}
}

// advice names the likeliest cause, taking the surest signs first.
func (e evidence) advice() string {
	level := decibels(e.peak)
	switch {
	case e.found != find{} && !e.found.throughSSB:
		return e.somethingElse()
	case level < silentDBFS:
		return "the audio is silent: check the cable, the input device, the volume and the squelch"
	case e.raw.clipped > clippedShare:
		return fmt.Sprintf("the audio is clipping (%.0f %% of samples): turn the receiver's volume or the input gain down",
			100*e.raw.clipped)
	case e.failing.Mode != "":
		return e.whyFramesFail()
	case e.locked:
		return "" // a frame may be on its way
	}
	for _, advise := range []func() string{e.heardAsFM, e.heardAsSSB, e.mistuned, e.muffled, e.unrecognised, e.interference} {
		if advice := advise(); advice != "" {
			return advice
		}
	}
	if level < quietDBFS {
		return fmt.Sprintf("the audio is nearly silent (%.0f dBFS): turn the receiver's volume up and open the squelch", level)
	}
	return "only noise is heard: " + e.usualChecks()
}

func (e evidence) somethingElse() string {
	switch {
	case e.found.picture.Name == sign.Robot36 && e.runs(telemetry.ModeRobot36):
		return "" // the picture is on its way
	case e.found.picture.Name == sign.Robot36:
		return "an SSTV picture is heard: use --mode robot36, or choose the satellite that sends it"
	case e.found.picture.Heard():
		return fmt.Sprintf("an SSTV picture is heard, timed as %s, which birdwatch cannot read: record it for an SSTV program",
			e.found.picture.Name)
	case e.found.mode == telemetry.ModeCW:
		return "Morse is heard: use --mode cw, or choose the satellite that sends it"
	}
	return fmt.Sprintf("another mode is heard, %s: use --mode %[1]s, or choose the satellite that sends it", e.found.mode)
}

func (e evidence) runs(mode telemetry.Mode) bool {
	return slices.ContainsFunc(e.rows, func(row modes.Row) bool { return row.Mode == mode })
}

func (e evidence) needs(kind modes.Receiver) bool {
	return slices.ContainsFunc(e.rows, func(row modes.Row) bool { return row.Receiver == kind })
}

func (e evidence) whyFramesFail() string {
	const forWeakness = "aim the antenna, add a preamplifier or wait for a higher pass"
	const forDamage = "look for lost samples, deep fades or bursts of interference"
	found := fmt.Sprintf("%s sync is found but the signal is", e.failing.Mode)
	switch {
	case !e.failing.HasEbN0:
		return fmt.Sprintf("%s too weak or damaged: %s; if it is loud, %s", found, forWeakness, forDamage)
	case e.failing.EbN0DB >= strongEbN0DB:
		return fmt.Sprintf("%s damaged, though strong (Eb/N0 %.0f dB): %s", found, e.failing.EbN0DB, forDamage)
	}
	return fmt.Sprintf("%s too weak (Eb/N0 %.0f dB): %s", found, e.failing.EbN0DB, forWeakness)
}

// heardAsFM looks for a discriminator's marks on a signal that needs a sideband receiver.
func (e evidence) heardAsFM() string {
	switch {
	case !e.needs(modes.ReceiverSSB):
		return ""
	case e.raw.reversals > leastGlances && e.raw.isWide():
		return "a PSK signal is heard through an FM receiver: set the receiver to SSB"
	case e.needs(modes.ReceiverFM):
		return ""
	case e.cleaned.isBaseband():
		return fmt.Sprintf("a signal lies at the bottom of the audio, as it does through an FM receiver or at zero beat: "+
			"set the receiver to SSB, and tune the signal to %.0f Hz", e.rows[0].CentreHz)
	case e.cleaned.risesAsFM():
		return fmt.Sprintf("the noise is that of an FM receiver, and %s needs SSB: set the receiver to SSB", e.rows[0].Mode)
	}
	return ""
}

func (e evidence) heardAsSSB() string {
	if !e.found.throughSSB || !e.runs(telemetry.ModeAFSK1200) || e.raw.isWide() {
		return ""
	}
	return "packets sent in FM are heard through an SSB receiver: set the receiver to FM"
}

// mistuned looks for a signal outside the band that the sideband modes search.
func (e evidence) mistuned() string {
	hz, found := e.cleaned.signalHz()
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
	return fmt.Sprintf("a signal near %.0f Hz is outside the search of %s: tune it to between %.0f and %.0f Hz",
		hz, nearest.Mode, nearest.LowHz, nearest.HighHz)
}

func outsideBy(row modes.Row, hz float64) float64 { return max(row.LowHz-hz, hz-row.HighHz) }

// muffled looks for a voice filter in the way of the wide modes.
func (e evidence) muffled() string {
	for _, row := range e.rows {
		neededHz := max(row.AudioHz, row.CentreHz)
		if neededHz <= voiceSpanHz || e.cleaned.density(neededHz)*edgeRatio > e.cleaned.density(1500) {
			return ""
		}
	}
	row := e.rows[0]
	if row.Receiver == modes.ReceiverSSB {
		return fmt.Sprintf("the audio is filtered too narrowly for %s: use SSB with a filter of %d Hz", row.Mode, row.PassbandHz)
	}
	return fmt.Sprintf("the audio is filtered too narrowly for %s, which needs %.0f Hz: "+
		"set the receiver to FM, and use its 9600 data output or a wider filter", row.Mode, row.AudioHz)
}

// unrecognised owns up to a signal that is plainly there and has no name.
func (e evidence) unrecognised() string {
	hz, found := e.cleaned.signalHz()
	if !found {
		return ""
	}
	if !e.cleaning {
		return fmt.Sprintf("something near %.0f Hz is not recognised: if it is a birdie or hum, turn cleaning on; or else %s",
			hz, e.usualChecks())
	}
	return fmt.Sprintf("something near %.0f Hz is not recognised, and may be too short, too weak or of another mode: %s",
		hz, e.usualChecks())
}

func (e evidence) interference() string {
	if e.removed == nil {
		return ""
	}
	isLoud := slices.ContainsFunc(e.removed.Lines, func(line view.SteadyLine) bool { return line.LevelDB > loudLineDB })
	if !isLoud && e.removed.ClicksPerS == 0 {
		return ""
	}
	return fmt.Sprintf("only interference is heard (%s), and under it noise: %s",
		strings.Join(e.removed.Describe(), ", "), e.usualChecks())
}

func (e evidence) usualChecks() string {
	kind := "the satellite's mode, SSB or FM"
	if !e.needs(modes.ReceiverSSB) {
		kind = "FM"
	}
	if !e.needs(modes.ReceiverFM) {
		kind = "SSB"
	}
	return "check the frequency, that the satellite is up, and that the receiver is set to " + kind + e.tooSlow()
}

func (e evidence) tooSlow() string {
	if len(e.skipped) == 0 {
		return ""
	}
	var names []string
	neededHz := 0
	for _, s := range e.skipped {
		names = append(names, string(s.Mode))
		neededHz = max(neededHz, s.NeededHz)
	}
	return fmt.Sprintf("; the sample rate of %d is too low for %s, so record at %d or more",
		e.skipped[0].RateHz, strings.Join(names, ", "), neededHz)
}
