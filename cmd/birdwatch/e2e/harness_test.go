//go:build linux

// Package e2e drives the real binary.
package e2e

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/charmbracelet/x/vt"
	"github.com/creack/pty"
	"golang.org/x/term"
	_ "modernc.org/sqlite"

	"birdwatch/assets/testenv"
	"birdwatch/decode/ax25"
	"birdwatch/decode/kiss"
)

var program string

func TestMain(m *testing.M) {
	dir := testenv.Must(os.MkdirTemp("", "birdwatch"))
	defer func() { _ = os.RemoveAll(dir) }()
	program = build(dir, "")
	if err := os.WriteFile(filepath.Join(dir, "aplay"), []byte(deafPlayer), 0o700); err != nil {
		panic(err)
	}
	m.Run()
}

func build(dir, tags string) string {
	path := filepath.Join(dir, "birdwatch")
	cmd := exec.Command("go", "build", "-tags", tags, "-o", path, "..")
	cmd.Env = append(os.Environ(), "CGO_ENABLED=0")
	if out, err := cmd.CombinedOutput(); err != nil {
		panic(string(out))
	}
	return path
}

// home is one user's folder and environment.
type home struct {
	testing.TB
	dir, program string
	env          []string
}

func newHome(tb testing.TB, configuration string, env ...string) *home {
	tb.Helper()
	h := &home{TB: tb, dir: tb.TempDir(), program: program}
	// With no sound server named, nothing may reach the one of whoever runs the tests.
	h.env = append([]string{"BIRDWATCH_HOME=" + h.dir, "PATH=" + os.Getenv("PATH"), "HOME=" + h.dir, "TERM=xterm-256color", "LANG=C.UTF-8", "PULSE_SERVER=unix:" + h.dir + "/none"}, env...)
	if configuration != "" && os.WriteFile(filepath.Join(h.dir, "config.toml"), []byte(configuration), 0o600) != nil {
		tb.Fatal("cannot write the configuration")
	}
	return h
}

// process is the program, with all that it has written so far.
type process struct {
	*exec.Cmd
	tb   testing.TB
	done chan struct{}

	mu      sync.Mutex
	written bytes.Buffer
	screen  *vt.Emulator
	tty     *os.File
}

func (p *process) Write(data []byte) (int, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.screen != nil {
		_, _ = p.screen.Write(data)
	}
	return p.written.Write(data)
}

// raw returns what was written, control sequences and all.
func (p *process) raw() string {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.written.String()
}

func (p *process) text() string {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.screen != nil {
		return p.screen.String()
	}
	return p.written.String()
}

func (h *home) command(args ...string) *process {
	p := &process{Cmd: exec.Command(h.program, args...), tb: h.TB, done: make(chan struct{})}
	p.Env = h.env
	return p
}

func (p *process) watch() *process {
	go func() {
		_ = p.Wait() // the exit code tells
		close(p.done)
	}()
	p.tb.Cleanup(func() {
		if p.end(syscall.SIGKILL); p.tb.Failed() {
			text := p.text()
			p.tb.Logf("%v ended on:\n%s", p.Args[1:], text[max(0, len(text)-6000):])
		}
	})
	return p
}

// start keeps what the program writes, on each stream that has not been sent elsewhere.
func (p *process) start() *process {
	if p.Stdout == nil {
		p.Stdout = p
	}
	if p.Stderr == nil {
		p.Stderr = p
	}
	if err := p.Start(); err != nil {
		p.tb.Fatal(err)
	}
	return p.watch()
}

func (h *home) start(args ...string) *process { return h.command(args...).start() }

// console runs the program in a terminal emulator.
func (h *home) console(w, rows int, args ...string) *process {
	p := h.command(args...)
	p.screen, p.tty = vt.NewEmulator(w, rows), testenv.Must(pty.StartWithSize(p.Cmd, &pty.Winsize{Cols: uint16(w), Rows: uint16(rows)}))
	p.tty = interruptible(p.tty)
	go func() { _, _ = io.Copy(p, p.tty) }()
	go func() { _, _ = io.Copy(io.Discard, p.screen) }() // its answers to queries
	h.Cleanup(func() { _ = p.tty.Close() })
	return p.watch()
}

// interruptible makes closing a terminal's master end take effect even while it is being read.
func interruptible(master *os.File) *os.File {
	syscall.ForkLock.RLock()
	defer syscall.ForkLock.RUnlock()
	fd := testenv.Must(syscall.Dup(int(master.Fd())))
	syscall.CloseOnExec(fd)
	_ = errors.Join(master.Close(), syscall.SetNonblock(fd, true))
	return os.NewFile(uintptr(fd), "master")
}

func (p *process) exitCode() int {
	testenv.Eventually(p.tb, "the program's end", func() bool {
		select {
		case <-p.done:
			return true
		default:
			return false
		}
	})
	return p.ProcessState.ExitCode()
}

func (p *process) end(signal os.Signal) int {
	_ = p.Process.Signal(signal) // it may have ended
	return p.exitCode()
}

// await waits until the output, or the screen, matches a pattern.
func (p *process) await(pattern string) *process {
	p.tb.Helper()
	form := regexp.MustCompile(pattern)
	testenv.Eventually(p.tb, pattern, func() bool { return form.MatchString(p.text()) })
	return p
}

func (p *process) awaitCount(phrase string, count int) {
	p.tb.Helper()
	testenv.Eventually(p.tb, fmt.Sprint(count, " times ", phrase), func() bool { return strings.Count(p.text(), phrase) >= count })
}

func (p *process) press(keys string) *process {
	testenv.Must(p.tty.WriteString(keys))
	return p
}

func (h *home) output(args ...string) string {
	h.Helper()
	out, err := h.command(args...).Output()
	if err != nil {
		h.Fatalf("%v: %v", args, err)
	}
	return string(out)
}

// plug makes a pseudo-terminal appear under a name, as a USB adapter does, and returns its far end.
func plug(tb testing.TB, name string) (far *os.File, unplug func()) {
	tb.Helper()
	far, near, err := pty.Open()
	if err != nil {
		tb.Fatal(err)
	}
	testenv.Must(term.MakeRaw(int(near.Fd())))
	if err := os.Symlink(near.Name(), name); err != nil {
		tb.Fatal(err)
	}
	unplug = func() { _ = errors.Join(os.Remove(name), far.Close(), near.Close()) }
	tb.Cleanup(unplug)
	return far, unplug
}

// tcpTNC listens on a port and returns the first connection.
func tcpTNC(tb testing.TB, port string) net.Conn {
	tb.Helper()
	listener := testenv.Must(net.Listen("tcp", "127.0.0.1:"+port))
	defer func() { _ = listener.Close() }()
	conn := testenv.Must(listener.Accept())
	tb.Cleanup(func() { _ = conn.Close() })
	return conn
}

func beacon(text string) []byte {
	return ax25.Beacon(ax25.Address{Call: "N0CALL"}, ax25.Address{Call: "TEST"}, []byte(text))
}

func send(to io.Writer, text string) {
	testenv.Must(to.Write(kiss.Append(nil, kiss.Data, beacon(text))))
}

var highWater = regexp.MustCompile(`VmHWM:\s*(\d+) kB`)

// peakMB follows the program's memory until it ends. The figure that comes with
// the exit status will not do, since it includes the peak of the test that started it.
func (p *process) peakMB() (peak float64) {
	for tick := time.Tick(5 * time.Millisecond); ; {
		status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", p.Process.Pid)) // it may have just ended
		if m := highWater.FindSubmatch(status); m != nil {
			peak = testenv.Must(strconv.ParseFloat(string(m[1]), 64)) / 1024
		}
		select {
		case <-p.done:
			return peak
		case <-tick:
		}
	}
}
