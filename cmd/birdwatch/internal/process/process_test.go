//go:build unix

package process

import (
	"bytes"
	"context"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"
	"time"

	"birdwatch/assets/testenv"
	"birdwatch/decode/telemetry"
	"birdwatch/radio/hamlib"
	"birdwatch/radio/transmit"
)

func TestMain(m *testing.M) {
	if address := os.Getenv("TEST_RIG"); address != "" {
		keyAndHang(address)
	}
	m.Run()
}

// keyAndHang is a command that heeds no context, and has no sentry.
func keyAndHang(address string) {
	_, p := Begin()
	p.Arm()
	settings := transmit.DefaultSettings()
	settings.Via = transmit.ViaAudio
	settings.PTT = transmit.PTTRigctld
	settings.PTTPort = address
	wiring := transmit.Wiring{Play: func(context.Context, string, []float32) error { select {} }}
	burst := transmit.Burst{Mode: telemetry.ModeAFSK1200, Frames: [][]byte{make([]byte, 20)}, Confirmed: true}
	_ = wiring.NewGuard(settings, "N0CALL", nil).Send(context.Background(), burst) // it is cut short
	time.Sleep(time.Hour)
}

func TestAProgramThatHasHungCanBeForcedToUnkeyAndEnd(t *testing.T) {
	lastWords := map[syscall.Signal]string{
		syscall.SIGQUIT: "keyAndHang", // in the stacks
		syscall.SIGINT:  "interrupted again",
	}
	for signal, phrase := range lastWords {
		t.Run(signal.String(), func(t *testing.T) {
			t.Parallel()
			address, _ := testenv.Hamlib(t, "rigctld", testenv.FreePort(t), "-P", "RIG")
			rig := hamlib.NewClient(address)
			testenv.Eventually(t, "the radio", func() bool { return rig.Set("T 0") == nil })
			keyed := func() bool { return testenv.Must(rig.Get("t", 1))[0] != 0 }
			var said bytes.Buffer
			program := exec.CommandContext(t.Context(), testenv.Must(os.Executable()))
			program.Env = append(os.Environ(), "TEST_RIG="+address)
			program.Stderr = &said
			if err := program.Start(); err != nil {
				t.Fatal(err)
			}
			testenv.Eventually(t, "PTT", keyed)
			testenv.Eventually(t, "its release", func() bool {
				return program.Process.Signal(signal) == nil && !keyed()
			})
			_ = program.Wait() // the status tells
			if code := program.ProcessState.ExitCode(); code != 1 || !strings.Contains(said.String(), phrase) {
				t.Errorf("it exited with %d, after:\n%s", code, &said)
			}
		})
	}
}
