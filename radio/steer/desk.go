package steer

import "sync"

// burstDesk is where a burst asks for the transmitter to be checked, and the steering goroutine answers.
type burstDesk struct {
	// bell wakes the steering goroutine.
	bell chan struct{}

	mu sync.Mutex
	// asked numbers the latest request, and answered the one that the verdict is on.
	asked, answered int
	verdict         verdict
	tuned           Uplink
	// burst is what the transmitter is lent to, or nil.
	burst *Target
}

// verdict is what the transmitter was tuned for, and why it must not be keyed all the same.
type verdict struct {
	tuned     Uplink
	objection error
}

func (b *burstDesk) ask(burst Target) int {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.burst = &burst
	b.asked++
	select {
	case b.bell <- struct{}{}:
	default: // it has been rung
	}
	return b.asked
}

// request returns the number of the request that awaits an answer, or 0, and the burst if there is one.
func (b *burstDesk) request() (number int, burst *Target) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.asked == b.answered {
		return 0, b.burst
	}
	return b.asked, b.burst
}

func (b *burstDesk) end() {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.burst = nil
}

// show tells what the transmitter is tuned for, between requests.
func (b *burstDesk) show(tuned Uplink) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.tuned = tuned
}

func (b *burstDesk) answer(request int, tuned Uplink, objection error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.answered = request
	b.verdict = verdict{tuned: tuned, objection: objection}
	b.tuned = tuned
}

// verdictOn returns the answer to a request, if there is one yet.
func (b *burstDesk) verdictOn(request int) (v verdict, given bool) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.verdict, b.answered >= request
}

func (b *burstDesk) latest() Uplink {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.tuned
}
