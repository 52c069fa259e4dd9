//go:build linux

package e2e

import (
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"birdwatch/assets/testenv"
)

// BenchmarkConsole watches the real console for 20 s. The simulated AO-40 never stops sending.
func BenchmarkConsole(b *testing.B) {
	for _, c := range []struct {
		name      string
		w, h      int
		args, tab string
	}{
		{"at rest", 200, 55, "--sat iss --at JO32 --input udp:" + testenv.FreePort(b), "1"},
		{"ao-40", 120, 36, "--sat ao-40", "1"}, {"uresat-1", 120, 36, "--sat uresat-1", "1"}, {"large", 200, 55, "--sat uresat-1", "1"}, {"waterfall", 200, 55, "--sat ao-40", "6"},
	} {
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				p := newHome(b, "").console(c.w, c.h, strings.Fields(c.args)...).await("Health").press(c.tab)
				time.Sleep(3 * time.Second)
				cpu, written := p.used()
				time.Sleep(20 * time.Second)
				cpuAfter, writtenAfter := p.used()
				time.AfterFunc(time.Second, func() { p.press("q") })
				b.ReportMetric((cpuAfter-cpu)/20, "%CPU")
				b.ReportMetric((writtenAfter-written)/20/1000, "kB/s")
				b.ReportMetric(p.peakMB(), "peak-MB")
			}
		})
	}
}

// used returns the hundredths of a second of CPU, and the bytes written, so far.
func (p *process) used() (cpu, written float64) {
	fields := strings.Fields(string(testenv.Must(os.ReadFile(fmt.Sprintf("/proc/%d/stat", p.Process.Pid)))))
	return testenv.Must(strconv.ParseFloat(fields[13], 64)) + testenv.Must(strconv.ParseFloat(fields[14], 64)), float64(len(p.raw()))
}

// BenchmarkLongRecording decodes in auto, to show that memory does not grow with the length.
func BenchmarkLongRecording(b *testing.B) {
	for _, minutes := range []int{6, 60} {
		b.Run(fmt.Sprint(minutes, " minutes"), func(b *testing.B) {
			h := newHome(b, "")
			wav := filepath.Join(h.dir, "long.wav")
			h.output("simulate", "--sat", "ao-40", "--wav", wav, "--seconds", fmt.Sprint(60*minutes))
			for b.Loop() {
				p := h.start("decode", "--json", wav)
				if b.ReportMetric(p.peakMB(), "peak-MB"); p.exitCode() != 0 {
					b.Fatal("the recording was not decoded")
				}
				b.ReportMetric(cpuSeconds(p.Cmd)/float64(minutes), "CPU-s/minute")
			}
		})
	}
}
