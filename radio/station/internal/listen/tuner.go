package listen

import (
	"fmt"
	"slices"
	"time"

	"birdwatch/decode/telemetry"
	"birdwatch/radio/input"
	"birdwatch/radio/modem"
	"birdwatch/radio/receiver"
	"birdwatch/radio/view"
)

// statusInterval is about how often, by the wall clock, a spectrum is made.
const statusInterval = 180 * time.Millisecond

// demodulator is a [receiver.Receiver].
type demodulator interface {
	Process(samples []float32) []telemetry.Frame
	Flush() []telemetry.Frame
	Elapsed() time.Duration
	Status() view.Signal
}

func newReceiver(modes []telemetry.Mode, o modem.Options, crashed func(error)) (demodulator, error) {
	r, err := receiver.New(modes, o)
	if err != nil {
		return nil, err
	}
	r.SurvivePanics(crashed)
	return r, nil
}

// tuner keeps a receiver for the modes that are wanted on one input's audio, and stamps its frames.
type tuner struct {
	listener *listener
	// receiver is nil before the first audio, after a crash, and when the modes cannot be heard at this rate.
	receiver demodulator
	modes    []telemetry.Mode
	timeline input.Timeline
	statusAt time.Time
	// failed is how many of the receiver's failures have been counted.
	failed int
}

func (t *tuner) hear(c input.Chunk, wanted []telemetry.Mode) {
	if !slices.Equal(wanted, t.modes) {
		t.flush()
		t.start(wanted)
	}
	if t.receiver == nil {
		return
	}
	defer t.survive()
	t.timeline.Note(t.receiver.Elapsed(), c)
	t.deliver(t.receiver.Process(c.Samples))
	if time.Since(t.statusAt) >= statusInterval {
		t.report()
	}
}

func (t *tuner) start(modes []telemetry.Mode) {
	l := t.listener
	options := l.ears.Modem
	options.RateHz = l.info.RateHz
	r, err := l.ears.newReceiver(modes, options, l.ears.Sink.Crashed)
	*t = tuner{listener: l, receiver: r, modes: modes}
	l.ears.Alerts.Report("receiver "+l.Name, view.LevelAlarm, err)
}

// flush ends the receiver, so that the next audio begins a new one.
func (t *tuner) flush() {
	defer t.survive()
	if t.receiver != nil {
		t.deliver(t.receiver.Flush())
		if t.listener.info.Origin == telemetry.OriginReplay {
			t.report()
		}
	}
	t.receiver = nil
	t.modes = nil
}

// survive is deferred. After a panic the receiver's state cannot be trusted, so it is given up.
func (t *tuner) survive() {
	if cause := recover(); cause != nil {
		t.receiver = nil
		t.modes = nil
		t.listener.ears.Sink.Crashed(fmt.Errorf("the receiver crashed: %v", cause))
	}
}

func (t *tuner) report() {
	signal := t.receiver.Status()
	t.statusAt = time.Now()
	t.listener.status.setSignal(signal)
	for t.failed < signal.Counts.Failed {
		t.listener.ears.Sink.Reject("failed its check")
		t.failed++
	}
}

func (t *tuner) deliver(frames []telemetry.Frame) {
	l := t.listener
	for _, f := range frames {
		f.Origin = l.info.Origin
		f.Time = t.timeline.At(f.Signal.Offset)
		heard := l.heard(f)
		if l.ears.Clock.Origin() == telemetry.OriginSimulated { // its past arrives all at once
			heard.At = f.Time.Add(f.Signal.Duration)
		}
		l.ears.Sink.Frame(heard)
	}
}
