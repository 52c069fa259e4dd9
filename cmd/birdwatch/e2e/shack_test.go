//go:build linux

package e2e

import (
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"golang.org/x/sys/unix"

	"birdwatch/assets/testenv"
	"birdwatch/radio/hamlib"
)

// deafPlayer stands in for aplay on a card that never plays. It lasts no longer than the program that starts it.
const deafPlayer = "#!/bin/sh\nexec tail --pid=$PPID -f /dev/null\n"

// shack is a home with Hamlib's dummy radio. A burst there stays keyed for longer than any test waits.
type shack struct {
	*home
	radio *hamlib.Client
	cable *cable
}

// newShack takes more keys for the [transmit] table.
func newShack(t *testing.T, transmitKeys string, env ...string) *shack {
	t.Helper()
	address, _ := testenv.Hamlib(t, "rigctld", testenv.FreePort(t), "-P", "RIG")
	s := &shack{radio: hamlib.NewClient(address), cable: newCable(t, address)}
	testenv.Eventually(t, "the radio", func() bool { return s.radio.Set("T 0") == nil })
	if !strings.Contains(transmitKeys, "max_key_down_s") {
		transmitKeys += "\nmax_key_down_s = 180"
	}
	const form = "call = 'N0CALL'\nplace = 'JO32'\n[transmit]\nvia = 'audio'\nptt = 'rigctld'\nptt_port = '%s'\n%s"
	path := "PATH=" + filepath.Dir(program) + ":" + os.Getenv("PATH") // for the deaf player
	s.home = newHome(t, fmt.Sprintf(form, s.cable.listener.Addr(), transmitKeys), append(env, path)...)
	return s
}

func (s *shack) keyed() bool { return testenv.Must(s.radio.Get("t", 1))[0] != 0 }

func (s *shack) awaitKeyed(want bool) {
	s.Helper()
	testenv.Eventually(s.TB, fmt.Sprint("PTT to be ", want), func() bool { return s.keyed() == want })
}

// serve returns a station that has not been started, and a wait for its TNC's end of the link.
func (s *shack) serve() (station *process, tnc func() net.Conn) {
	port := testenv.FreePort(s.TB)
	return s.command("serve", "--input", "kiss:127.0.0.1:"+port), func() net.Conn { return tcpTNC(s.TB, port) }
}

// startServing returns a station that is ready for viewers.
func (s *shack) startServing() *process {
	station, tnc := s.serve()
	station.startAsJob()
	tnc()
	return station
}

// keyByMove returns once the radio is keyed, by the running station if there is one.
func (s *shack) keyByMove() *process {
	s.Helper()
	p := s.command("move", "e2e4", "--send", "--yes").startAsJob()
	s.awaitKeyed(true)
	return p
}

// keyFrom sends a move from a console that is on URESAT-1.
func (s *shack) keyFrom(console *process) *process {
	s.Helper()
	console.await("Health").press("4e2e4\r").await("Send e2e4").press("y")
	s.awaitKeyed(true)
	return console
}

func (s *shack) keyByConsole() *process {
	s.Helper()
	return s.keyFrom(s.console(80, 24, "--sat", "uresat-1"))
}

// startAsJob gives the program a process group of its own, as a shell does.
func (p *process) startAsJob() *process {
	p.SysProcAttr = &unix.SysProcAttr{Setpgid: true}
	return p.start()
}

func isSuspended(pid int) bool {
	status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid)) // it may have ended
	return strings.Contains(string(status), "(stopped)")
}

// cable carries connections to a server, and can be pulled out.
type cable struct {
	listener net.Listener

	mu    sync.Mutex
	out   bool
	links []net.Conn
}

func newCable(t *testing.T, server string) *cable {
	c := &cable{listener: testenv.Must(net.Listen("tcp", "127.0.0.1:0"))}
	t.Cleanup(func() { _ = c.listener.Close() })
	go func() {
		for {
			client, err := c.listener.Accept()
			if err != nil {
				return
			}
			go c.carry(client, server)
		}
	}()
	return c
}

func (c *cable) carry(client net.Conn, server string) {
	c.mu.Lock()
	out := c.out
	c.links = append(c.links, client)
	c.mu.Unlock()
	defer func() { _ = client.Close() }()
	if out {
		return
	}
	far, err := net.Dial("tcp", server)
	if err != nil {
		return
	}
	go func() { _, _ = io.Copy(client, far) }()
	_, err = io.Copy(far, client)
	_ = errors.Join(err, far.Close()) // any end will do
}

func (c *cable) pull() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.out = true
	for _, link := range c.links {
		_ = link.Close() // it may have ended
	}
}

func (c *cable) putBack() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.out = false
}
