package listen

import (
	"context"
	"errors"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"birdwatch/assets/testenv"
	"birdwatch/decode/ax25"
	"birdwatch/decode/telemetry"
	"birdwatch/radio/dsp"
	"birdwatch/radio/input"
	"birdwatch/radio/modem"
	"birdwatch/radio/modem/modes"
	"birdwatch/radio/station/internal/follow"
	"birdwatch/radio/station/internal/identify"
	"birdwatch/radio/station/internal/parttest"
	"birdwatch/radio/station/internal/timebase"
	"birdwatch/radio/view"
)

const rateHz = 16_000

// bench is ears on one live sound card, which the test plays.
type bench struct {
	*Ears
	alerts *parttest.Alerts
	// events are run on the input's goroutine. Closing it ends the input.
	events chan func(input.Sink)

	mu      sync.Mutex
	target  follow.Target
	frames  []identify.Heard
	crashes []error
}

type card struct{ events chan func(input.Sink) }

func open(sink input.Sink) {
	sink.Opened(input.Info{Format: "model", Origin: telemetry.OriginLive, RateHz: rateHz})
}

func (c card) Run(ctx context.Context, sink input.Sink) error {
	open(sink)
	for {
		select {
		case event, more := <-c.events:
			if !more {
				return nil
			}
			event(sink)
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

func newBench(t *testing.T) *bench {
	b := &bench{alerts: parttest.NewAlerts(t), events: make(chan func(input.Sink))}
	b.turnTo("iss")
	b.Ears = New(Options{
		Inputs: []input.Input{{Source: card{events: b.events}, Name: "card", Live: true}},
		Target: func() follow.Target { return b.target },
		Sink:   b,
		Clock:  timebase.New(telemetry.OriginLive, time.Now),
		Alerts: b.alerts.Board,
	})
	go b.Run(t.Context(), 0)
	synctest.Wait()
	return b
}

func (b *bench) turnTo(id string) {
	b.target = follow.Target{Sat: parttest.Sat(id), Why: follow.Pinned}
}

func (b *bench) Given(h identify.Heard)        { b.Frame(h) }
func (b *bench) Audio(input.Chunk, input.Info) {}
func (b *bench) Reject(string)                 {}

func (b *bench) Frame(h identify.Heard) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.frames = append(b.frames, h)
}

func (b *bench) Crashed(cause error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.crashes = append(b.crashes, cause)
}

func (b *bench) do(event func(input.Sink)) {
	b.events <- event
	synctest.Wait()
}

// play gives samples in their own time.
func (b *bench) play(samples []float32, soundExpected bool) {
	for chunk := range slices.Chunk(samples, rateHz/10) {
		began := time.Now()
		time.Sleep(dsp.Duration(len(chunk), rateHz))
		b.do(func(sink input.Sink) { sink.Audio(input.Chunk{Samples: chunk, Time: began}) })
		b.Step(soundExpected)
	}
}

// packet returns a frame's audio, and two seconds of quiet.
func packet(mode telemetry.Mode) []float32 {
	frame := ax25.Beacon(ax25.Address{Call: "N0CALL"}, ax25.Address{Call: "CQ"}, []byte(">hello"))
	sound := testenv.Must(testenv.Must(modes.Find(mode)).Modulate([][]byte{frame}, modem.Waveform{RateHz: rateHz}))
	sound = append(sound, make([]float32, 2*rateHz)...)
	dsp.NewNoise(1).Add(sound, 0.01)
	return sound
}

func TestTheModesFollowTheTargetAndFramesHaveTheirTime(t *testing.T) {
	parttest.Bubble(t, func(t *testing.T) {
		b := newBench(t)
		b.play(packet(telemetry.ModeBPSK1200), true)
		b.turnTo("fo-12")
		began := time.Now()
		b.play(packet(telemetry.ModeBPSK1200), true)
		if len(b.frames) != 1 || !b.frames[0].Live || b.Signal() == nil {
			t.Fatalf("%+v", b.frames)
		}
		testenv.Near(t, "its time", b.frames[0].Frame.Time.Sub(began).Seconds(), 0.3, 0.3)
	})
}

func TestSilenceIsAnAlarmOnlyWhileSoundIsExpected(t *testing.T) {
	parttest.Bubble(t, func(t *testing.T) {
		b := newBench(t)
		zeros := make([]float32, 10*rateHz)
		b.play(zeros, false)
		parttest.Says(t, b.alerts.Standing())
		b.play(zeros, true)
		parttest.Says(t, b.alerts.Logged(), "ALARM: card gives only silence", "squelch")
		b.play(packet(telemetry.ModeAFSK1200), true)
		parttest.Says(t, b.alerts.Standing())

		time.Sleep(10 * time.Second)
		b.Step(true)
		parttest.Says(t, b.alerts.Standing(), "card gives no samples")
		b.Step(false)
		parttest.Says(t, b.alerts.Standing())
	})
}

func TestAnInputThatFlapsIsLoggedOnceAndOneThatEndsIsAnAlarm(t *testing.T) {
	parttest.Bubble(t, func(t *testing.T) {
		b := newBench(t)
		for range 100 {
			b.do(func(sink input.Sink) { sink.Lost(errors.New("hung up")) })
			parttest.Says(t, b.alerts.Standing(), "input lost", "hung up")
			time.Sleep(time.Second)
			b.do(open)
		}
		if log := b.alerts.Logged(); strings.Count(log, "\n") != 2 {
			t.Error(log)
		}
		close(b.events)
		synctest.Wait()
		parttest.Says(t, b.alerts.Standing(), "card has ended")
		if got := b.View()[0]; !b.Ended() || got.State != view.InputEnded || !got.Live {
			t.Errorf("%+v", got)
		}
	})
}

type brokenReceiver struct{ demodulator }

func (brokenReceiver) Process([]float32) []telemetry.Frame { panic("nil map") }

func TestReceptionGoesOnAfterAPanicInTheReceiverOrTheReader(t *testing.T) {
	parttest.Bubble(t, func(t *testing.T) {
		b := newBench(t)
		b.newReceiver = func(wanted []telemetry.Mode, o modem.Options, crashed func(error)) (demodulator, error) {
			b.newReceiver = newReceiver
			return brokenReceiver{demodulator: testenv.Must(newReceiver(wanted, o, crashed))}, nil
		}
		b.play(make([]float32, 100), true)
		b.play(packet(telemetry.ModeAFSK1200), true)
		b.do(func(input.Sink) { panic("slice bounds") })
		b.play(packet(telemetry.ModeAFSK1200), true)
		b.play(packet(telemetry.ModeAFSK1200), true)
		if len(b.frames) != 3 || len(b.crashes) != 1 {
			t.Fatalf("%d frames, and the crashes %v", len(b.frames), b.crashes)
		}
		parttest.Says(t, b.alerts.Logged(), "its reader crashed (slice bounds)")
	})
}

func TestTheSpeakerKeepsAtMostHalfASecondAndNothingWhileOff(t *testing.T) {
	s := NewSpeaker("", nil)
	s.TurnOn(t.Context()) // and nothing plays it
	s.Add(make([]float32, 5*rateHz), rateHz)
	if !s.On() || len(s.waiting) != maxDelay {
		t.Errorf("%d samples wait", len(s.waiting))
	}
	s.TurnOff()
	s.Add(make([]float32, rateHz), rateHz)
	if s.On() || len(s.waiting) > 0 {
		t.Errorf("while off, %d samples wait", len(s.waiting))
	}
}
