package audio

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/jfreymuth/pulse"
	"github.com/jfreymuth/pulse/proto"
)

// connect reaches PulseAudio or PipeWire, unless the device is one of ALSA's, whose names have a colon.
func connect(device string) (*pulse.Client, error) {
	if runtime.GOOS != "linux" || strings.Contains(device, ":") {
		return nil, errNoServer
	}
	client, err := pulse.NewClient(pulse.ClientApplicationName("birdwatch"))
	if err != nil {
		return nil, errNoServer
	}
	return client, nil
}

func isDefault(device string) bool { return device == "" || device == "default" }

func noDevice(device string, cause error) error {
	return fmt.Errorf("there is no sound device %q (%w): see 'birdwatch devices'", device, cause)
}

func pulseDevices() (devices []Device, err error) {
	client, err := connect("")
	if err != nil {
		return nil, err
	}
	defer client.Close()
	sources, errSources := client.ListSources()
	for _, s := range sources {
		devices = append(devices, Device{Name: s.ID(), About: s.Name()})
	}
	sinks, errSinks := client.ListSinks()
	for _, s := range sinks {
		devices = append(devices, Device{Name: s.ID(), About: s.Name(), Output: true})
	}
	return devices, errors.Join(errSources, errSinks)
}

func pulseCapture(ctx context.Context, device string, deliver func([]float32)) error {
	client, err := connect(device)
	if err != nil {
		return err
	}
	defer client.Close()
	source, err := client.DefaultSource()
	if !isDefault(device) {
		source, err = client.SourceByID(device)
	}
	if err != nil {
		return noDevice(device, err)
	}
	// The callback runs on the connection's reader and must not wait. The queue holds about ten seconds.
	chunks := make(chan []float32, 256)
	var overrun atomic.Bool
	stream, err := client.NewRecord(pulse.Float32Writer(func(samples []float32) (int, error) {
		select {
		case chunks <- slices.Clone(samples):
		default:
			overrun.Store(true)
		}
		return len(samples), nil
	}), pulse.RecordSource(source), pulse.RecordMono, pulse.RecordSampleRate(CardRateHz), pulse.RecordLatency(0.08),
		// If the card is unplugged, the server must not move us to the microphone.
		pulse.RecordRawOption(func(r *proto.CreateRecordStream) { r.BufferMaxLength, r.NoMove = 4*4*CardRateHz, true }))
	if err != nil {
		return noDevice(device, err)
	}
	stream.Start()
	for {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case samples := <-chunks:
			if deliver(samples); overrun.Load() {
				return errors.New("audio was dropped because this computer fell behind: choose a satellite or one mode")
			}
		case <-time.After(silenceLimit):
			return errors.New("the sound card has stopped: check its cable")
		}
	}
}
