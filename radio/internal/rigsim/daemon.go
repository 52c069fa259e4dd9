package rigsim

import (
	"bufio"
	"cmp"
	"context"
	"fmt"
	"io"
	"net"
	"strconv"
	"strings"
	"time"
)

const (
	done    = "RPRT 0"
	invalid = "RPRT -1"
)

// Shack maps addresses to radios.
type Shack map[string]*Rig

// Dial connects to a radio's daemon, which serves until the connection is closed.
func (s Shack) Dial(_ context.Context, address string) (net.Conn, error) {
	rig := s[address]
	if rig == nil {
		return nil, fmt.Errorf("no radio is at %s", address)
	}
	ours, theirs := net.Pipe()
	go rig.serve(theirs)
	return ours, nil
}

func (r *Rig) serve(conn net.Conn) {
	defer func() { _ = conn.Close() }() // a pipe has nothing to flush
	lines := bufio.NewScanner(conn)
	for lines.Scan() {
		answer := r.handle(lines.Text())
		if answer == "" {
			continue
		}
		if _, err := io.WriteString(conn, answer+"\n"); err != nil {
			return
		}
	}
}

// handle acts on a command halfway through its delay.
func (r *Rig) handle(line string) string {
	q := r.receive(line)
	r.busy <- struct{}{}
	defer func() { <-r.busy }()
	time.Sleep(q.Delay / 2)
	defer time.Sleep(q.Delay / 2)

	verb, rest, _ := strings.Cut(line, " ")
	args := strings.Fields(rest)
	if q.NamesVFO && verb != `\chk_vfo` {
		if len(args) == 0 || args[0] != "currVFO" {
			return "" // the real one waits for the word that is missing
		}
		args = args[1:]
	}
	plain := strings.Join(append([]string{verb}, args...), " ")
	for start, answer := range q.Answers {
		if strings.HasPrefix(plain, start) {
			return answer
		}
	}
	if len(args) == 0 || plain == "u SATMODE" {
		return r.report(verb, q)
	}
	answer := invalid
	r.Operate(func(s *State) { answer = obey(s, verb, args, q) })
	return answer
}

func (r *Rig) report(verb string, q Quirks) string {
	s := r.StateAt(time.Now().Truncate(q.Refresh).Add(-q.Lag))
	switch verb {
	case `\chk_vfo`:
		if q.NamesVFO {
			return cmp.Or(q.Greeting, "1")
		}
		return cmp.Or(q.Greeting, "0")
	case "f":
		return fmt.Sprint(s.Main.DialHz)
	case "i":
		return fmt.Sprint(s.Other.DialHz)
	case "m":
		return s.Main.report()
	case "x":
		return s.Other.report()
	case "s":
		if s.SplitVFO == "" {
			return "0\nVFOA"
		}
		return "1\n" + s.SplitVFO
	case "u":
		if s.SatelliteMode {
			return "1"
		}
		return "0"
	case "t":
		return fmt.Sprint(s.PTT)
	case "p":
		return fmt.Sprintf("%.2f\n%.2f", s.AzimuthDeg, s.ElevationDeg)
	case "S": // a rotator's stop
		return done
	}
	return invalid
}

func (t Tuning) report() string {
	// Hamlib 4.5 takes PKTFM, and answers with its other name.
	return fmt.Sprintf("%s\n%d", strings.Replace(t.Mode, "PKTFM", "FM-D", 1), t.PassbandHz)
}

func obey(s *State, verb string, args []string, q Quirks) string {
	first, _ := strconv.ParseInt(args[0], 10, 64) // 0 for a word
	last, _ := strconv.Atoi(args[len(args)-1])
	switch fmt.Sprint(verb, len(args)) {
	case "F1":
		s.Main.DialHz = q.round(first)
	case "I1":
		s.Other.DialHz = q.round(first)
	case "M2":
		s.Main.setMode(args[0], last)
	case "X2":
		s.Other.setMode(args[0], last)
	case "S2":
		s.SplitVFO = args[1]
	case "T1":
		s.PTT = last
	case "P2":
		s.AzimuthDeg = float64(first)
		s.ElevationDeg = float64(last)
	default:
		return invalid
	}
	return done
}

func (t *Tuning) setMode(mode string, passbandHz int) {
	t.Mode = mode
	t.PassbandHz = cmp.Or(passbandHz, usualPassbandHz(mode))
}

func (q Quirks) round(hz int64) int64 {
	step := max(1, q.StepHz)
	if !q.Truncates {
		hz += step / 2
	}
	return hz / step * step
}

func usualPassbandHz(mode string) int {
	switch {
	case strings.Contains(mode, "FM"):
		return 15_000
	case strings.Contains(mode, "CW"):
		return 500
	}
	return 2400
}
