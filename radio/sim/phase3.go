package sim

import (
	"fmt"
	"math"
	"time"

	"birdwatch/decode/layout"
	"birdwatch/decode/p3"
	"birdwatch/decode/telemetry"
)

// phase3 sends a block in every slot, with the idle bytes between.
type phase3 struct{ *Bird }

// blockOrder has a letter for each block. W is whole-orbit data and F an FEC frame.
const blockOrder = "AKAEAWADALAFAD"

func (phase3) timing() (period, past time.Duration) { return 12400 * time.Millisecond, 6 * time.Minute }

func (p phase3) send(slot int, at time.Time, _ time.Duration) Transmission {
	letter, channels := cycle([]byte(blockOrder), slot), p.Sat.Layout.Find("telemetry")
	var block []byte
	switch {
	case channels == nil:
		if block = p.bulletin(cycle([]byte("KKLLMMNN"), slot)); slot%2 != 0 {
			block = block[:p3.HalfBytes]
		}
	case letter == 'A':
		block = p.telemetry(channels, 'A', at)
	case letter == 'F':
		block = p.telemetry(channels, 'A', at)[p3.HalfBytes:]
	case letter == 'E':
		block = p.telemetry(channels, 'E', p.origin.Add(-50*time.Hour))
		copy(block[2*p3.LineBytes:], "EVENT #0001")
	case letter == 'W' && channels.Channel("#10B") != nil:
		block = p.wholeOrbit(channels, at)
	case letter == 'D':
		block = cycle(p3.Split([2]byte{'S', 'M'}, fmt.Appendf(nil, "%4400s", "A simulated dump.")), slot/6)
	default:
		block = p.bulletin(letter)
	}
	return Transmission{telemetry.ModeP3, [][]byte{block}}
}

func (p phase3) bulletin(letter byte) []byte {
	return p3.Page(fmt.Sprintf("%c %s", letter, p.Sat.Header), "",
		"  "+p3.Highlighted(" SIMULATED ")+" This bulletin comes from birdwatch's simulator.",
		"  It was modulated, sent through noise and Doppler drift, and",
		"  received by the same demodulator that hears the real beacon.")
}

// orbit returns the orbits since the simulation began, plus a made-up number of earlier ones.
func (p phase3) orbit(at time.Time) float64 {
	return 1100 + p.Elements.MeanAnomalyDeg/360 + at.Sub(p.Elements.Epoch).Hours()/24*p.Elements.MeanMotionRevsDay
}

func (p phase3) channels(frame *layout.Frame, at time.Time) []byte {
	orbit, anomaly := math.Modf(p.orbit(at))
	block := frame.Encode(p.readingsAt(at, map[string]float64{
		"#1A6": orbit, "#1A5": math.Floor(256 * anomaly), "#193": float64(p.rng.IntN(256)), "#1D7": float64(p.rng.IntN(128)), "#1D9.5-7": float64(at.Unix() / 90 % 8),
	}), p3.BlockBytes)
	p3.SetClock(block, at)
	running := int(at.Sub(p.origin).Seconds()) + 400_000
	copy(block[0x1AF:], []byte{byte(running % 60), byte(running / 60), byte(running / 60 >> 8)}) // stopwatch 0
	return block
}

func (p phase3) telemetry(frame *layout.Frame, letter byte, at time.Time) []byte {
	return p3.TelemetryBlock(letter, p.channels(frame, at)[p3.HalfBytes:])
}

// wholeOrbit follows the main battery's voltage through the last orbit.
func (p phase3) wholeOrbit(frame *layout.Frame, at time.Time) []byte {
	const battery, interval = 0x10B, 4
	start := at.Add(-p.Elements.Period())
	w := p3.WOD{Channel: battery, Interval: interval, Start: int(256*p.orbit(start)) & 0xFFFF / interval * interval}
	for i := range 256 / interval {
		r := p.readingsAt(start.Add(p.Elements.Period()*time.Duration(i*interval)/256), nil)
		volts, _ := r.Number(frame.Channel("#10B"), 0)
		w.Samples = append(w.Samples, byte(frame.Raw("#10B", volts)))
	}
	return w.Block('M', start, at)
}
