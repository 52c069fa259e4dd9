package receiver

import (
	"slices"
	"time"

	"birdwatch/radio/modem"
	"birdwatch/radio/modem/modes"
	"birdwatch/radio/view"
)

const (
	// tuneHz is how far the carrier may stray before UP or DOWN shows, as on the JAS-1 modem.
	tuneHz = 100
	// voiceSpanHz covers a sideband receiver's audio.
	voiceSpanHz = 4000
	// settle is how long a stream runs before a lack of frames calls for advice,
	// and lull is the same after a frame.
	settle, lull = 2 * time.Second, time.Minute
)

// Status returns what the receiver hears now. It costs a spectrum, which is
// not worked out for the display otherwise.
func (r *Receiver) Status() view.Signal {
	statuses := r.statuses()
	now := r.meter.current()
	signal := view.Signal{
		Seq:       r.meter.seq,
		RateHz:    r.rateHz,
		LevelDBFS: decibels(now.power),
		Clipping:  now.clipped > clippedShare,
		Modem:     r.foremost(statuses),
		Counts:    r.tally.counts(),
		Removed:   r.interference(),
	}
	signal.SpectrumDB, signal.SpanHz = r.meter.spectrumDB(r.spanHz())
	signal.Tune = tune(signal.Modem)
	signal.Modem.Picture = nil
	signal.Modem.Failures = nil
	for _, s := range statuses {
		if s.Picture != nil {
			signal.Picture = &view.Picture{Width: s.Picture.Rect.Dx(), Height: s.Picture.Rect.Dy(), RGBA: s.Picture.Pix}
		}
	}
	if r.Elapsed() >= settle && r.wanting() && signal.Picture == nil {
		signal.Advice = r.liveEvidence(signal.Modem).advice()
	}
	return signal
}

// interference returns what the cleaner is removing, or nil.
func (r *Receiver) interference() *view.Interference {
	if r.cleaner == nil {
		return nil
	}
	removed := view.Interference{ClicksPerS: r.cleaner.ClicksPerS()}
	for _, line := range r.cleaner.Lines() {
		removed.Lines = append(removed.Lines, view.SteadyLine(line))
	}
	if removed.Lines == nil && removed.ClicksPerS == 0 {
		return nil
	}
	return &removed
}

// wanting reports whether frames have been lacking for long enough to ask why.
func (r *Receiver) wanting() bool { return r.lastMode == "" || r.Elapsed()-r.lastFrame >= lull }

// foremost returns the status of the demodulator with most to say.
func (r *Receiver) foremost(statuses []modem.Status) modem.Status {
	return slices.MaxFunc(statuses, func(a, b modem.Status) int { return r.rank(a) - r.rank(b) })
}

func (r *Receiver) rank(s modem.Status) (rank int) {
	if s.Receiving != "" {
		rank += 8
	}
	if s.Locked {
		rank += 4
	}
	if s.Mode == r.lastMode {
		rank += 2
	}
	if s.Counts.Syncs > 0 {
		rank++
	}
	return rank
}

// spanHz returns the width of audio to show: that of the mode last heard, or else of all that are running.
func (r *Receiver) spanHz() float64 {
	rows := r.bank.rows()
	i := slices.IndexFunc(rows, func(row modes.Row) bool { return row.Mode == r.lastMode })
	if i >= 0 {
		return widthHz(rows[i])
	}
	return widthHz(rows...)
}

// widthHz returns the width of audio that some modes use.
func widthHz(rows ...modes.Row) float64 {
	width := float64(voiceSpanHz)
	for _, row := range rows {
		width = max(width, row.HighHz, 2*row.AudioHz)
	}
	return width
}

// tune says which way to turn the dial of an upper-sideband receiver, on which
// tuning up lowers the pitch.
func tune(s modem.Status) string {
	switch {
	case !s.Locked || s.CentreHz == 0:
		return ""
	case s.CarrierHz > s.CentreHz+tuneHz:
		return "UP"
	case s.CarrierHz < s.CentreHz-tuneHz:
		return "DOWN"
	}
	return ""
}
