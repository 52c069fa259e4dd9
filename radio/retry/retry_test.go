package retry

import (
	"context"
	"errors"
	"fmt"
	"testing"
	"testing/synctest"
	"time"
)

// absent stands for an attempt that gets no link.
const absent = -1

// try makes an attempt for each life of a link, and returns the waits between them and the outages reported.
func try(t *testing.T, lives ...time.Duration) (waits []time.Duration, outages int) {
	synctest.Test(t, func(t *testing.T) {
		ctx, stop := context.WithCancel(t.Context())
		defer stop()
		var ended time.Time
		attempt := func(opened func()) error {
			if !ended.IsZero() {
				waits = append(waits, time.Since(ended))
			}
			if len(lives) == 0 {
				stop()
				return nil
			}
			if lives[0] != absent {
				opened()
				time.Sleep(lives[0])
			}
			lives = lives[1:]
			ended = time.Now()
			return nil
		}
		Forever(ctx, attempt, func(cause error) {
			outages++
			if !errors.Is(cause, ErrClosed) {
				t.Errorf("the cause is %v", cause)
			}
		})
	})
	return waits, outages
}

func TestAnOutageIsReportedOnceAndTriedEverMoreSlowly(t *testing.T) {
	waits, outages := try(t, absent, absent, absent, absent, absent, absent)
	if fmt.Sprint(waits) != "[250ms 500ms 1s 2s 4s 4s]" || outages != 1 {
		t.Errorf("%d outages, with waits of %v", outages, waits)
	}
}

func TestALinkThatFlapsIsTriedEverMoreSlowlyUntilItHolds(t *testing.T) {
	waits, outages := try(t, 0, 0, time.Second, 0, 0, 0, time.Minute)
	if fmt.Sprint(waits) != "[250ms 500ms 1s 2s 4s 4s 250ms]" || outages != 7 {
		t.Errorf("%d outages, with waits of %v", outages, waits)
	}
}
