package testenv

import (
	"context"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"testing"
	"time"
)

// patience is generous, since it only bounds a failure.
const patience = 90 * time.Second

// Eventually waits for something that another goroutine or process brings about.
func Eventually(tb testing.TB, what string, holds func() bool) {
	tb.Helper()
	for deadline := time.Now().Add(patience); !holds(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			tb.Fatalf("gave up waiting for %s", what)
		}
	}
}

// FreePort returns a loopback port that nothing listens on. It is under 49152, as Dire Wolf requires.
func FreePort(tb testing.TB) string {
	tb.Helper()
	for {
		listener, err := net.Listen("tcp", "127.0.0.1:0")
		if err != nil {
			tb.Fatal(err)
		}
		_, port, _ := net.SplitHostPort(listener.Addr().String())
		if n, _ := strconv.Atoi(port); listener.Close() == nil && n < 49152 {
			return port
		}
	}
}

// Background runs a program until the test ends, or until the function returned is called.
func Background(tb testing.TB, env []string, program string, args ...string) (stop func()) {
	tb.Helper()
	ctx, cancel := context.WithCancel(context.Background())
	cmd := exec.CommandContext(ctx, program, args...)
	cmd.Env = append(os.Environ(), env...)
	if err := cmd.Start(); err != nil {
		tb.Fatal(err)
	}
	stop = func() {
		cancel()
		_ = cmd.Wait() // it was killed
	}
	tb.Cleanup(stop)
	return stop
}

// Dial connects to a loopback port once something listens there.
func Dial(tb testing.TB, port string) (conn net.Conn) {
	tb.Helper()
	Eventually(tb, "port "+port, func() bool {
		conn, _ = net.Dial("tcp", "127.0.0.1:"+port)
		return conn != nil
	})
	tb.Cleanup(func() { _ = conn.Close() })
	return conn
}

// Hamlib starts rigctld or rotctld with its dummy device on a loopback port, and returns the address.
func Hamlib(tb testing.TB, daemon, port string, args ...string) (address string, stop func()) {
	tb.Helper()
	stop = Background(tb, nil, Program(tb, daemon, "libhamlib-utils"), append([]string{"-m", "1", "-T", "127.0.0.1", "-t", port}, args...)...)
	Dial(tb, port) // it stays open, since the daemon closes its device with the last client
	return "127.0.0.1:" + port, stop
}

// grSatellites runs Debian's version, which knows three constants by the names that they had before GNU Radio 3.10.
const grSatellites = `
import runpy, sys
from gnuradio import blocks, gr
for name in ("byte_t", "float_t", "complex_t"):
    setattr(blocks, name, getattr(gr.types, name))
sys.argv = sys.argv[1:]
runpy.run_path(sys.argv[0], run_name="__main__")
`

// GRSatellites returns the command by which gr-satellites decodes a WAV file of 48 000 samples a second, and uploads nothing.
func GRSatellites(tb testing.TB, sat, wav string, args ...string) *exec.Cmd {
	tb.Helper()
	Program(tb, "gnuradio-config-info", "gnuradio")
	args = append([]string{"-c", grSatellites, Program(tb, "gr_satellites", "gr-satellites"), sat, "--wavfile", wav, "--samp_rate", "48000"}, args...)
	cmd := exec.Command("/usr/bin/python3", args...)
	cmd.Env = append(os.Environ(), "HOME="+tb.TempDir(), "GR_SATELLITES_SUBMIT_TLM=0")
	return cmd
}

// Pulse starts a sound server of the test's own. What is played to a sink can be recorded from SINK.monitor.
// It returns the environment that leads a program there, and the server's stop.
func Pulse(tb testing.TB, sinks ...string) (env []string, stop func()) {
	tb.Helper()
	dir, err := os.MkdirTemp("", "pulse") //nolint:usetesting // a socket's path must be short
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(func() { _ = os.RemoveAll(dir) })
	socket, alsa := filepath.Join(dir, "socket"), filepath.Join(dir, "alsa.conf")
	args := []string{"-n", "--daemonize=no", "--exit-idle-time=-1", "--use-pid-file=no", "--disable-shm=yes", "--realtime=no", "--high-priority=no"}
	config := "pcm.!default { type pulse }\n"
	for _, sink := range sinks {
		args = append(args, "-L", "module-null-sink format=s16le rate=48000 channels=1 norewinds=1 sink_name="+sink)
		// The colon makes birdwatch take such a name for one of ALSA's.
		config += fmt.Sprintf("pcm.%s { @args [ PART ] @args.PART { type string } type pulse device { @func concat strings [ %q $PART ] } }\n", sink, sink+".")
	}
	if err := os.WriteFile(alsa, []byte(config), 0o600); err != nil {
		tb.Fatal(err)
	}
	noBus := "unix:path=" + filepath.Join(dir, "none")
	stop = Background(tb, []string{"HOME=" + dir, "XDG_CONFIG_HOME=" + dir, "XDG_RUNTIME_DIR=" + dir, "DBUS_SESSION_BUS_ADDRESS=" + noBus, "DBUS_SYSTEM_BUS_ADDRESS=" + noBus},
		Program(tb, "pulseaudio", "pulseaudio"), append(args, "-L", "module-native-protocol-unix auth-anonymous=1 socket="+socket)...)
	Eventually(tb, "the sound server", func() bool {
		conn, err := net.Dial("unix", socket)
		return err == nil && conn.Close() == nil
	})
	return []string{"PULSE_SERVER=unix:" + socket, "PULSE_COOKIE=" + filepath.Join(dir, "cookie"), "ALSA_CONFIG_PATH=" + alsa}, stop
}
