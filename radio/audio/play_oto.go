//go:build !linux || oto

package audio

import (
	"context"
	"errors"
	"fmt"
	"io"
	"sync"
	"time"

	"github.com/ebitengine/oto/v3"

	"birdwatch/radio/retry"
)

// otoBuffer is asked of the system. Twice it is allowed for the last sample to leave.
const otoBuffer = 150 * time.Millisecond

// speaker is shared, since a process may open only one.
var speaker = sync.OnceValues(func() (*oto.Context, error) {
	c, ready, err := oto.NewContext(&oto.NewContextOptions{
		SampleRate:   CardRateHz,
		ChannelCount: 1,
		Format:       oto.FormatSignedInt16LE,
		BufferSize:   otoBuffer,
	})
	if err != nil {
		return nil, fmt.Errorf("cannot open the sound output: %w", err)
	}
	<-ready
	return c, nil
})

// play sends 16-bit samples. Count is how many there are, or 0 if they never end.
func play(ctx context.Context, device string, from io.Reader, count int) error {
	if !isDefault(device) {
		return fmt.Errorf("this system plays only to its default output, not to %q: "+
			"make that the default, and leave the device unset", device)
	}
	c, err := speaker()
	if err != nil {
		return err
	}
	player := c.NewPlayer(from)
	defer player.Pause()
	player.Play()
	// IsPlaying turns false before the last sample has left, so the clock has the last word.
	due := time.Now().Add(time.Duration(count) * time.Second / CardRateHz)
	for player.IsPlaying() || time.Now().Before(due) {
		if err := retry.Sleep(ctx, 20*time.Millisecond); err != nil {
			return err
		}
		if err := errors.Join(c.Err(), player.Err()); err != nil {
			return err
		}
	}
	return retry.Sleep(ctx, 2*otoBuffer)
}
