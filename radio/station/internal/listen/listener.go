package listen

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"birdwatch/decode/telemetry"
	"birdwatch/radio/dsp"
	"birdwatch/radio/input"
	"birdwatch/radio/retry"
	"birdwatch/radio/station/internal/identify"
	"birdwatch/radio/view"
)

// errCrashed is the cause when the reading of an input has met a bug of ours.
var errCrashed = errors.New("its reader crashed")

// listener is the sink of one input. It runs on that input's goroutine.
type listener struct {
	input.Input
	number int
	ears   *Ears
	status status

	life  context.Context
	info  input.Info
	tuner tuner
	// began is the playback clock's time at the start of a recording.
	began time.Time
}

func (l *listener) run(ctx context.Context) {
	l.life = ctx
	l.tuner = tuner{listener: l}
	err := l.read()
	for errors.Is(err, errCrashed) && l.Live && ctx.Err() == nil {
		l.Lost(err)
		_ = retry.Sleep(ctx, time.Second) // the reading sees the end
		err = l.read()
	}
	l.tuner.flush()
	if ctx.Err() == nil {
		l.status.ended(err)
	}
}

func (l *listener) read() (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%w (%v): please report this", errCrashed, cause)
		}
	}()
	return l.Run(l.life, l)
}

func (l *listener) Opened(info input.Info) {
	l.tuner.flush()
	l.info = info
	l.began = time.Time{}
	l.status.opened(info)
	isRecordedAudio := info.Origin == telemetry.OriginReplay && info.RateHz > 0
	if l.Pipe && isRecordedAudio {
		words := l.Name + " is played as a recording, so nothing is logged: for live audio give bare samples (arecord -t raw)"
		l.ears.Alerts.Raise("recording on "+l.Name, view.LevelWarn, words)
	}
	if info.Origin == telemetry.OriginSimulated && l.ears.Clock.Origin() == telemetry.OriginReplay {
		l.ears.Alerts.Raise("simulated", view.LevelInfo, "SIMULATED: this recording comes from the simulator")
	}
}

func (l *listener) Lost(cause error) {
	l.tuner.flush()
	l.status.lost(cause)
}

func (l *listener) Skipped(skip input.Skip) { l.ears.Sink.Reject(skip.Reason) }

func (l *listener) Frame(f telemetry.Frame) { l.ears.Sink.Given(l.heard(f)) }

func (l *listener) heard(f telemetry.Frame) identify.Heard {
	return identify.Heard{Frame: f, Input: l.number, Live: l.info.Origin == telemetry.OriginLive, At: l.ears.Clock.Now()}
}

func (l *listener) Audio(c input.Chunk) {
	if l.info.Origin == telemetry.OriginLive || l.ears.Clock.Origin() == telemetry.OriginSimulated {
		l.hear(c)
	} else {
		l.play(c)
	}
}

// play passes a recording on in slices, each at its time.
func (l *listener) play(c input.Chunk) {
	clock := l.ears.Clock
	if l.began.IsZero() {
		if !c.Time.IsZero() && len(l.ears.Inputs) == 1 {
			clock.Date(c.Time)
		}
		l.began = clock.Playback.Now()
	}
	for samples := range slices.Chunk(c.Samples, l.info.RateHz/10) {
		length := dsp.Duration(len(samples), l.info.RateHz)
		position, _ := l.status.progress()
		if clock.Playback.Wait(l.life, l.began.Add(position+length)) != nil {
			return
		}
		l.hear(input.Chunk{Samples: samples, Time: c.Time})
		if !c.Time.IsZero() {
			c.Time = c.Time.Add(length)
		}
	}
}

func (l *listener) hear(c input.Chunk) {
	l.status.heard(c.Samples, l.info.RateHz)
	if l.ears.foremost(l) {
		l.ears.Sink.Audio(c, l.info)
	}
	l.tuner.hear(c, l.ears.Modes())
}
