// Package batch decodes inputs as fast as they can be read, with no station.
package batch

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"sync"
	"time"

	"birdwatch/decode/catalog"
	"birdwatch/decode/telemetry"
	"birdwatch/radio/input"
)

// Job says what to listen for, and where the results go. The functions are never called at once.
type Job struct {
	Catalog *catalog.Catalog
	// Sat may be nil, and Modes empty for auto.
	Sat      *catalog.Satellite
	Modes    []telemetry.Mode
	NoRepair bool
	// NoClean leaves clicks, birdies and hum in the audio.
	NoClean bool

	Report func(telemetry.Report) error
	// Notice takes a line for the operator: an input's summary, or a change in its state.
	Notice func(string)
	// Progress, which may be nil, is told how far through a recording of known length the work is.
	Progress func(name string, done, length time.Duration)
	// Done, which may be nil, is called last.
	Done func() error
}

// event is a call to one of the job's functions.
type event func() error

// Run decodes the inputs. Files are worked on side by side and reported in the
// order given; live inputs are reported as they come. One that fails does not stop the rest.
func Run(ctx context.Context, job Job, inputs []input.Input) error {
	ctx, stop := context.WithCancel(ctx)
	var workers sync.WaitGroup
	defer workers.Wait()
	defer stop()

	const backlog = 256
	failures, queues := make([]error, len(inputs)), make([]chan event, len(inputs))
	live := slices.ContainsFunc(inputs, func(in input.Input) bool { return in.Live })
	for i := range queues {
		if queues[i] = queues[0]; i == 0 || !live {
			queues[i] = make(chan event, backlog)
		}
	}
	cores := make(chan struct{}, runtime.GOMAXPROCS(0))
	if live {
		cores = make(chan struct{}, len(inputs))
	}
	workers.Go(func() {
		for i, in := range inputs {
			cores <- struct{}{}
			workers.Go(func() {
				if err := listen(ctx, job, in, queues[i]); err != nil {
					failures[i] = fmt.Errorf("%s: %w", in.Name, err)
				}
				queues[i] <- nil
				<-cores
			})
		}
	})

	var refused error
	for _, queue := range queues {
		for e := <-queue; e != nil; e = <-queue {
			if refused == nil {
				if refused = e(); refused != nil {
					stop()
				}
			}
		}
	}
	if job.Done != nil {
		failures = append(failures[:len(failures):len(failures)], job.Done())
	}
	return errors.Join(append(failures, refused)...)
}
