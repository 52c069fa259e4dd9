package sim

import (
	"cmp"
	"context"
	"errors"
	"sync"
	"time"

	"birdwatch/radio/audio"
	"birdwatch/radio/clock"
	"birdwatch/radio/forward"
	"birdwatch/radio/modem/modes"
	"birdwatch/radio/retry"
)

// Record writes a WAV file of at least some length. It ends after a whole burst.
func Record(ctx context.Context, air *Air, path string, length time.Duration) error {
	w, err := audio.CreateWAV(path, air.RateHz, true)
	if err != nil {
		return err
	}
	samples := make([]float32, air.RateHz/20)
	for end := air.Now.Add(length); err == nil && (air.Now.Before(end) || air.sending()); {
		err = cmp.Or(air.Fill(samples, 0), w.Write(samples), ctx.Err())
	}
	return errors.Join(err, w.Close())
}

// PlayLive sends a bird to a sound card until ctx ends. Unless listen is empty the bird hears its uplink on that card.
func PlayLive(ctx context.Context, air *Air, device, listen string) error {
	ctx, fail := context.WithCancelCause(ctx)
	var helpers sync.WaitGroup
	defer helpers.Wait()
	if listen != "" {
		ear, err := air.bird.newEar(audio.CardRateHz)
		if err != nil {
			fail(err)
			return err
		}
		helpers.Go(func() {
			fail(audio.Capture(ctx, listen, func(samples []float32) {
				for _, f := range ear.Process(samples) {
					air.bird.Hear(f.Bytes, time.Now())
				}
			}))
		})
	}
	// Audio is made a little ahead, since modulating a long burst takes a moment.
	ahead := make(chan []float32, 3)
	helpers.Go(func() {
		for ctx.Err() == nil {
			samples := make([]float32, air.RateHz*int(slice)/int(time.Second))
			air.Now = time.Now()
			if err := air.Fill(samples, 0); err != nil {
				fail(err)
			}
			select {
			case ahead <- samples:
			case <-ctx.Done():
			}
		}
	})
	var held []float32
	fail(audio.Stream(ctx, device, func(out []float32) {
		for len(out) > 0 && ctx.Err() == nil {
			if len(held) == 0 {
				select {
				case held = <-ahead:
				case <-ctx.Done():
				}
			}
			n := copy(out, held)
			out, held = out[n:], held[n:]
		}
	}))
	return context.Cause(ctx)
}

// ServeKISS is a bird behind a TNC: frames go both ways as bytes, and take their time on the air. It runs until ctx ends.
func ServeKISS(ctx context.Context, b *Bird, server *forward.KISSServer, c *clock.Playback, sent func(Transmission)) {
	server.Received = func(frame []byte) { b.Hear(frame, c.Now()) }
	var serving sync.WaitGroup
	defer serving.Wait()
	serving.Go(func() { server.Serve(ctx) })
	for retry.Sleep(ctx, 10*time.Millisecond) == nil {
		t, _ := b.Poll(c.Now(), 0)
		row, _ := modes.Find(t.Mode) // silence has no mode
		if row.BitsPerS == 0 || len(t.Frames) == 0 {
			continue
		}
		sent(t)
		for _, frame := range t.Frames {
			if c.Wait(ctx, c.Now().Add(time.Duration(float64(8*len(frame))/row.BitsPerS*float64(time.Second)))) == nil {
				server.Send(frame)
			}
		}
		c.Release()
	}
}
