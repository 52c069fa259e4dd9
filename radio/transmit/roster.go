package transmit

import (
	"errors"
	"maps"
	"slices"
	"sync"
	"time"
)

// roster holds the guards of this process that have not shut down with their transmitters off.
// A signal is for the whole process, and must reach them without the help of a station that may be what has hung.
var roster = struct {
	sync.Mutex
	guards map[*Guard]bool
}{guards: map[*Guard]bool{}}

func enrol(g *Guard) {
	roster.Lock()
	defer roster.Unlock()
	roster.guards[g] = true
}

func strikeOff(g *Guard) {
	roster.Lock()
	defer roster.Unlock()
	delete(roster.guards, g)
}

func enrolled() []*Guard {
	roster.Lock()
	defer roster.Unlock()
	return slices.Collect(maps.Keys(roster.guards))
}

// ShutdownAll is [Guard.Shutdown] for every guard of a process that is about to end.
func ShutdownAll() error {
	var failures []error
	for _, g := range enrolled() {
		failures = append(failures, g.Shutdown())
	}
	return errors.Join(failures...)
}

// HoldAll makes a process safe to suspend: every guard unkeys, drops its bursts, and refuses more until
// release is called. Release must be called after an error too, which is an [ErrStillKeyed].
func HoldAll() (release func(), err error) {
	guards := enrolled()
	var failures []error
	for _, g := range guards {
		failures = append(failures, g.hold())
	}
	release = func() {
		for _, g := range guards {
			g.unbar()
		}
	}
	return release, errors.Join(failures...)
}

// hold lasts until unbar.
func (g *Guard) hold() error {
	g.bar()
	if g.line.mayBeOn() {
		g.line.insist()
	}
	// A sound server would play the rest of the burst by itself, and so hold a VOX on.
	select {
	case g.playing <- struct{}{}:
		<-g.playing
	case <-time.After(cardPatience):
	}
	return g.stillKeyed()
}
