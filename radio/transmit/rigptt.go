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
	newRig         func() *rigctl.Rig
	on             rigctl.PTT
	keyer, unkeyer *rigctl.Rig
}

func newRigPTT(s Settings, link rigctl.Options) *rigPTT {
	r := &rigPTT{
		newRig: func() *rigctl.Rig { return rigctl.NewRig(s.PTTPort, link) },
		on:     rigctl.PTTOn,
	}
	if s.PTTData {
		r.on = rigctl.PTTData
	}
	r.keyer = r.newRig()
	r.unkeyer = r.newRig()
	return r
}

func (r *rigPTT) key(ctx context.Context) error {
	// A connection kept from the last burst may have died since, and its failure would leave us in doubt.
	r.keyer.Close()
	if err := r.keyer.Greet(ctx); err != nil {
		return notKeyedError{err}
	}
	if ctx.Err() != nil {
		return notKeyedError{context.Cause(ctx)}
	}
	// Once it is sent its answer is awaited, so that the last unkeying is sure to come after it.
	err := r.keyer.SetPTT(context.WithoutCancel(ctx), r.on)
	if !rigctl.IsLacking(err) {
		return err
	}
	if r.on == rigctl.PTTData {
		err = fmt.Errorf("%w; try without ptt_data", err)
	}
	return notKeyedError{err}
}

// unkey returns as soon as either of its two tries has worked.
func (r *rigPTT) unkey() error {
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
