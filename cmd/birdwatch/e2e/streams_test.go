//go:build linux

package e2e

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"

	"birdwatch/assets/testenv"
	"birdwatch/radio/audio"
)

// fullPipe returns a pipe that takes no more, and that nobody reads.
func fullPipe(t *testing.T) *os.File {
	t.Helper()
	_, writer := pipe(t)
	size := testenv.Must(unix.FcntlInt(writer.Fd(), unix.F_GETPIPE_SZ, 0))
	testenv.Must(writer.Write(make([]byte, size)))
	return writer
}

func TestOutputThatNobodyReadsBlocksNeitherReceptionNorSIGTERM(t *testing.T) {
	t.Parallel()
	const frames = 2000
	h := newHome(t, "")
	port := testenv.FreePort(t)
	station := h.command("serve", "--input", "kiss:127.0.0.1:"+port)
	station.Stdout = fullPipe(t)
	station.Stderr = station.Stdout
	station.start()
	tnc := tcpTNC(t, port)
	for n := range frames {
		send(tnc, fmt.Sprint("frame ", n))
	}
	testenv.Eventually(t, "every frame in the logbook", func() bool {
		return strings.Count(h.output("export", "--format", "satnogs"), "\n") == frames
	})
	if code := station.end(syscall.SIGTERM); code != 0 {
		t.Errorf("it exited with %d", code)
	}
}

func TestServeFailsWhenALiveStandardInputEnds(t *testing.T) {
	t.Parallel()
	for _, read := range []bool{true, false} {
		t.Run(fmt.Sprint("output read: ", read), func(t *testing.T) {
			t.Parallel()
			h := newHome(t, "")
			station := h.command("serve", "--input", "-")
			feed := testenv.Must(station.StdinPipe())
			if !read {
				station.Stderr = fullPipe(t)
			}
			station.start()
			send(feed, "the last frame")
			_ = feed.Close()
			if code := station.exitCode(); code != 1 {
				t.Errorf("it exited with %d", code)
			}
			if read {
				station.await("check the program that feeds it")
			}
			if !strings.Contains(h.output("export"), "the last frame") {
				t.Error("the last frame is not in the logbook")
			}
		})
	}
}

func TestServeEndsWithARecordingOnStandardInput(t *testing.T) {
	t.Parallel()
	h := newHome(t, "")
	recording := filepath.Join(h.dir, "quiet.wav")
	if err := audio.WriteWAV(recording, make([]float32, 800), 8000); err != nil {
		t.Fatal(err)
	}
	station := h.command("serve", "--input", "-")
	station.Stdin = bytes.NewReader(testenv.Must(os.ReadFile(recording)))
	if code := station.start().exitCode(); code != 0 {
		t.Errorf("it exited with %d", code)
	}
}
