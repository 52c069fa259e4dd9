//go:build unix

package process

import (
	"fmt"
	"os"
	"os/signal"
	"slices"
	"syscall"
	"time"

	"golang.org/x/sys/unix"

	"birdwatch/radio/transmit"
)

// endingSignals end the program in good order.
// SIGHUP means that the operator is gone, and SIGXCPU that SIGKILL is near.
var endingSignals = []os.Signal{syscall.SIGINT, syscall.SIGTERM, syscall.SIGHUP, syscall.SIGXCPU}

// fatalSignals are those on which Go prints its goroutines and exits.
// The sentry sees to any that only some systems have.
var fatalSignals = []os.Signal{
	syscall.SIGQUIT, syscall.SIGABRT, syscall.SIGILL, syscall.SIGTRAP,
	syscall.SIGBUS, syscall.SIGFPE, syscall.SIGSEGV, syscall.SIGSYS,
}

// echoTime is how long after going on a SIGTTIN or SIGTTOU may be left over from before.
// The system repeats them for as long as a job in the background uses the terminal.
const echoTime = 200 * time.Millisecond

// catchBrokenPipes makes a write to a closed standard stream fail like any other. To ignore
// the signal would do so too, but the programs that we start would inherit that.
func catchBrokenPipes() { signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE) }

func (p *Process) catchSuspension() {
	stops := make(chan os.Signal, 1)
	signal.Notify(stops, syscall.SIGTSTP, syscall.SIGTTIN, syscall.SIGTTOU)
	go func() {
		var resumedAt time.Time
		for s := range stops {
			if s != syscall.SIGTSTP && time.Since(resumedAt) < echoTime {
				continue
			}
			p.suspend(stops)
			resumedAt = time.Now()
		}
	}()
}

// suspend stops the process once nothing is on the air, and returns when it goes on.
func (p *Process) suspend(stops <-chan os.Signal) {
	p.suspending.Lock()
	defer p.suspending.Unlock()
	continued := make(chan os.Signal, 1)
	signal.Notify(continued, syscall.SIGCONT)
	defer signal.Stop(continued)

	release, err := transmit.HoldAll()
	defer release()
	if err != nil {
		fmt.Fprintln(p.Stderr, "birdwatch: not suspended, so as to go on trying to unkey:", err)
		return
	}
	p.mu.Lock()
	suspenders := slices.Clone(p.suspenders)
	p.mu.Unlock()
	for _, prepare := range suspenders {
		resume := prepare()
		defer resume()
	}

	if len(stops) > 0 {
		<-stops // asked twice, it stops once
	}
	if len(continued) > 0 || !underJobControl() {
		return
	}
	// Go cannot give a signal back its default action, so the one that cannot be caught stands in.
	_ = syscall.Kill(os.Getpid(), syscall.SIGSTOP) // a process may always signal itself
	<-continued
}

// underJobControl is false where no shell could continue the process, as under "ssh -t HOST birdwatch serve".
// The system does not suspend a process there either.
func underJobControl() bool {
	session, sessionErr := unix.Getsid(0)
	group, groupErr := unix.Getpgid(0)
	return sessionErr == nil && groupErr == nil && session != group
}
