// Package talk holds a station's conversations with satellites: chess, and a link to a mailbox.
// It makes bursts, each naming its satellite, and leaves the keying to the uplink.
package talk

import (
	"context"
	"strings"
	"time"

	"birdwatch/decode/catalog"
	"birdwatch/radio/station/internal/follow"
	"birdwatch/radio/station/internal/uplink"
)

// Uplink is an [uplink.Uplink].
type Uplink interface {
	Check(uplink.Burst) error
	Try(context.Context, uplink.Burst) error
	Busy() bool
	Send(context.Context, uplink.Burst) (began time.Time, err error)
	Warnings(to *catalog.Satellite) []string
	WarningsInPassing(to *catalog.Satellite) []string
}

// Sky is a [follow.Follower].
type Sky interface {
	Target() follow.Target
	Find(name string) (*catalog.Satellite, error)
	Hold(*catalog.Satellite) *follow.Hold
}

// Options are what every conversation needs.
type Options struct {
	// Call is the station's, as it is configured.
	Call   string
	Sky    Sky
	Uplink Uplink
	Now    func() time.Time
}

// BaseCall returns the part of a callsign that fits a move or an AX.25 address: N0CALL of F/N0CALL/P-1.
func BaseCall(call string) string {
	call, _, _ = strings.Cut(call, "-")
	longest := ""
	for part := range strings.SplitSeq(call, "/") {
		if len(part) > len(longest) {
			longest = part
		}
	}
	return longest
}
