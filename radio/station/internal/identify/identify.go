// Package identify says which satellite a frame belongs to, and whether that is sure enough to tell the world.
package identify

import (
	"errors"
	"sync"
	"time"

	"birdwatch/decode/catalog"
	"birdwatch/decode/hades"
	"birdwatch/decode/p3"
	"birdwatch/decode/telemetry"
	"birdwatch/radio/station/internal/follow"
)

// Heard is a frame as it comes from an input.
type Heard struct {
	Frame telemetry.Frame
	// Input numbers the input, and Live is set unless that plays a recording or the simulator.
	Input int
	Live  bool
	// At is when it arrived, by the station's clock.
	At time.Time
}

// time returns when the frame was on the air, as far as that is known.
func (h Heard) time() time.Time {
	if h.Frame.Time.IsZero() {
		return h.At
	}
	return h.Frame.Time
}

// Finding is a frame and what is known of it.
type Finding struct {
	Report telemetry.Report
	// Sat is nil if the frame is no satellite's.
	Sat  *catalog.Satellite
	Live bool
	At   time.Time
	// Vouched is set if the values can be believed.
	Vouched bool
	// Repeat is set if another input has given as good a copy of the same transmission.
	Repeat bool
	// Uplink is set for what a station on the ground has sent to the satellite.
	Uplink bool
	// Withheld says why a satellite's frame must not be uploaded, or is empty.
	Withheld string
}

// Sky says where a satellite is.
type Sky interface {
	Sight(sat *catalog.Satellite, at time.Time) follow.Sight
}

// Options describe an identifier.
type Options struct {
	Catalog *catalog.Catalog
	Sky     Sky
	// Call is the station's own, without SSID, or empty.
	Call string
	// TrustUnchecked believes a demodulator that sends no CRC.
	TrustUnchecked bool
}

// Identifier weighs the evidence. It is safe for concurrent use.
type Identifier struct {
	Options

	mu         sync.Mutex
	heard      recent
	sent       recent
	neighbours neighbours
}

// New returns an identifier.
func New(o Options) *Identifier { return &Identifier{Options: o, neighbours: neighbours{}} }

// Sending notes frames of ours that are about to go out.
func (id *Identifier) Sending(frames [][]byte, at time.Time) {
	id.mu.Lock()
	defer id.mu.Unlock()
	for _, frame := range frames {
		id.sent.add(frame, at)
	}
}

// Identify decodes a frame. Expected is the satellite listened for, or nil.
// The error is that of [catalog.Catalog.Decode].
func (id *Identifier) Identify(h Heard, expected *catalog.Satellite) (Finding, error) {
	f, err := id.decode(h, expected)
	if !h.Live || errors.Is(err, catalog.ErrDecoderFault) {
		return f, err
	}
	if err != nil {
		f, err = id.disown(h, err)
	}
	if err != nil {
		return f, err
	}
	if f.Sat != nil {
		f = id.weigh(h, f)
	}
	id.compare(h, &f)
	return f, nil
}

func (id *Identifier) decode(h Heard, expected *catalog.Satellite) (Finding, error) {
	r, err := id.Catalog.Decode(h.Frame, expected)
	f := Finding{Report: r, Live: h.Live, At: h.At}
	if r.Sat != "" {
		f.Sat, _ = id.Catalog.Find(r.Sat) // the catalogue has just named it
	}
	// A file of hex lines is somebody's record of good frames. A demodulator that sends no CRC vouches for nothing.
	f.Vouched = r.Frame.Check != telemetry.CheckNone || h.Frame.Mode == "" || id.TrustUnchecked
	return f, err
}

// disown makes a live frame that does not suit the satellite listened for nobody's, so that it is not lost.
// Only one that has passed no check and fails one of ours is refused.
func (id *Identifier) disown(h Heard, refusal error) (Finding, error) {
	checked := h.Frame.Check == telemetry.CheckOK
	damaged := errors.Is(refusal, p3.ErrCRC) || errors.Is(refusal, hades.ErrCRC)
	if damaged && !checked {
		return Finding{}, refusal
	}
	f, err := id.decode(h, nil)
	if err == nil || !checked {
		return f, err
	}
	r := telemetry.Report{Frame: h.Frame, Kind: catalog.KindUnknown, Summary: refusal.Error()}
	return Finding{Report: r, Live: true, At: h.At}, nil
}

// compare looks for a live frame among those that were lately sent, or heard on other inputs.
func (id *Identifier) compare(h Heard, f *Finding) {
	id.mu.Lock()
	defer id.mu.Unlock()
	frame := f.Report.Frame
	if f.Sat != nil && len(id.sent.like(frame.Bytes, h.At)) > 0 {
		f.Uplink = true
		f.Withheld = "it is our own uplink"
	}
	t, known := id.heard.match(frame, h.Input, h.At)
	betterCopy := f.Vouched && !t.vouched
	f.Repeat = known && !betterCopy
	t.vouched = t.vouched || f.Vouched
	switch {
	case f.Sat == nil || f.Withheld != "":
	case t.offered:
		f.Withheld = "another input heard it first"
	default:
		// A copy that was repaired or stamped oddly is not uploaded, and leaves the way open for a better one.
		t.offered = frame.Check == telemetry.CheckOK && frame.Origin == telemetry.OriginLive
	}
}
