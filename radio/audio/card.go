package audio

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"runtime"
	"strconv"
	"strings"
	"time"
)

// CardRateHz is the rate at which sound cards are opened. It carries every mode.
const CardRateHz = 48000

// silenceLimit is how long a card may deliver nothing before it counts as gone.
const silenceLimit = 3 * time.Second

// Device is a sound card's input or output.
type Device struct {
	// Name is what a setting takes.
	Name, About string
	Output      bool
}

// errNoServer means that another way to the card should be tried.
var errNoServer = errors.New("no sound server")

// Devices lists the sound server's devices, or else ALSA's.
func Devices(ctx context.Context) ([]Device, error) {
	devices, err := pulseDevices()
	if !errors.Is(err, errNoServer) {
		return devices, err
	}
	if runtime.GOOS != "linux" {
		return helperDevices(ctx, runtime.GOOS)
	}
	for _, program := range []string{"arecord", "aplay"} {
		h, err := startHelper(ctx, nil, "with no sound server, a sound card", []string{program, "-L"})
		if err != nil {
			return nil, err
		}
		listing, _ := io.ReadAll(h) // what was listed before a failure still stands
		for entry := range strings.SplitSeq(strings.ReplaceAll(string(listing), "\n    ", "\t"), "\n") {
			if name, about, _ := strings.Cut(entry, "\t"); strings.HasPrefix(name, "plughw:") || name == "default" {
				devices = append(devices, Device{name, strings.ReplaceAll(about, "\t", "; "), program == "aplay"})
			}
		}
		_ = h.Close()
	}
	return devices, nil
}

// helperDevices lists what can be named on a system where sox or ffmpeg does the recording.
func helperDevices(ctx context.Context, system string) ([]Device, error) {
	output := Device{Name: "default", About: "the system's choice", Output: true}
	if !recordsByDShow(system) {
		input := Device{Name: "default", About: "the system's choice, through sox or ffmpeg"}
		return []Device{input, output}, nil
	}
	inputs, err := listDShow(ctx)
	var devices []Device
	for i, input := range inputs {
		device := Device{Name: input.name, About: "through ffmpeg"}
		if i == 0 {
			device.About += "; the default"
		}
		devices = append(devices, device)
	}
	return append(devices, output), err
}

// Capture delivers a card's samples until it fails or ctx ends. An empty device is the default one.
func Capture(ctx context.Context, device string, deliver func([]float32)) error {
	if err := pulseCapture(ctx, device, deliver); !errors.Is(err, errNoServer) {
		return err
	}
	choices, err := recorders(ctx, runtime.GOOS, device)
	if err != nil {
		return err
	}
	h, err := startHelper(ctx, nil, "with no sound server, recording", choices...)
	if err != nil {
		return err
	}
	defer h.stop()
	stalled := time.AfterFunc(silenceLimit, h.stop)
	defer stalled.Stop()
	r, err := NewRaw(h, CardRateHz)
	for err == nil {
		var samples []float32
		if samples, err = r.Read(); err == nil {
			stalled.Stop()
			deliver(samples)
			stalled.Reset(silenceLimit)
		}
	}
	return fmt.Errorf("the sound card gives no audio (%w): see 'birdwatch devices'", cmp.Or(h.wait(), err))
}

// recorders returns the command lines that can record on a system.
func recorders(ctx context.Context, system, device string) ([][]string, error) {
	rate := strconv.Itoa(CardRateHz)
	name := cmp.Or(device, "default")
	sox := func(driver string) []string {
		return []string{"sox", "-q", "-t", driver, name, "-t", "raw", "-b", "16", "-e", "signed", "-c", "1", "-r", rate, "-"}
	}
	ffmpeg := func(driver, input string) []string {
		return []string{"ffmpeg", "-v", "error", "-f", driver, "-i", input, "-f", "s16le", "-ac", "1", "-ar", rate, "-"}
	}
	switch {
	case recordsByDShow(system):
		listed, err := dshowDevice(ctx, device)
		if err != nil {
			return nil, err
		}
		return [][]string{ffmpeg("dshow", "audio="+listed)}, nil
	case system == "windows":
		// Here ffmpeg is only named, as the other remedy for a missing sox.
		return [][]string{sox("waveaudio"), ffmpeg("dshow", "audio="+name)}, nil
	case system == "darwin":
		return [][]string{sox("coreaudio"), ffmpeg("avfoundation", ":"+name)}, nil
	}
	return [][]string{alsa("arecord", device)}, nil
}

func alsa(program, device string) []string {
	return []string{program, "-q", "-D", cmp.Or(device, "default"), "-t", "raw", "-f", "S16_LE", "-c", "1", "-r", strconv.Itoa(CardRateHz)}
}

// Play returns when the last of the samples has left the card, or at once when ctx ends.
func Play(ctx context.Context, device string, samples []float32) error {
	return play(ctx, device, bytes.NewReader(toPCM(nil, samples)), len(samples))
}

// Stream plays what next supplies, with little delay, until ctx ends. Next fills its argument and must not wait.
func Stream(ctx context.Context, device string, next func(samples []float32)) error {
	return play(ctx, device, &pulled{next: next}, 0)
}

// pulled makes an endless reader of a function.
type pulled struct {
	next    func([]float32)
	samples []float32
}

func (p *pulled) Read(out []byte) (int, error) {
	p.samples = append(p.samples[:0], make([]float32, len(out)/2)...)
	p.next(p.samples)
	return len(toPCM(out[:0], p.samples)), nil
}
