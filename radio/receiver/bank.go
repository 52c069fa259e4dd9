package receiver

import (
	"errors"
	"fmt"
	"runtime"
	"sync"
	"sync/atomic"

	"birdwatch/decode/telemetry"
	"birdwatch/radio/modem"
	"birdwatch/radio/modem/modes"
)

// minShared is the least chunk that repays waking another core. Live audio
// comes in smaller ones, and so stays on one.
const minShared = 8192

// bank is several demodulators on the same audio.
type bank struct {
	rows         []modes.Row
	demodulators []modem.Demodulator
	results      [][]telemetry.Frame
}

// heard is a frame and the index of the demodulator that heard it.
type heard struct {
	telemetry.Frame
	by int
}

func newBank(rows []modes.Row, opts modem.Options) (b *bank, skipped []*modem.RateError, err error) {
	b = &bank{}
	for _, row := range rows {
		demodulator, err := row.New(opts)
		if tooSlow, ok := errors.AsType[*modem.RateError](err); ok {
			skipped = append(skipped, tooSlow)
			continue
		}
		if err != nil {
			return nil, nil, fmt.Errorf("starting %s: %w", row.Mode, err)
		}
		b.rows, b.demodulators = append(b.rows, row), append(b.demodulators, demodulator)
	}
	b.results = make([][]telemetry.Frame, len(b.rows))
	return b, skipped, nil
}

func (b *bank) process(samples []float32) []heard {
	if len(samples) >= minShared && len(b.demodulators) > 1 {
		b.share(samples)
	} else {
		for i, d := range b.demodulators {
			b.results[i] = d.Process(samples)
		}
	}
	return b.collect()
}

// share spreads the demodulators over the cores. Each core takes the next one
// when it is free, since their costs differ and change with the signal.
func (b *bank) share(samples []float32) {
	var taken atomic.Int32
	work := func() {
		for i := int(taken.Add(1)) - 1; i < len(b.demodulators); i = int(taken.Add(1)) - 1 {
			b.results[i] = b.demodulators[i].Process(samples)
		}
	}
	var group sync.WaitGroup
	for range min(runtime.GOMAXPROCS(0), len(b.demodulators)) - 1 {
		group.Go(work)
	}
	work()
	group.Wait()
}

func (b *bank) flush() []heard {
	for i, d := range b.demodulators {
		b.results[i] = d.Flush()
	}
	return b.collect()
}

func (b *bank) collect() []heard {
	var all []heard
	for i, frames := range b.results {
		for _, frame := range frames {
			all = append(all, heard{frame, i})
		}
	}
	clear(b.results)
	return all
}

func (b *bank) statuses() []modem.Status {
	all := make([]modem.Status, len(b.demodulators))
	for i, d := range b.demodulators {
		all[i] = d.Status()
	}
	return all
}
