package transmit

import (
	"context"
	"fmt"
	"sync"
	"time"

	"birdwatch/radio/internal/rigctl"
)

// secondTryAfter is how long unkeying waits on its connection, which may have died unnoticed,
// before it tries a new one too.
const secondTryAfter = 2 * time.Second

// rigPTT keys through rigctld. Unkeying has a connection of its own, so that it never waits for keying to be answered.
type rigPTT struct {
	newRig func() *rigctl.Rig
	on     rigctl.PTT
	// keyer is used by one burst at a time, and unkeyer by whoever holds unkeying.
	keyer, unkeyer *rigctl.Rig
	unkeying       chan struct{}

	mu sync.Mutex
	// keyings counts the starts and the ends of keying, and unkeyings the unkeyings that worked.
	keyings, unkeyings int
	// offSince is the count of keyings when the last of those began.
	offSince int
}

func newRigPTT(s Settings, link rigctl.Options) *rigPTT {
	r := &rigPTT{
		newRig:   func() *rigctl.Rig { return rigctl.NewRig(s.PTTPort, link) },
		on:       rigctl.PTTOn,
		unkeying: make(chan struct{}, 1),
	}
	if s.PTTData {
		r.on = rigctl.PTTData
	}
	r.keyer = r.newRig()
	r.unkeyer = r.newRig()
	return r
}

func (r *rigPTT) set(ctx context.Context, keyed bool) error {
	if keyed {
		return r.key(ctx)
	}
	return r.unkey()
}

func (r *rigPTT) key(ctx context.Context) error {
	// An unkeying that is still on its way would cut the burst short.
	select {
	case r.unkeying <- struct{}{}:
		<-r.unkeying
	case <-ctx.Done():
	}
	if err := r.keyer.Greet(ctx); err != nil {
		return err
	}
	if ctx.Err() != nil {
		return context.Cause(ctx)
	}
	r.countKeying()
	defer r.countKeying()
	// Once it is sent its answer is awaited, so that the last unkeying is sure to come after it.
	err := r.keyer.SetPTT(context.WithoutCancel(ctx), r.on)
	if r.on == rigctl.PTTData && rigctl.IsLacking(err) {
		return fmt.Errorf("%w; try without ptt_data", err)
	}
	return err
}

func (r *rigPTT) countKeying() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.keyings++
}

// unkey shares the work of another call that is in progress, if nothing has keyed since that began.
func (r *rigPTT) unkey() error {
	r.mu.Lock()
	before := r.unkeyings
	r.mu.Unlock()

	r.unkeying <- struct{}{}
	defer func() { <-r.unkeying }()
	r.mu.Lock()
	keyings := r.keyings
	done := r.unkeyings != before && r.offSince == keyings
	r.mu.Unlock()
	if done {
		return nil
	}

	if err := r.sendOff(); err != nil {
		return err
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	r.unkeyings++
	r.offSince = keyings
	return nil
}

// sendOff returns as soon as either of its two tries has worked.
func (r *rigPTT) sendOff() error {
	var tries sync.WaitGroup
	defer tries.Wait()
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	results := make(chan error, 2)
	tries.Go(func() { results <- r.unkeyer.SetPTT(ctx, rigctl.PTTOff) })

	pending := 1
	select {
	case err := <-results:
		if err == nil {
			return nil
		}
		pending--
	case <-time.After(secondTryAfter):
	}
	tries.Go(func() {
		spare := r.newRig()
		defer spare.Close()
		results <- spare.SetPTT(ctx, rigctl.PTTOff)
	})
	var err error
	for range pending + 1 {
		err = <-results
		if err == nil {
			break
		}
	}
	return err
}

func (r *rigPTT) close() {
	r.keyer.Close()
	r.unkeyer.Close()
}
