//go:build linux

package e2e

import (
	"bytes"
	"fmt"
	"os/exec"
	"path/filepath"
	"strconv"
	"testing"

	"birdwatch/assets/testenv"
)

func cpuSeconds(ended *exec.Cmd) float64 {
	return (ended.ProcessState.UserTime() + ended.ProcessState.SystemTime()).Seconds()
}

// race runs birdwatch and a peer by turns, reports the one's CPU as a share of the other's, and returns what each last printed.
func race(b *testing.B, h *home, args []string, peer func() *exec.Cmd) (ours, theirs []byte) {
	b.Helper()
	var ourS, theirS float64
	for b.Loop() {
		we, they := h.command(args...).Cmd, peer()
		ours, theirs = testenv.Must(we.Output()), testenv.Must(they.Output())
		ourS, theirS = ourS+cpuSeconds(we), theirS+cpuSeconds(they)
	}
	b.ReportMetric(ourS/theirS, "of-peer's-CPU")
	return ours, theirs
}

// BenchmarkPeerDireWolf decodes Dire Wolf's own ladder of rising noise, against its best profile.
func BenchmarkPeerDireWolf(b *testing.B) {
	generate, atest := testenv.Program(b, "gen_packets", "direwolf"), testenv.Program(b, "atest", "direwolf")
	for _, c := range []struct{ mode, baud, profile string }{{"afsk1200", "1200", "E+"}, {"fsk9600", "9600", "+"}} {
		for _, rateHz := range []int{22050, 32000, 44100, 48000} {
			b.Run(fmt.Sprint(c.mode, "/", rateHz), func(b *testing.B) {
				h := newHome(b, "")
				wav := filepath.Join(h.dir, "ladder.wav")
				testenv.Must(exec.Command(generate, "-B", c.baud, "-n", "100", "-r", strconv.Itoa(rateHz), "-o", wav).Output())
				ours, theirs := race(b, h, []string{"decode", "--mode", c.mode, "--no-repair", wav},
					func() *exec.Cmd { return exec.Command(atest, "-B", c.baud, "-P", c.profile, wav) })
				b.ReportMetric(float64(bytes.Count(ours, []byte(" of 0100"))), "frames")
				b.ReportMetric(float64(bytes.Count(theirs, []byte(" of 0100"))), "peer's-frames")
			})
		}
	}
}

// BenchmarkPeerGRSatellites compares the CPU that five simulated minutes take.
func BenchmarkPeerGRSatellites(b *testing.B) {
	for _, c := range []struct{ mode, sat, theirSat string }{{"p3", "ao-40", "QO-100"}, {"bpsk1200", "fo-12", "ITASAT 1"}} {
		b.Run(c.mode, func(b *testing.B) {
			h := newHome(b, "")
			wav := filepath.Join(h.dir, "pass.wav")
			h.output("simulate", "--sat", c.sat, "--wav", wav, "--seconds", "300", "--rate", "48000")
			if ours, _ := race(b, h, []string{"decode", "--mode", c.mode, wav}, func() *exec.Cmd { return testenv.GRSatellites(b, c.theirSat, wav) }); len(ours) == 0 {
				b.Fatal("nothing was decoded")
			}
		})
	}
}
