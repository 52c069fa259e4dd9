// Package sim is simulated satellites: real encoders and modulators, and a
// noisy Doppler channel. It hands on audio or bytes, and never a decoded value.
package sim

import (
	"fmt"
	"math"
	"math/rand/v2"
	"sync"
	"time"

	"birdwatch/decode/catalog"
	"birdwatch/decode/telemetry"
	"birdwatch/tracking/elements"
	"birdwatch/tracking/pass"
	"birdwatch/tracking/place"
)

// Home is where the simulated station stands unless told otherwise: Trieste, as in the AtmoCube thesis.
var Home = place.Place{LatDeg: 45.642961, LonDeg: 13.875042, HeightM: 401}

// Transmission is one burst. It has no frames when the bird stays silent.
type Transmission struct {
	Mode   telemetry.Mode
	Frames [][]byte
}

// script is what one kind of satellite does.
type script interface {
	// period is the time between scheduled slots, and past how much of its history fills the panels.
	timing() (period, past time.Duration)
	// send returns what goes in a slot. Age is how long ago that is, and 0 for the present.
	send(slot int, at time.Time, age time.Duration) Transmission
}

// talker is a script that also answers an uplink.
type talker interface {
	hear(frame []byte, at time.Time)
	// answer returns what is due outside the schedule, given the time left before the next slot.
	answer(now time.Time, room time.Duration) Transmission
}

// Bird is one simulated satellite. It is safe for concurrent use.
type Bird struct {
	Sat *catalog.Satellite
	// Elements are its own, turned so that a pass is in progress at the start.
	Elements elements.Set

	mu      sync.Mutex
	tracker *pass.Tracker
	rng     *rand.Rand
	script  script
	// origin is the time of slot 0, and slot the next to be sent.
	origin time.Time
	slot   int
}

// NewBird returns a bird whose first slot comes a moment after start. Like is its real orbit, and may be zero.
func NewBird(sat *catalog.Satellite, like elements.Set, at place.Place, start time.Time, seed uint64) *Bird {
	b := &Bird{Sat: sat, Elements: overhead(like, at, start), rng: rand.New(rand.NewPCG(seed, 0x62697264)), origin: start.Add(2 * time.Second)}
	b.tracker = pass.NewTracker(b.Elements, at)
	switch {
	case sat.Chess:
		b.script = newURESAT(b)
	case sat.Framing == catalog.FramingP3:
		b.script = phase3{b}
	case sat.Mailbox != "":
		b.script = newMailboxBird(b)
	default:
		b.script = beacon{b}
	}
	return b
}

// overhead keeps an orbit's shape, and picks the node and the anomaly that put it some way up and climbing.
// A satellite that is kept on station stays there.
func overhead(set elements.Set, at place.Place, now time.Time) elements.Set {
	if pass.IsOnStation(set) {
		return set
	}
	if set.Validate() != nil {
		set = elements.Set{InclinationDeg: 97.5, MeanMotionRevsDay: 15.2}
	}
	set.Epoch, set.BStar = now, 0
	best, bestScore := set, math.Inf(-1)
	for i := range 60 * 90 {
		set.RAANDeg, set.MeanAnomalyDeg = float64(i/90*6), float64(i%90*4)
		tracker := pass.NewTracker(set, at)
		first, err := tracker.Look(now)
		if err != nil || first.ElevationDeg < -30 {
			continue
		}
		later, _ := tracker.Look(now.Add(150 * time.Second)) // without drag it cannot decay so soon
		if score := min(65, later.ElevationDeg) - 2*math.Abs(first.ElevationDeg-15); score > bestScore {
			best, bestScore = set, score
		}
	}
	return best
}

func (b *Bird) look(at time.Time) pass.Look {
	look, _ := b.tracker.Look(at) // an orbit without drag does not decay
	return look
}

// Look returns where the bird is.
func (b *Bird) Look(at time.Time) pass.Look {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.look(at)
}

func (b *Bird) slotTime() time.Time {
	period, _ := b.script.timing()
	return b.origin.Add(time.Duration(b.slot) * period)
}

// seek makes the next slot the first from a time on.
func (b *Bird) seek(from time.Time) {
	b.mu.Lock()
	defer b.mu.Unlock()
	period, _ := b.script.timing()
	b.slot = int(math.Ceil(float64(from.Sub(b.origin)) / float64(period)))
}

// Poll returns what the bird begins to send now, and when its next slot is.
// It must be called only while the bird is silent. Age is how long ago now is.
func (b *Bird) Poll(now time.Time, age time.Duration) (t Transmission, next time.Time) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if at := b.slotTime(); !now.Before(at) {
		t = b.script.send(b.slot, now, age)
		for !now.Before(b.slotTime()) {
			b.slot++
		}
	} else if talker, talks := b.script.(talker); talks && age == 0 {
		t = talker.answer(now, at.Sub(now))
	}
	return t, b.slotTime()
}

// Hear takes a frame from the uplink.
func (b *Bird) Hear(frame []byte, at time.Time) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if talker, talks := b.script.(talker); talks {
		talker.hear(frame, at)
	}
}

// listens returns an error unless the bird answers an uplink.
func (b *Bird) listens() error {
	if _, talks := b.script.(talker); !talks {
		return fmt.Errorf("the simulated %s has no uplink: choose uresat-1 or fo-12", b.Sat.Name)
	}
	return nil
}

// cycle picks from a list by a slot number, which is negative in the past.
func cycle[T any](list []T, slot int) T { return list[(slot%len(list)+len(list))%len(list)] }
