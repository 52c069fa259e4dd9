package packet

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"

	"birdwatch/decode/ax25"
	"birdwatch/decode/hdlc"
	"birdwatch/decode/telemetry"
	"birdwatch/radio/modem"
	"birdwatch/radio/modem/internal/stream"
)

// replay is a source with a symbol a millisecond, whose second reading is the same as its first.
type replay []float32

func (r replay) Locate(s Stretch) *telemetry.Signal {
	return stream.Signal(float64(s.From)/1000, float64(s.To)/1000, 0, 0)
}

func (r replay) Reread(_, whole Stretch) []float32 {
	soft := make([]float32, whole.Len())
	for i := range soft {
		at := int(whole.From) + i
		if at >= 0 && at < len(r) {
			soft[i] = r[at]
		}
	}
	return soft
}

// findIn gives each stream of scrambled symbols to a slicer of its own.
func findIn(noRepair bool, streams ...[]float32) ([]telemetry.Frame, modem.Status) {
	slicers := slices.Repeat([]Slicer{{Scrambled: true, Repairs: true, Gauge: true}}, len(streams))
	f := NewFinder(Design{Slicers: slicers}, noRepair, replay(streams[0]))
	var frames []telemetry.Frame
	soft := make([]float32, len(streams))
	for i := range streams[0] {
		for slicer := range soft {
			soft[slicer] = streams[slicer][i]
		}
		f.Push(soft...)
		frames = append(frames, f.Take()...)
	}
	return append(frames, f.Finish()...), f.Status()
}

const quiet = 300

// amidNoise returns clear symbols for levels, with noise before and after.
func amidNoise(levels []byte) []float32 {
	rng := rand.New(rand.NewPCG(1, 1))
	soft := make([]float32, quiet+len(levels)+quiet)
	for i := range soft {
		soft[i] = float32(rng.NormFloat64())
	}
	for i, level := range levels {
		soft[quiet+i] = 2*float32(level) - 1 + soft[quiet+i]/10
	}
	return soft
}

var beacon = ax25.Beacon(ax25.Address{Call: "N0CALL"}, ax25.Address{Call: "TEST"}, []byte("The quick brown fox, 73"))

func TestATransmissionCountsOnceByItsBestResult(t *testing.T) {
	const leadFlags = 20
	const start = quiet + 8*leadFlags
	clean := amidNoise(hdlc.Levels([][]byte{beacon}, leadFlags, 6, true))
	spoilt := slices.Clone(clean)
	spoilt[start+200] *= -1

	_, status := findIn(false, spoilt, clean, spoilt)
	if status.Counts != (modem.Counts{Syncs: 1, Good: 1}) || len(status.Failures) > 0 {
		t.Errorf("with one slicer right: %+v, %v", status.Counts, status.Failures)
	}
	_, status = findIn(false, spoilt, spoilt, spoilt)
	if status.Counts != (modem.Counts{Syncs: 1, Failed: 1}) || len(status.Failures) != 1 {
		t.Fatalf("with none right: %+v, %v", status.Counts, status.Failures)
	}
	span := status.Failures[0]
	if span.From.Milliseconds() != start || span.To.Milliseconds() < int64(start+8*len(beacon)) {
		t.Errorf("the failure lay at %v", span)
	}
}

func TestBitsInferredFromTheFCSAreARepair(t *testing.T) {
	// Of twenty flags only the last is sent, so the scrambler's state is unknown.
	soft := amidNoise(hdlc.Levels([][]byte{beacon}, 20, 0, true)[8*19:])
	frames, _ := findIn(false, soft)
	if len(frames) != 1 || !bytes.Equal(frames[0].Bytes, beacon) || frames[0].Check != telemetry.CheckRepaired {
		t.Errorf("got %+v", frames)
	}
	frames, _ = findIn(true, soft)
	if len(frames) > 0 {
		t.Errorf("without repair got %+v", frames)
	}
}

func TestAFrameIsFoundAheadOfEndlessIdleBits(t *testing.T) {
	levels := hdlc.Levels([][]byte{beacon}, 1, 0, true)
	rng := rand.New(rand.NewPCG(2, 2))
	for range 2 * longest {
		levels = append(levels, byte(rng.IntN(2)))
	}
	frames, status := findIn(false, amidNoise(levels))
	if len(frames) != 1 || status.Counts != (modem.Counts{Syncs: 1, Good: 1}) {
		t.Errorf("%d frames, %+v", len(frames), status.Counts)
	}
}

func FuzzFinder(f *testing.F) {
	f.Add([]byte{0x70, 0x90, 0x71, 0x72, 0x91}, uint16(300), uint8(4))
	f.Fuzz(func(t *testing.T, pattern []byte, repeats uint16, leadFlags uint8) {
		soft := amidNoise(hdlc.Levels([][]byte{beacon}, int(leadFlags), 0, true))
		soft = soft[quiet : len(soft)-quiet-int(repeats%200)]
		for _, b := range bytes.Repeat(pattern, int(repeats)%(1+50_000/(1+len(pattern)))) {
			soft = append(soft, float32(int8(b))/128)
		}
		frames, status := findIn(false, soft)
		counts := status.Counts
		if counts.Good+counts.Repaired != len(frames) || counts.Syncs != len(frames)+counts.Failed {
			t.Errorf("%d frames count as %+v", len(frames), counts)
		}
	})
}

func TestARepeatedByteIsNoCallsign(t *testing.T) {
	blank := []byte("@@@@@@`@@@@@@a") // as some satellites send
	if !hasCallsigns(beacon) || !hasCallsigns(blank) {
		t.Error("real addresses are refused")
	}
	for _, pattern := range []string{"\xAC", "\x98\x88", "\x82\x84\x86"} {
		if hasCallsigns(append([]byte{0x72}, bytes.Repeat([]byte(pattern), addressBytes)...)) {
			t.Errorf("%x passes", pattern)
		}
	}
}
