package audio

import (
	"context"
	"errors"
	"fmt"
	"os/exec"
	"regexp"
	"strings"
	"time"

	"birdwatch/decode/text"
)

// dshowInput is a sound input as ffmpeg knows it on Windows, through DirectShow.
type dshowInput struct {
	name string
	// id is ffmpeg's "alternative name", which is unique and has no colon.
	id string
}

// listingLimit is how long ffmpeg may take to ask every driver.
const listingLimit = 20 * time.Second

var (
	dshowNameLine = regexp.MustCompile(`^\[[^\]]*\] +"(.+)"(?: \(([a-z, ]+)\))?$`)
	dshowIDLine   = regexp.MustCompile(`^\[[^\]]*\] +Alternative name "(.+)"$`)
)

// recordsByDShow reports whether recording is left to DirectShow, since sox is preferred.
func recordsByDShow(system string) bool {
	return system == "windows" && !isInstalled("sox") && isInstalled("ffmpeg")
}

// dshowDevice returns the name by which ffmpeg can open a device. DirectShow has no default one,
// so the first stands for that, and ffmpeg takes a colon for the end of a name.
func dshowDevice(ctx context.Context, device string) (string, error) {
	if !isDefault(device) && !strings.Contains(device, ":") {
		return device, nil
	}
	inputs, err := listDShow(ctx)
	if err != nil {
		return "", err
	}
	for _, input := range inputs {
		if isDefault(device) || input.name == device {
			return input.id, nil
		}
	}
	return "", noDevice(device, errors.New("ffmpeg does not list it"))
}

// listDShow returns at least one input, or an error.
func listDShow(ctx context.Context) ([]dshowInput, error) {
	ctx, cancel := context.WithTimeout(ctx, listingLimit)
	defer cancel()
	cmd := exec.CommandContext(ctx, "ffmpeg", "-hide_banner", "-list_devices", "true", "-f", "dshow", "-i", "dummy")
	cmd.WaitDelay = time.Second
	listing, err := cmd.CombinedOutput()
	inputs := parseDShow(string(listing))
	if len(inputs) > 0 {
		return inputs, nil // ffmpeg may well have failed, having nothing to open
	}
	if len(listing) == 0 && err != nil {
		return nil, fmt.Errorf("ffmpeg did not list its devices (%w): install it afresh, or install sox", err)
	}
	const lastBytes = 200
	lastSaid := strings.Fields(string(listing[max(0, len(listing)-lastBytes):]))
	return nil, fmt.Errorf("ffmpeg lists no sound input (%s): plug one in, or let programs use the microphone",
		text.Clean(strings.Join(lastSaid, " ")))
}

// parseDShow picks the sound inputs from a listing. Since version 5 ffmpeg marks each device with its kinds.
// Before, it put sound inputs last, under a heading.
func parseDShow(listing string) []dshowInput {
	var inputs []dshowInput
	underAudioHeading := false
	lastWasAudio := false
	for line := range strings.Lines(listing) {
		line = strings.TrimSpace(line)
		name := dshowNameLine.FindStringSubmatch(line)
		id := dshowIDLine.FindStringSubmatch(line)
		switch {
		case name != nil:
			lastWasAudio = underAudioHeading || strings.Contains(name[2], "audio")
			if lastWasAudio {
				inputs = append(inputs, dshowInput{name: name[1], id: name[1]})
			}
		case id != nil && lastWasAudio:
			inputs[len(inputs)-1].id = id[1]
		case strings.Contains(line, "DirectShow audio devices"):
			underAudioHeading = true
		}
	}
	return inputs
}
