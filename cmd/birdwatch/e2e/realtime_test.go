//go:build linux && realtime

package e2e

import (
	"encoding/json"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"birdwatch/assets/testenv"
	"birdwatch/radio/hamlib"
)

// These tests run at the speed of real audio, or through days of it.

func TestTwoSimulatedDaysStayFlat(t *testing.T) {
	p := newHome(t, "satellites = ['uresat-1', 'atmocube', 'fo-12']").start("serve", "--demo", "--days", "2")
	<-p.done
	var heapKB, goroutines []float64
	for _, m := range regexp.MustCompile(`heap (\d+) kB, (\d+) goroutines`).FindAllStringSubmatch(p.text(), -1) {
		heapKB, goroutines = append(heapKB, testenv.Must(strconv.ParseFloat(m[1], 64))), append(goroutines, testenv.Must(strconv.ParseFloat(m[2], 64)))
	}
	passes := strings.Count(p.text(), "end of pass")
	if t.Logf("%d passes, heap %v kB, goroutines %v", passes, heapKB, goroutines); p.exitCode() != 0 || passes < 20 || len(heapKB) < 6 {
		t.Fatal("the two days were not run")
	}
	// What is in use swings with the satellite being heard, so the lows are compared.
	half := len(heapKB) / 2
	testenv.Near(t, "the second day's heap", slices.Min(heapKB[half:]), slices.Min(heapKB[:half]), 2500)
	testenv.Near(t, "the second day's goroutines", slices.Min(goroutines[half:]), slices.Min(goroutines[:half]), 1)
}

// bench wires a station to a simulated satellite through two loopbacks. The uplink's is the default output.
func bench(t *testing.T, sat, device string) *home {
	t.Helper()
	env, _ := testenv.Pulse(t, "up", "down")
	newHome(t, "", env...).start("simulate", "--sat", sat, "--audio", "down", "--listen", "up.monitor").await("is playing")
	return newHome(t, fmt.Sprintf("call = 'N0CALL'\ninputs = ['audio:down.monitor']\n[transmit]\nvia = 'audio'\ndevice = '%s'", device), env...)
}

func TestTwoProcessesOverSound(t *testing.T) {
	for name, device := range map[string]string{"pulse": "up", "oto": ""} {
		prepare := func(t *testing.T, sat string) *home {
			t.Parallel()
			h := bench(t, sat, device)
			if name == "oto" {
				h.program = build(t.TempDir(), "oto")
			}
			return h
		}
		t.Run("chess by "+name, func(t *testing.T) {
			h := prepare(t, "uresat-1")
			p := h.console(100, 30, "--sat", "uresat-1").await("dBFS").press("4")
			p.press("g1f3\r").await("cannot hear this").press("y").await(" TX ").await("g1f3 answered")
			p.press("Nc3\r").await("Send b1c3").press("y").await("b1c3 seen|b1c3 answered").await("b1c3 answered")
			h.output("move", "a3", "--send", "--yes") // through the console's station
			p.await("a2a3 seen|a2a3 answered").await(`3\. a3 +\w`)
		})
		t.Run("mailbox by "+name, func(t *testing.T) {
			p := prepare(t, "fo-12").console(100, 40, "--sat", "fo-12").await("dBFS")
			p.press("8c\r").await("Connect to 8J1JAS as").press("y").await("JAS>")
			p.press("wall\rHello\rThrough the loopback\x04").await("Message 2 stored")
			p.press("r2\r").await(`Hello *.*\n.*│ Through the loopback`).press("k2\r").await("Message 2 killed").press("d").await(`\*\*\* disconnected`)
		})
	}
}

// onAir is a station whose PTT is Hamlib's dummy rig, and a second program that hears what it sends.
type onAir struct {
	*home
	rig        *hamlib.Client
	ear        *process
	stopServer func()
}

func newOnAir(t *testing.T) onAir {
	t.Helper()
	env, stopServer := testenv.Pulse(t, "up")
	address, _ := testenv.Hamlib(t, "rigctld", testenv.FreePort(t), "-P", "RIG")
	h := newHome(t, fmt.Sprintf("call = 'N0CALL'\nplace = 'JO32'\n[transmit]\nvia = 'audio'\ndevice = 'up'\nptt = 'rigctld'\nptt_port = '%s'", address), env...)
	return onAir{h, hamlib.NewClient(address), newHome(t, "", env...).start("decode", "--json", "--mode", "hades50", "audio:up.monitor").await("listening"), stopServer}
}

func (a onAir) keyed() bool { return testenv.Must(a.rig.Get("t", 1))[0] != 0 }

func TestPTTCoversTheWholeBurst(t *testing.T) {
	a := newOnAir(t)
	p := a.start("move", "e2e4", "--send", "--yes")
	testenv.Eventually(t, "PTT", a.keyed)
	down := time.Now()
	testenv.Eventually(t, "its release", func() bool { return !a.keyed() })
	up := time.Now()
	var heard struct {
		Time      time.Time
		DurationS float64 `json:"duration_s"`
	}
	if err := json.Unmarshal([]byte(regexp.MustCompile(`{.*`).FindString(a.ear.await(`"N0CALL plays e2e4".*\n`).text())), &heard); err != nil || p.exitCode() != 0 {
		t.Fatal(err)
	}
	// A frame's time is that of the last two of its eight training bytes, and the recording runs a little late.
	first, last := heard.Time.Add(-960*time.Millisecond), heard.Time.Add(time.Duration(heard.DurationS*1e9))
	if first.Before(down) || last.After(up) {
		t.Errorf("keyed for %v; the sound ran from %v to %v of that", up.Sub(down), first.Sub(down), last.Sub(down))
	}
}

func TestPTTIsReleasedAtEveryExit(t *testing.T) {
	for name, exit := range map[string]func(onAir, *process){
		"abort": func(_ onAir, p *process) { p.press("x").await("aborted|transmitter off") }, "quit": func(_ onAir, p *process) { p.press("q").exitCode() },
		"SIGTERM": func(_ onAir, p *process) { p.end(syscall.SIGTERM) }, "SIGHUP": func(_ onAir, p *process) { p.end(syscall.SIGHUP) },
		"hang-up": func(_ onAir, p *process) { _ = p.tty.Close(); p.exitCode() },
		// If the server goes during the lead-in, the player that stands in for it is what fails.
		"device loss":    func(a onAir, p *process) { a.stopServer(); p.await("has gone|no sound device|aplay") },
		"kill and start": func(a onAir, p *process) { p.end(syscall.SIGKILL); a.console(80, 24).await("Health") },
	} {
		t.Run(name, func(t *testing.T) {
			a := newOnAir(t)
			p := a.console(80, 24, "--sat", "uresat-1").await("Health").press("4e2e4\r").await("Send e2e4").press("y")
			testenv.Eventually(t, "PTT", a.keyed)
			if exit(a, p); a.keyed() || strings.Contains(a.ear.text(), "e2e4") {
				t.Error("the transmitter stayed on")
			}
		})
	}
}
