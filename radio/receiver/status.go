package receiver

import (
	"time"

	"birdwatch/radio/modem"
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
	statuses := r.bank.statuses()
	now := r.meter.current()
	signal := view.Signal{
		RateHz: r.rateHz, LevelDBFS: decibels(now.power), Clipping: now.clipped > clippedShare,
		Seq: r.meter.seq, Modem: r.foremost(statuses), Counts: r.counts(statuses),
	}
	signal.SpectrumDB, signal.SpanHz = r.meter.spectrumDB(r.spanHz())
	signal.Tune = tune(signal.Modem)
	signal.Modem.Picture = nil
	for _, s := range statuses {
		if s.Picture != nil {
			signal.Picture = &view.Picture{Width: s.Picture.Rect.Dx(), Height: s.Picture.Rect.Dy(), RGBA: s.Picture.Pix}
		}
	}
	if signal.Counts.Failed > r.failedBefore {
		r.failedBefore, r.lastFailure = signal.Counts.Failed, r.Elapsed()
	}
	if r.Elapsed() >= settle && r.wanting() && signal.Picture == nil {
		signal.Advice = r.liveEvidence(signal.Modem).advice()
	}
	return signal
}

// wanting reports whether frames have been lacking for long enough to ask why.
func (r *Receiver) wanting() bool { return r.lastMode == "" || r.Elapsed()-r.lastFrame >= lull }

// counts takes frames from what was delivered, so that an echo counts once.
func (r *Receiver) counts(statuses []modem.Status) modem.Counts {
	total := r.delivered
	for _, s := range statuses {
		total.Failed += s.Counts.Failed
		total.Syncs += s.Counts.Syncs
	}
	return total
}

// foremost returns the status of the demodulator with most to say.
func (r *Receiver) foremost(statuses []modem.Status) modem.Status {
	var best modem.Status
	bestRank := -1
	for _, s := range statuses {
		rank := 0
		for _, merit := range []bool{s.Receiving != "", s.Locked, s.Mode == r.lastMode, s.Counts.Syncs > 0} {
			if rank *= 2; merit {
				rank++
			}
		}
		if rank > bestRank {
			best, bestRank = s, rank
		}
	}
	return best
}

// spanHz returns the width of audio that the running modes use.
func (r *Receiver) spanHz() float64 {
	span := float64(voiceSpanHz)
	for _, row := range r.bank.rows {
		if row.Mode == r.lastMode && len(r.bank.rows) > 1 {
			return max(voiceSpanHz, row.HighHz, 2*row.AudioHz)
		}
		span = max(span, row.HighHz, 2*row.AudioHz)
	}
	return span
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
