package batch

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"birdwatch/decode/telemetry"
	"birdwatch/radio/input"
	"birdwatch/radio/modem"
	"birdwatch/radio/receiver"
)

// listener is the sink of one input.
type listener struct {
	Job
	name  string
	queue chan<- event
	fail  context.CancelCauseFunc

	info     input.Info
	receiver *receiver.Receiver
	sorter   receiver.Sorter
	timeline input.Timeline
	shownAt  time.Duration

	frames, repaired, failed int
	verdict                  string
	removed                  []string
	skipped                  []skipped
}

type skipped struct {
	input.Skip
	count int
}

// stopped marks a failure of the listener's own, as against the end of the run.
type stopped struct{ error }

func listen(ctx context.Context, job Job, in input.Input, queue chan<- event) error {
	ctx, fail := context.WithCancelCause(ctx)
	defer fail(nil)
	l := &listener{Job: job, name: in.Name, queue: queue, fail: fail}
	err := in.Run(ctx, l)
	l.finishAudio()
	if own, ok := context.Cause(ctx).(stopped); ok { //nolint:errorlint // it is never wrapped
		return own.error
	}
	if ctx.Err() != nil {
		err = nil // an interrupt is how a live input is ended
	}
	if err == nil || l.frames > 0 {
		l.notef("%s", l.summary())
	}
	return err
}

func (l *listener) notef(format string, args ...any) {
	line := l.name + ": " + fmt.Sprintf(format, args...)
	l.queue <- func() error {
		l.Notice(line)
		return nil
	}
}

func (l *listener) Opened(info input.Info) {
	l.finishAudio()
	l.info = info
	if info.Origin == telemetry.OriginLive {
		l.notef("listening (%s)", info.Format)
	} else if info.Note != "" {
		l.notef("%s", info.Note)
	}
	if info.RateHz == 0 {
		return
	}
	var err error
	l.receiver, err = receiver.New(l.Modes, modem.Options{RateHz: info.RateHz, NoRepair: l.NoRepair, NoClean: l.NoClean})
	if err != nil {
		l.fail(stopped{err})
	}
}

func (l *listener) Lost(cause error) { l.notef("%v; trying again", cause) }

func (l *listener) Audio(c input.Chunk) {
	if l.receiver == nil {
		return
	}
	l.timeline.Note(l.receiver.Elapsed(), c)
	frames := l.receiver.Process(c.Samples)
	done, length := l.receiver.Elapsed(), l.info.Length
	if l.info.Origin != telemetry.OriginLive {
		frames = l.sorter.Add(frames, done)
	}
	l.heard(frames)
	if l.Progress != nil && length > 0 && done-l.shownAt > length/200 {
		l.shownAt = done
		select { // a file whose turn has not come must not fill its queue with these
		case l.queue <- func() error { l.Progress(l.name, done, length); return nil }:
		default:
		}
	}
}

func (l *listener) finishAudio() {
	if l.receiver == nil {
		return
	}
	l.heard(l.sorter.Flush(l.receiver.Flush()))
	status := l.receiver.Status()
	l.failed += status.Counts.Failed
	if status.Removed != nil {
		l.removed = status.Removed.Describe()
	}
	if l.frames == 0 {
		l.verdict = l.receiver.Verdict()
	}
	l.receiver = nil
}

func (l *listener) heard(frames []telemetry.Frame) {
	for _, f := range frames {
		f.Origin, f.Time = l.info.Origin, l.timeline.At(f.Signal.Offset)
		l.Frame(f)
	}
}

func (l *listener) Frame(f telemetry.Frame) {
	if f.Mode == "" && len(l.Modes) == 1 && l.Sat == nil && l.Modes[0] != telemetry.ModeAuto {
		f.Mode = l.Modes[0] // the operator has said what the file holds
	}
	r, err := l.Catalog.Decode(f, l.Sat)
	if err != nil {
		l.Skipped(input.Skip{Reason: err.Error()})
		return
	}
	if l.frames++; r.Frame.Check == telemetry.CheckRepaired {
		l.repaired++
	}
	l.queue <- func() error { return l.Report(r) }
}

func (l *listener) Skipped(s input.Skip) {
	const mostReasons = 12
	i := slices.IndexFunc(l.skipped, func(old skipped) bool { return old.Reason == s.Reason })
	if i < 0 && len(l.skipped) >= mostReasons && s.Reason != "other" {
		l.Skipped(input.Skip{Reason: "other"})
		return
	}
	if i < 0 {
		i, l.skipped = len(l.skipped), append(l.skipped, skipped{Skip: s})
	}
	l.skipped[i].count++
}

func (l *listener) summary() string {
	parts := []string{fmt.Sprintf("%d frames", l.frames)}
	if l.frames == 1 {
		parts[0] = "1 frame"
	}
	if l.repaired > 0 {
		parts[0] += fmt.Sprintf(" (%d repaired)", l.repaired)
	}
	if l.failed > 0 {
		parts = append(parts, fmt.Sprintf("%d failed their check", l.failed))
	}
	if len(l.removed) > 0 && l.frames > 0 {
		parts = append(parts, "removed: "+strings.Join(l.removed, ", "))
	}
	for _, s := range l.skipped {
		part := fmt.Sprintf("%d skipped: %s", s.count, s.Reason)
		if s.Where != "" {
			part += " (first at " + s.Where + ")"
		}
		parts = append(parts, part)
	}
	if l.frames == 0 && (l.verdict != "" || len(parts) == 1) {
		parts = append(parts, cmp.Or(l.verdict, "the input held none"))
	}
	return strings.Join(parts, "; ")
}
