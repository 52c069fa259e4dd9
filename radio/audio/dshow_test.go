//go:build unix

package audio

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"birdwatch/assets/testenv"
)

func TestMain(m *testing.M) { testenv.Seed(m) }

// Since version 5 ffmpeg marks each device with its kinds. Before, it listed them under headings.
const (
	markedListing = `[dshow @ 01] "Camera (audio)" (video)
[dshow @ 01]   Alternative name "@device_pnp_camera"
[dshow @ 01] "Unplugged" (none)
[dshow @ 01]   Alternative name "@device_sw_unplugged"
[in#0 @ 01] "Line (USB Audio CODEC)" (audio)
[in#0 @ 01]   Alternative name "@device_cm_line"
[in#0 @ 01] "Mixer:3" (audio, video)
[in#0 @ 01]   Alternative name "@device_cm_mixer"
Error opening input file dummy.
`
	headedListing = `[dshow @ 01] DirectShow video devices (some may be both video and audio devices)
[dshow @ 01]  "Camera (audio)"
[dshow @ 01]     Alternative name "@device_pnp_camera"
[dshow @ 01] DirectShow audio devices
[dshow @ 01]  "Line (USB Audio CODEC)"
[dshow @ 01]     Alternative name "@device_cm_line"
[dshow @ 01]  "Mixer:3"
[dshow @ 01]     Alternative name "@device_cm_mixer"
dummy: Immediate exit requested
`
)

// installFFmpeg leaves on the path only a stand-in for ffmpeg, which lists devices and fails, as ffmpeg does.
func installFFmpeg(t *testing.T, listing string) (dir string) {
	t.Helper()
	dir = t.TempDir()
	t.Setenv("PATH", dir)
	t.Setenv("LISTING", strings.ReplaceAll(listing, "\n", "\r\n"))
	const script = `case "$*" in *"-list_devices true -f dshow"*) printf %s "$LISTING" >&2;; esac; exit 1`
	installScript(t, dir, "ffmpeg", script)
	return dir
}

func installScript(t *testing.T, dir, name, script string) {
	t.Helper()
	if err := os.WriteFile(filepath.Join(dir, name), []byte("#!/bin/sh\n"+script+"\n"), 0o700); err != nil {
		t.Fatal(err)
	}
}

// windowsInput returns what ffmpeg would be told to open.
func windowsInput(t *testing.T, device string) string {
	t.Helper()
	choices := testenv.Must(recorders(t.Context(), "windows", device))
	ffmpeg := choices[len(choices)-1]
	return ffmpeg[slices.Index(ffmpeg, "-i")+1]
}

func TestDirectShowIsGivenADeviceThatItHas(t *testing.T) {
	for _, listing := range []string{markedListing, headedListing} {
		installFFmpeg(t, listing)
		for device, want := range map[string]string{
			"":         "audio=@device_cm_line",
			"default":  "audio=@device_cm_line",
			"Mixer:3":  "audio=@device_cm_mixer",
			"Line (2)": "audio=Line (2)",
		} {
			if got := windowsInput(t, device); got != want {
				t.Errorf("%q opens %q, want %q", device, got, want)
			}
		}
	}
}

func TestDirectShowsInputsAreListed(t *testing.T) {
	installFFmpeg(t, markedListing)
	var inputs []string
	for _, device := range testenv.Must(helperDevices(t.Context(), "windows")) {
		if !device.Output {
			inputs = append(inputs, device.Name)
		}
	}
	if want := []string{"Line (USB Audio CODEC)", "Mixer:3"}; !slices.Equal(inputs, want) {
		t.Errorf("the inputs are %q", inputs)
	}
}

func TestWindowsWithNoSoundInput(t *testing.T) {
	dir := installFFmpeg(t, `[dshow @ 01] "Camera" (video)`+"\nCould not enumerate audio only devices\n")
	_, err := recorders(t.Context(), "windows", "")
	testenv.Refuses(t, err, "no sound input", "Could not enumerate", "plug one in")

	installScript(t, dir, "ffmpeg", "exit 3")
	_, err = recorders(t.Context(), "windows", "")
	testenv.Refuses(t, err, "did not list", "exit status 3")

	installScript(t, dir, "sox", "")
	if _, err := recorders(t.Context(), "windows", ""); err != nil {
		t.Errorf("sox has a default of its own: %v", err)
	}
}

func TestAnyNameInAListingIsRead(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		names := rapid.SliceOf(rapid.StringMatching(`[ -~é]{1,40}`)).Draw(t, "names")
		var listing strings.Builder
		var want []dshowInput
		for i, name := range names {
			id := fmt.Sprint("@device_cm_", i)
			fmt.Fprintf(&listing, "[dshow @ 01] \"%s\" (audio)\n[dshow @ 01]   Alternative name \"%s\"\n", name, id)
			want = append(want, dshowInput{name: name, id: id})
		}
		if got := parseDShow(listing.String()); !slices.Equal(got, want) {
			t.Fatalf("got %q", got)
		}
	})
}

func FuzzDShow(f *testing.F) {
	f.Add(markedListing)
	f.Add(headedListing)
	f.Fuzz(func(t *testing.T, listing string) {
		for _, input := range parseDShow(listing) {
			if input.name == "" || input.id == "" || !strings.Contains(listing, input.id) {
				t.Errorf("got %q", input)
			}
		}
	})
}
