//go:build !oto

package audio

import (
	"context"
	"errors"
	"io"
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
	if ctx.Err() != nil {
		return context.Cause(ctx)
	}
	return err
}
