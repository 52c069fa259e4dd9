package tally

import (
	"slices"
	"testing"
	"time"

	"birdwatch/decode/telemetry"
	"birdwatch/radio/modem"
)

func span(fromS, toS int) modem.Span {
	return modem.Span{From: time.Duration(fromS) * time.Second, To: time.Duration(toS) * time.Second}
}

func TestATransmissionCountsOnceByItsBestResult(t *testing.T) {
	var tally Tally
	tally.Fail(span(2, 5), 2*time.Second) // inside the frame that is yet to pass
	tally.Settle(time.Second)
	tally.Pass(telemetry.Frame{Signal: &telemetry.Signal{Offset: time.Second, Duration: 6 * time.Second}})
	tally.Fail(span(12, 14), 12*time.Second) // inside the next
	tally.Fail(span(10, 15), 10*time.Second)
	tally.Fail(span(20, 25), 20*time.Second)
	tally.Settle(16 * time.Second)
	if got := tally.Status("").Counts; got != (modem.Counts{Syncs: 2, Good: 1, Failed: 1}) {
		t.Errorf("before the end: %+v", got)
	}
	tally.Finish()
	if got := tally.Status("").Failures; !slices.Equal(got, []modem.Span{span(10, 15), span(20, 25)}) {
		t.Errorf("at the end: %v", got)
	}
}
