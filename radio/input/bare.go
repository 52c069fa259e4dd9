package input

import (
	"slices"
	"time"

	"birdwatch/decode/telemetry"
	"birdwatch/radio/audio"
	"birdwatch/radio/dsp"
)

// bareChunkSamples bounds a chunk when much is given at once.
const bareChunkSamples = 1 << 14

// bareAudio delivers samples that have no header. When they turn out to be stereo,
// it opens the sink again and goes back to before the signal that showed it.
type bareAudio struct {
	sink Sink
	info Info
	// start is when a recording began, or zero.
	start   time.Time
	unmixer *audio.Unmixer
	opened  bool
	// played counts the samples given since the sink was opened.
	played int64
}

func (b *bareAudio) open() {
	info := b.info
	if b.unmixer.Stereo() {
		info.Format += ", stereo"
		info.Note = "the samples are stereo, and are read as such"
	}
	b.sink.Opened(info)
	b.opened = true
	b.played = 0
}

func (b *bareAudio) deliver(samples []float32) {
	mono, changed := b.unmixer.Write(samples)
	if changed || !b.opened {
		b.open()
	}
	if b.info.Origin == telemetry.OriginLive {
		b.play(mono, time.Now().Add(-dsp.Duration(len(mono), b.info.RateHz)))
		return
	}
	// Offsets in a recording count from its start, so silence stands for what is too old to give again.
	for missing := b.unmixer.Elapsed() - int64(len(mono)) - b.played; missing > 0; missing -= bareChunkSamples {
		b.play(make([]float32, min(missing, bareChunkSamples)), b.recordedAt())
	}
	b.play(mono, b.recordedAt())
}

// recordedAt returns the time of a recording's next sample, or zero.
func (b *bareAudio) recordedAt() time.Time {
	if b.start.IsZero() {
		return time.Time{}
	}
	return b.start.Add(dsp.Duration(b.played, b.info.RateHz))
}

// play takes the time of the first sample, or zero.
func (b *bareAudio) play(samples []float32, at time.Time) {
	for piece := range slices.Chunk(samples, bareChunkSamples) {
		b.sink.Audio(Chunk{Samples: piece, Time: at})
		b.played += int64(len(piece))
		if !at.IsZero() {
			at = at.Add(dsp.Duration(len(piece), b.info.RateHz))
		}
	}
}
