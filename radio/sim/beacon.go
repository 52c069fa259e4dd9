package sim

import (
	"fmt"
	"slices"
	"time"

	"birdwatch/decode/ax25"
	"birdwatch/decode/catalog"
	"birdwatch/decode/hades"
	"birdwatch/decode/jas1"
	"birdwatch/decode/layout"
	"birdwatch/decode/telemetry"
)

// beacon sends each frame of any satellite's layout in turn.
type beacon struct{ *Bird }

func (b beacon) timing() (period, past time.Duration) {
	if b.Sat.Modes[0] == telemetry.ModeHADES50 {
		return 30 * time.Second, 10 * time.Minute
	}
	return 6 * time.Second, 5 * time.Minute
}

func (b beacon) send(slot int, at time.Time, _ time.Duration) Transmission {
	t := Transmission{Mode: b.Sat.Modes[0]}
	switch {
	case t.Mode == telemetry.ModeCW:
		t.Frames = [][]byte{[]byte("VVV DE " + b.Sat.Name + " SIMULATED")}
	case t.Mode == telemetry.ModeRobot36:
		t.Frames = [][]byte{testCard()}
	case len(b.Sat.Layout) == 0:
		t.Frames = [][]byte{b.wrap(fmt.Appendf(nil, ">simulated %s at %s", b.Sat.Name, at.UTC().Format(time.TimeOnly)))}
	default:
		frame := cycle(b.Sat.Layout, slot)
		parts := 1
		if slices.ContainsFunc(frame.Channels(), func(c *telemetry.Channel) bool { return c.ID == "part" }) {
			parts = 8 // AtmoCube's spectrum
		}
		for part := range parts {
			if payload := b.encode(frame, b.readingsAt(at, map[string]float64{"part": float64(part)})); payload != nil {
				t.Frames = append(t.Frames, b.wrap(payload))
			}
		}
	}
	return t
}

// encode returns nil for a HADES packet that the satellite's format lacks.
func (b *Bird) encode(frame *layout.Frame, r readings) []byte {
	payload := frame.Encode(r, 1)
	if b.Sat.Framing != catalog.FramingHADES {
		return payload
	}
	payload[0] |= byte(b.Sat.Address)
	shape, known := hades.ShapeOf(payload[0])
	if !shape.Bare {
		shape.Length -= 2
	}
	if !known || len(payload) > shape.Length {
		return nil
	}
	return append(payload, make([]byte, shape.Length-len(payload))...)
}

func (b *Bird) address() ax25.Address {
	for _, call := range append(slices.Clone(b.Sat.Callsigns), b.Sat.Mailbox) {
		if a, err := ax25.ParseAddress(call); err == nil {
			return a
		}
	}
	return ax25.Address{Call: "N0CALL"}
}

func (b *Bird) wrap(payload []byte) []byte {
	if b.Sat.Framing != catalog.FramingAX25 {
		return payload
	}
	if b.Sat.Payload == "hex" {
		payload = fmt.Appendf(nil, "% X\r", payload)
	}
	return ax25.Beacon(b.address(), ax25.Address{Call: "BEACON"}, payload)
}

// jas1Beacon has counts that mean nothing, since nothing is known of what the real ones meant.
func (b *Bird) jas1Beacon(at time.Time) []byte {
	r := b.readingsAt(at, nil)
	var counts [jas1.Channels]int
	for i := range counts {
		id := fmt.Sprint("count", i)
		if counts[i] = int(1000 * trait(id)); i < 27 {
			counts[i] = int(150 + 450*trait(id) + 200*r.warmth + 40*r.wave(id, 5*time.Minute))
		}
	}
	return b.wrap(jas1.Encode(at, counts))
}
