//go:build !oto

package audio

import (
	"context"
	"errors"
	"os/exec"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"birdwatch/assets/testenv"
)

// soundServer starts a server with one output, named radio, and returns a way to run pactl on it.
func soundServer(t *testing.T) (pactl func(args ...string) string) {
	t.Helper()
	env, _ := testenv.Pulse(t, "radio")
	for _, setting := range env {
		name, value, _ := strings.Cut(setting, "=")
		t.Setenv(name, value)
	}
	program := testenv.Program(t, "pactl", "pulseaudio-utils")
	return func(args ...string) string {
		return string(testenv.Must(exec.Command(program, args...).Output()))
	}
}

// playBeside returns a wait for the outcome of playing.
func playBeside(ctx context.Context, t *testing.T, samples []float32) (outcome func() error) {
	t.Helper()
	result := make(chan error, 1)
	go func() { result <- Play(ctx, "radio", samples) }()
	return func() error {
		testenv.Eventually(t, "playing to end", func() bool { return len(result) > 0 })
		return <-result
	}
}

func TestEverySampleIsPlayedAtItsLevel(t *testing.T) {
	pactl := soundServer(t)
	var heard atomic.Int64
	go func() {
		_ = Capture(t.Context(), "radio.monitor", func(samples []float32) { // it ends with the test
			for _, sample := range samples {
				if sample > 0.49 && sample < 0.51 {
					heard.Add(1)
				}
			}
		})
	}()
	testenv.Eventually(t, "the recorder", func() bool {
		return strings.Contains(pactl("list", "short", "sources"), "RUNNING")
	})
	const count = CardRateHz / 2
	if err := playBeside(t.Context(), t, slices.Repeat([]float32{0.5}, count))(); err != nil {
		t.Fatal(err)
	}
	testenv.Eventually(t, "every sample", func() bool { return heard.Load() == count })
}

func TestAnOutputThatNeverPlaysCanBeCalledOff(t *testing.T) {
	pactl := soundServer(t)
	pactl("suspend-sink", "radio", "1")
	streams := func() int { return strings.Count(pactl("list", "short", "sink-inputs"), "\n") }

	ctx, cancel := context.WithCancel(t.Context())
	outcome := playBeside(ctx, t, make([]float32, CardRateHz))
	testenv.Eventually(t, "the stream", func() bool { return streams() == 1 })
	cancel()
	if err := outcome(); !errors.Is(err, context.Canceled) {
		t.Errorf("called off, it ended with %v", err)
	}
	// What the server kept would go out with the next burst.
	testenv.Eventually(t, "the server to drop it", func() bool { return streams() == 0 })
}
