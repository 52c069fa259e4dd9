package station

import (
	"cmp"
	"errors"
	"fmt"
	"time"

	"birdwatch/decode/catalog"
	"birdwatch/decode/telemetry"
	"birdwatch/radio/dsp"
	"birdwatch/radio/input"
	"birdwatch/radio/station/internal/identify"
	"birdwatch/radio/station/internal/uplink"
	"birdwatch/radio/view"
)

// flow is the way of frames and audio from the inputs to the other parts.
type flow struct {
	station *Station
	// unticked is the simulator's audio since the last tick, when it runs flat out.
	unticked time.Duration
}

// Given is that of a [listen.Sink].
func (f *flow) Given(h identify.Heard) {
	s := f.station
	if s.clock.Origin() == telemetry.OriginReplay {
		s.deck.Add(h.Frame)
		return
	}
	s.keeper.AwaitRoom(s.life)
	f.Frame(h)
}

func (f *flow) replay(frame telemetry.Frame, at time.Time) {
	f.Frame(identify.Heard{Frame: frame, At: at})
}

// Frame is that of a [listen.Sink].
func (f *flow) Frame(h identify.Heard) {
	defer f.survive()
	s := f.station
	found, err := s.identifier.Identify(h, s.follower.Target().Expected())
	switch {
	case errors.Is(err, catalog.ErrDecoderFault): // its bytes are kept for a mended decoder
		f.Crashed(err)
	case err != nil:
		f.Reject(err.Error())
		return
	}
	if found.Sat != nil && !found.Uplink {
		s.follower.Heard(found.Sat)
	}
	s.keeper.Heard(found)
	onScreen := s.follower.Target().Sat
	s.panels.Show(found, onScreen)
	s.keeper.Files.Save(found, cmp.Or(found.Sat, onScreen))
	if (h.Live || s.Simulated) && !found.Repeat {
		s.mailbox.Hear(found.Report.Frame, h.At)
	}
}

// survive is deferred, so that a panic costs no more than the frame that caused it.
func (f *flow) survive() {
	if cause := recover(); cause != nil {
		f.Crashed(fmt.Errorf("%w: %v", catalog.ErrDecoderFault, cause))
	}
}

// Crashed is that of a [listen.Sink].
func (f *flow) Crashed(cause error) {
	f.Reject(catalog.ErrDecoderFault.Error())
	f.station.alerts.Report("crash", view.LevelWarn, fmt.Errorf("%w; reception goes on, but please report this", cause))
}

// Reject is that of a [listen.Sink].
func (f *flow) Reject(reason string) { f.station.panels.Reject(reason) }

// Audio is that of a [listen.Sink].
func (f *flow) Audio(c input.Chunk, info input.Info) {
	s := f.station
	s.keeper.Audio(c, info)
	s.speaker.Add(c.Samples, info.RateHz)
	if s.FlatOut == 0 || !s.Simulated {
		return
	}
	f.unticked += dsp.Duration(len(c.Samples), info.RateHz)
	if f.unticked >= time.Second { // or whole passes would fall between two ticks
		f.unticked = 0
		s.tick()
	}
}

// sent shows and logs a burst that has gone out.
func (s *Station) sent(b uplink.Burst, began time.Time) {
	for _, content := range b.Frames {
		frame := telemetry.Frame{
			Bytes:  content,
			Mode:   b.Mode,
			Check:  telemetry.CheckOK,
			Origin: s.clock.Origin(),
			Time:   began,
		}
		r, _ := s.Catalog.Decode(frame, b.To) // it went out, whatever it reads as
		s.panels.ShowSent(r, b.To)
		s.keeper.Sent(r, b.To)
	}
}
