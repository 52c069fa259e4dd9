//go:build !oto

package audio

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"sync/atomic"
	"time"

	"github.com/jfreymuth/pulse/proto"
)

const (
	bytesPerSample = 2
	// stallLimit is how long an output may take nothing. An idle one may work two seconds ahead.
	stallLimit = 5 * time.Second
	// streamSamples is the delay of a stream that never ends.
	streamSamples = CardRateHz / 5
	// volumeUnchanged is the volume at which the server leaves samples as they are.
	volumeUnchanged = 0x10000
)

var errStalled = errors.New("the sound card does not play: check that it is plugged in, and not suspended")

// pulseStream plays through PulseAudio or PipeWire. It speaks the protocol itself, since the library's
// own stream waits for ever on an output that does not start.
type pulseStream struct {
	client *proto.Client
	index  uint32
	// wantedBytes is what the server has asked for and not had. Asked says that it has grown.
	wantedBytes atomic.Int64
	asked       chan struct{}
}

func pulsePlay(ctx context.Context, device string, from io.Reader, count int) error {
	if strings.Contains(device, ":") { // one of ALSA's
		return errNoServer
	}
	client, conn, err := proto.Connect("")
	if err != nil {
		return errNoServer
	}
	// Hanging up drops what the server still holds, and ends any wait for it.
	hangUp := func() { _ = conn.Close() }
	defer hangUp()
	stop := context.AfterFunc(ctx, hangUp)
	defer stop()

	s := &pulseStream{client: client, asked: make(chan struct{}, 1)}
	client.Callback = s.hear
	err = s.open(device, count)
	if err == nil {
		err = s.play(io.MultiReader(from, silence{}), count)
	}
	if ctx.Err() != nil {
		return context.Cause(ctx)
	}
	return err
}

// silence follows a burst, so that the server does not wait for more before it plays the end.
type silence struct{}

func (silence) Read(p []byte) (int, error) {
	clear(p)
	return len(p), nil
}

// hear runs on the connection's reader, and must not wait.
func (s *pulseStream) hear(message any) {
	request, isRequest := message.(*proto.Request)
	if !isRequest {
		return
	}
	s.wantedBytes.Add(int64(request.Length))
	select {
	case s.asked <- struct{}{}:
	default:
	}
}

func (s *pulseStream) open(device string, count int) error {
	name := &proto.SetClientName{Props: proto.PropList{"application.name": proto.PropListString("birdwatch")}}
	if err := s.client.Request(name, &proto.SetClientNameReply{}); err != nil {
		return errNoServer
	}
	lookUp := &proto.GetSinkInfo{SinkIndex: proto.Undefined}
	if !isDefault(device) {
		lookUp.SinkName = device
	}
	var sink proto.GetSinkInfoReply
	if err := s.client.Request(lookUp, &sink); err != nil {
		return noDevice(device, err)
	}
	create := &proto.CreatePlaybackStream{
		SinkIndex:      sink.SinkIndex,
		SampleSpec:     proto.SampleSpec{Format: proto.FormatInt16LE, Channels: 1, Rate: CardRateHz},
		ChannelMap:     proto.ChannelMap{proto.ChannelMono},
		ChannelVolumes: proto.ChannelVolumes{volumeUnchanged},
		Properties:     proto.PropList{"media.name": proto.PropListString("birdwatch")},
		// If the card is unplugged, the server must not move us to the loudspeaker.
		NoMove: true,
		// A burst is queued whole on the server, so that a busy computer leaves no gap in it.
		BufferTargetLength:    uint32((count + CardRateHz) * bytesPerSample),
		BufferMaxLength:       proto.Undefined,
		BufferPrebufferLength: proto.Undefined,
		BufferMinimumRequest:  proto.Undefined,
	}
	if count == 0 {
		create.BufferTargetLength = streamSamples * bytesPerSample
		create.BufferMaxLength = 2 * create.BufferTargetLength
		create.AdjustLatency = true
	}
	var created proto.CreatePlaybackStreamReply
	if err := s.client.Request(create, &created); err != nil {
		return noDevice(device, err)
	}
	s.index = created.StreamIndex
	s.wantedBytes.Add(int64(created.Missing))
	return nil
}

// play returns when count samples have left the card, or on a failure if count is 0.
func (s *pulseStream) play(from io.Reader, count int) error {
	poll := time.NewTicker(20 * time.Millisecond)
	defer poll.Stop()
	var takenBytes int64
	takenAt := time.Now()
	for {
		if err := s.feed(from); err != nil {
			return err
		}
		select {
		case <-s.asked:
			continue
		case <-poll.C:
		}
		var at proto.GetPlaybackLatencyReply
		if err := s.client.Request(&proto.GetPlaybackLatency{StreamIndex: s.index}, &at); err != nil {
			return fmt.Errorf("the sound card has gone: %w", err)
		}
		played := at.ReadIndex/bytesPerSample - int64(at.Latency)*CardRateHz/1e6
		switch {
		case count > 0 && played >= int64(count):
			return nil
		case at.ReadIndex != takenBytes:
			takenBytes = at.ReadIndex
			takenAt = time.Now()
		case time.Since(takenAt) > stallLimit:
			return errStalled
		}
	}
}

// feed sends what the server has asked for.
func (s *pulseStream) feed(from io.Reader) error {
	data := make([]byte, s.wantedBytes.Swap(0))
	if len(data) == 0 {
		return nil
	}
	if _, err := io.ReadFull(from, data); err != nil {
		return err
	}
	if err := s.client.Send(s.index, data); err != nil {
		return fmt.Errorf("the sound card has gone: %w", err)
	}
	return nil
}
