package listen

import (
	"context"
	"fmt"
	"sync"
	"time"

	"birdwatch/radio/audio"
	"birdwatch/radio/dsp"
	"birdwatch/radio/retry"
	"birdwatch/radio/station/internal/alerts"
	"birdwatch/radio/view"
)

// maxDelay keeps two cards' clocks from building up a delay: it is half a second of samples.
const maxDelay = audio.CardRateHz / 2

// Speaker plays the received audio. It is safe for concurrent use.
type Speaker struct {
	device string
	alerts *alerts.Board

	mu sync.Mutex
	// stop is nil while it is off.
	stop      context.CancelFunc
	rateHz    int
	resampler *dsp.Resampler
	waiting   []float32
}

// NewSpeaker returns a speaker that is off.
func NewSpeaker(device string, board *alerts.Board) *Speaker {
	return &Speaker{device: device, alerts: board}
}

// TurnOn returns the work of playing, which lasts until the speaker is turned off or ctx ends.
func (s *Speaker) TurnOn(ctx context.Context) (play func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.stop != nil {
		s.stop()
	}
	ctx, s.stop = context.WithCancel(ctx)
	return func() { s.play(ctx) }
}

func (s *Speaker) play(ctx context.Context) {
	well := func() { s.alerts.Report("monitor", view.LevelWarn, nil) }
	defer well()
	stream := func(func()) error {
		lasted := time.AfterFunc(time.Second, well)
		defer lasted.Stop()
		return audio.Stream(ctx, s.device, s.take)
	}
	lost := func(cause error) { s.alerts.Report("monitor", view.LevelWarn, fmt.Errorf("no speaker: %w", cause)) }
	retry.Forever(ctx, stream, lost)
}

// TurnOff silences the speaker.
func (s *Speaker) TurnOff() {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.stop != nil {
		s.stop()
	}
	s.stop = nil
	s.waiting = nil
}

// On reports whether the speaker is on.
func (s *Speaker) On() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.stop != nil
}

// Add queues samples, if the speaker is on.
func (s *Speaker) Add(samples []float32, rateHz int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.stop == nil {
		return
	}
	if s.rateHz != rateHz {
		topHz := float64(min(rateHz, 16000)) / 2
		s.rateHz = rateHz
		s.resampler = dsp.NewResampler(rateHz, audio.CardRateHz, 0.8*topHz, 1.1*topHz)
	}
	s.waiting = s.resampler.Process(s.waiting, samples)
	if excess := len(s.waiting) - maxDelay; excess > 0 {
		s.waiting = s.waiting[excess:]
	}
}

func (s *Speaker) take(out []float32) {
	s.mu.Lock()
	defer s.mu.Unlock()
	taken := copy(out, s.waiting)
	s.waiting = s.waiting[taken:]
}
