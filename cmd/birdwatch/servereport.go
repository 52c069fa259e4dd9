package main

import (
	"context"
	"runtime"
	"time"

	"birdwatch/radio/retry"
	"birdwatch/radio/view"
)

const (
	stuckAlarm     = "ALARM: SWITCH THE RADIO OFF"
	healthInterval = 6 * time.Hour
	// stuckInterval keeps the alarm of a stuck transmitter among the last lines of a busy log.
	stuckInterval = 10 * time.Second
)

// report writes to standard error what a log of changes would let pass unseen. It goes by the station's clock.
func report(ctx context.Context, e *env, s view.Station) {
	healthAt := s.Snapshot().Now
	var stuckAt time.Time
	for retry.Sleep(ctx, lookInterval) == nil {
		shot := s.Snapshot()
		stamp := shot.Now.UTC().Format(time.RFC3339)
		if shot.Transmitter.Stuck != "" && shot.Now.Sub(stuckAt).Abs() >= stuckInterval {
			stuckAt = shot.Now
			e.notef("%s %s: %s", stamp, stuckAlarm, shot.Transmitter.Stuck)
		}
		if shot.Now.Sub(healthAt).Abs() >= healthInterval {
			healthAt = shot.Now
			e.notef("%s health: heap %d kB, %d goroutines", stamp, heapKB(), runtime.NumGoroutine())
		}
	}
}

func heapKB() uint64 {
	var memory runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&memory)
	return memory.HeapAlloc >> 10
}
