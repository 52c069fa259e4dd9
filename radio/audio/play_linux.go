//go:build !oto

package audio

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/jfreymuth/pulse"
	"github.com/jfreymuth/pulse/proto"

	"birdwatch/radio/retry"
)

// play sends 16-bit samples. Count is how many there are, or 0 if they never end.
func play(ctx context.Context, device string, from io.Reader, count int) error {
	if err := pulsePlay(ctx, device, from, count); !errors.Is(err, errNoServer) {
		return err
	}
	h, err := startHelper(ctx, from, "with no sound server, playing", alsa("aplay", device))
	if err != nil {
		return err
	}
	defer h.stop()
	err = h.wait() // aplay drains the card before it ends
	return cmp.Or(context.Cause(ctx), err)
}

// silence follows a burst, since the library drops samples that come with the end of the data.
type silence struct{}

func (silence) Read(p []byte) (int, error) {
	clear(p)
	return len(p), nil
}

func pulsePlay(ctx context.Context, device string, from io.Reader, count int) error {
	client, err := connect(device)
	if err != nil {
		return err
	}
	defer client.Close()
	sink, err := client.DefaultSink()
	if !isDefault(device) {
		sink, err = client.SinkByID(device)
	}
	if err != nil {
		return noDevice(device, err)
	}
	// A burst is queued whole on the server, so that a busy computer leaves no gap in it.
	buffer := pulse.PlaybackBufferSize(count + CardRateHz)
	if count == 0 {
		buffer = pulse.PlaybackLatency(0.2)
	}
	stream, err := client.NewPlayback(pulse.NewReader(io.MultiReader(from, silence{}), proto.FormatInt16LE),
		pulse.PlaybackSink(sink), pulse.PlaybackMono, pulse.PlaybackSampleRate(CardRateHz), buffer,
		pulse.PlaybackRawOption(func(r *proto.CreatePlaybackStream) { r.NoMove = true }))
	if err != nil {
		return noDevice(device, err)
	}
	defer stream.Close()
	stream.Start()
	for {
		var at proto.GetPlaybackLatencyReply
		if err := client.RawRequest(&proto.GetPlaybackLatency{StreamIndex: stream.StreamIndex()}, &at); err != nil {
			return fmt.Errorf("the sound card has gone: %w", err)
		}
		if count > 0 && at.ReadIndex/2-int64(at.Latency)*CardRateHz/1e6 >= int64(count) {
			return nil
		}
		if err := retry.Sleep(ctx, 20*time.Millisecond); err != nil {
			return err
		}
	}
}
