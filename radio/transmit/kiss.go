package transmit

import (
	"context"
	"math"
	"sync"
	"time"

	"birdwatch/decode/hdlc"
	"birdwatch/radio/modem/modes"
	"birdwatch/radio/retry"
	"birdwatch/radio/tnc"
)

const (
	// A parameter that we do not set is taken to be the default of the KISS protocol.
	usualTXDelay     = 500 * time.Millisecond
	usualSlotTime    = 100 * time.Millisecond
	usualPersistence = 63

	// tncSlack is for the serial line to the TNC, and the tail of its burst.
	tncSlack = 400 * time.Millisecond
	// lateShare is the share of bursts that wait for a free channel's slot longer than is allowed for.
	lateShare = 0.01
	// longestChannelWait keeps the margin below the time for which the next burst waits for the radio.
	longestChannelWait = 8 * time.Second
)

// sendKISS returns when the TNC should be done, or at an abort. The TNC does not say when it is,
// and cannot be called back, so the transmitter counts as on until a margin after that either way.
func (g *Guard) sendKISS(ctx context.Context, b Burst, clearance func() error) error {
	row, err := modes.Find(b.Mode)
	if err != nil {
		return err
	}
	bits := len(hdlc.Levels(b.Frames, 1, 1, false))
	length := millisecondsOr(g.tnc.TXDelayMS, usualTXDelay)
	length += time.Duration(float64(bits) / row.BitsPerS * float64(time.Second))
	if err := g.checkLength(length); err != nil {
		return err
	}
	if err := clearance(); err != nil {
		return err
	}
	if err := g.tnc.Send(b.Frames); err != nil {
		return err
	}
	g.backlog.add(length, channelWait(g.tnc.Settings)+tncSlack)
	_ = retry.Sleep(ctx, length) // the frames go out whatever ends the wait
	return nil
}

func millisecondsOr(ms *int, usual time.Duration) time.Duration {
	if ms == nil {
		return usual
	}
	return time.Duration(*ms) * time.Millisecond
}

// channelWait returns how long a TNC may hold a burst back. It takes each free slot with a chance of (P+1)/256.
func channelWait(s tnc.Settings) time.Duration {
	if s.FullDuplex != nil && *s.FullDuplex {
		return 0
	}
	persistence := usualPersistence
	if s.Persistence != nil {
		persistence = *s.Persistence
	}
	passesOver := 1 - float64(persistence+1)/256
	slots := max(1, math.Ceil(math.Log(lateShare)/math.Log(passesOver)))
	return min(longestChannelWait, time.Duration(slots)*millisecondsOr(s.SlotTimeMS, usualSlotTime))
}

// tncBacklog estimates what a TNC has yet to send. It is safe for concurrent use.
type tncBacklog struct {
	mu sync.Mutex
	// sentBy is when all should have left if nothing held it back, and sureBy has the margin too.
	sentBy, sureBy time.Time
}

func (b *tncBacklog) add(length, margin time.Duration) {
	b.mu.Lock()
	defer b.mu.Unlock()
	start := time.Now()
	if b.sentBy.After(start) {
		start = b.sentBy
	}
	b.sentBy = start.Add(length)
	b.sureBy = b.sentBy.Add(margin)
}

func (b *tncBacklog) mayBeSending() bool {
	b.mu.Lock()
	defer b.mu.Unlock()
	return time.Now().Before(b.sureBy)
}
