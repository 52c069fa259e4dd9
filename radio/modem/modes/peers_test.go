package modes

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"

	"birdwatch/assets/testenv"
	"birdwatch/decode/kiss"
	"birdwatch/decode/telemetry"
	"birdwatch/radio/audio"
	"birdwatch/radio/dsp"
	"birdwatch/radio/modem"
)

func writeBurst(t *testing.T, mode telemetry.Mode, frames ...[]byte) string {
	t.Helper()
	samples := burst(testenv.Must(Find(mode)), modem.Waveform{RateHz: 48000, CarrierHz: 1500}, frames...)
	for i := range samples {
		samples[i] /= 2
	}
	dsp.NewNoise(1).Add(samples, 0.01)
	path := filepath.Join(t.TempDir(), "ours.wav")
	if err := audio.WriteWAV(path, samples, 48000); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestDireWolfDecodesOurs(t *testing.T) {
	atest := testenv.Program(t, "atest", "direwolf")
	for mode, args := range map[telemetry.Mode][]string{telemetry.ModeAFSK1200: {"-B", "1200"}, telemetry.ModeFSK9600: {"-B", "9600"}, telemetry.ModeFSK4800: {"-B", "4800", "-g"}} {
		out, _ := exec.Command(atest, append(args, writeBurst(t, mode, sample(mode), sample(mode)))...).Output()
		if bytes.Count(out, []byte("quick brown fox")) != 2 {
			t.Errorf("%s: %s", mode, out)
		}
	}
}

func TestGRSatellitesDecodesOurs(t *testing.T) {
	block, packet := sample(telemetry.ModeP3), sample(telemetry.ModeBPSK1200)
	for sat, c := range map[string]struct {
		mode   telemetry.Mode
		frames [][]byte
	}{"QO-100": {telemetry.ModeP3, [][]byte{block, block[:256], block, block[:256], block, block}}, "ITASAT 1": {telemetry.ModeBPSK1200, slices.Repeat([][]byte{packet}, 20)}} {
		t.Run(sat, func(t *testing.T) {
			t.Parallel()
			heard := filepath.Join(t.TempDir(), "heard")
			if out, err := testenv.GRSatellites(t, sat, writeBurst(t, c.mode, c.frames...), "--kiss_out", heard).CombinedOutput(); err != nil {
				t.Fatalf("%v: %s", err, out)
			}
			got := new(kiss.Decoder).Write(testenv.Must(os.ReadFile(heard)))
			for _, want := range c.frames[:2] {
				if !slices.ContainsFunc(got, func(f kiss.Frame) bool { return bytes.HasPrefix(f.Payload, want) && len(f.Payload) <= len(want)+2 }) {
					t.Errorf("of its %d frames none is ours of %d bytes", len(got), len(want))
				}
			}
		})
	}
}
