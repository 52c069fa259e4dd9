// Package process sees to the ways in which the program ends or is suspended,
// so that none leaves a transmitter on.
package process

import (
	"context"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime"
	"sync"
	"time"

	"birdwatch/cmd/birdwatch/internal/output"
	"birdwatch/cmd/birdwatch/internal/sentry"
	"birdwatch/radio/transmit"
)

const (
	exitFailed = 1
	// tidyingTime is what a program that is forced to end still has for its logbook and its terminal.
	tidyingTime = time.Second
)

// Process is this program's run. The methods that commands use do nothing on a nil one, which tests have.
type Process struct {
	// Stdout and Stderr do not hold up the end, though nobody reads them.
	Stdout, Stderr io.Writer

	end   context.CancelFunc
	armed sync.Once
	// suspending is held from a signal to stop until the program goes on. A command whose burst has been
	// dropped for that ends afterwards, and not at some moment of it.
	suspending sync.Mutex

	mu         sync.Mutex
	sentry     *sentry.Sentry
	suspenders []Suspender
	// lastWords is why the program has been forced to end, and empty if it has not.
	lastWords string
}

// Suspender prepares for the program to be suspended, and returns what to do when it goes on.
type Suspender func() (resume func())

type contextKey struct{}

// Begin returns the process, and a context that carries it and ends when the program is told to.
func Begin() (context.Context, *Process) {
	ctx, end := context.WithCancel(context.Background())
	p := &Process{
		Stdout: output.New(os.Stdout, ctx.Done()),
		Stderr: output.New(os.Stderr, ctx.Done()),
		end:    end,
	}
	signals := make(chan os.Signal, 2)
	signal.Notify(signals, endingSignals...)
	go p.awaitEnd(signals)
	return context.WithValue(ctx, contextKey{}, p), p
}

// Of returns the process that a context carries, or nil.
func Of(ctx context.Context) *Process {
	p, _ := ctx.Value(contextKey{}).(*Process)
	return p
}

func (p *Process) awaitEnd(signals <-chan os.Signal) {
	<-signals
	p.end()
	// Only the operator's own repeat counts: a closing terminal, and timeout(1), send their signals twice.
	for s := range signals {
		if s == os.Interrupt {
			p.force("birdwatch: interrupted again, so not everything was put away\n")
		}
	}
}

// End does what SIGTERM does, for a command that has failed and must not then wait on output that nobody reads.
func (p *Process) End() {
	if p != nil {
		p.end()
	}
}

// Arm catches the signals that would end or suspend the program at once. It is for a command that
// can transmit, since any other is better off with the system's ways, such as ending on a broken pipe.
func (p *Process) Arm() {
	if p == nil {
		return
	}
	p.armed.Do(func() {
		fatal := make(chan os.Signal, 1)
		for _, s := range fatalSignals {
			signal.Notify(fatal, s)
		}
		go func() {
			s := <-fatal
			p.force(fmt.Sprintf("%s\nbirdwatch: ended by a signal: %v\n", stacks(), s))
		}()
		p.catchSuspension()
		catchBrokenPipes()
	})
}

// stacks returns what Go would have printed for the signal.
func stacks() []byte {
	const maxBytes = 1 << 20
	dump := make([]byte, maxBytes)
	return dump[:runtime.Stack(dump, true)]
}

// PostSentry has the transmitter unkeyed if the program ends other than by [Process.Exit].
// It comes before a serial port is opened, or the sentry would inherit that and hold it open.
func (p *Process) PostSentry(settings transmit.Settings) {
	if p == nil || !settings.NeedsUnkeying() {
		return
	}
	posted, err := sentry.Post(settings)
	if err != nil {
		fmt.Fprintln(p.Stderr, "warning: a crash may leave the transmitter on, so set the radio's time-out:", err)
		return
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	p.sentry = posted
}

// OnSuspend adds to what is done, after unkeying, before the program is suspended.
func (p *Process) OnSuspend(s Suspender) {
	if p == nil {
		return
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	p.suspenders = append(p.suspenders, s)
}

// force ends the program whatever its command is stuck in, but not before the transmitter is off.
func (p *Process) force(lastWords string) {
	p.mu.Lock()
	p.lastWords = lastWords
	p.mu.Unlock()
	p.end()
	if err := transmit.ShutdownAll(); err != nil {
		p.mu.Lock()
		p.lastWords += fmt.Sprintln("birdwatch:", err)
		p.mu.Unlock()
	}
	time.Sleep(tidyingTime)
	p.Exit(exitFailed)
}

// Exit ends the program. Every guard must have been shut down.
func (p *Process) Exit(code int) {
	p.suspending.Lock() // for good, so that there is one exit
	p.mu.Lock()
	if p.sentry != nil {
		p.sentry.Dismiss()
	}
	if p.lastWords != "" {
		fmt.Fprint(p.Stderr, p.lastWords)
		code = exitFailed
	}
	os.Exit(code)
}
