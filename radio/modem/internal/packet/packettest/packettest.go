// Package packettest holds the checks that every packet modem must pass, for the tests of each.
package packettest

import (
	"bufio"
	"bytes"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"

	"birdwatch/assets/testenv"
	"birdwatch/decode/ax25"
	"birdwatch/decode/hdlc"
	"birdwatch/decode/telemetry"
	"birdwatch/radio/audio"
	"birdwatch/radio/dsp"
	"birdwatch/radio/modem"
)

// Rig is a modem, and a transmitter for it.
type Rig struct {
	Baud, RateHz int
	New          func(modem.Options) (modem.Demodulator, error)
	// Levels returns what is sent for a frame behind some flags, or some bytes of preamble.
	Levels func(frame []byte, lead int) []byte
	// Send turns levels into audio that peaks near 1.
	Send func(levels []byte, s Sender) []float32
	// FairDB is an Eb/N0 at which nearly every frame arrives.
	FairDB float64
}

// Sender is what differs from one station to the next. Each runs from -1 to 1, over the range that the mode allows.
type Sender struct{ Clock, Tuning float64 }

// HDLC returns a [Rig.Levels] for AX.25, with one closing flag and a few bits to spare. The flags that
// it leaves unsent put the scrambler in a state that the receiver cannot know.
func HDLC(scrambled bool) func(frame []byte, lead int) []byte {
	return func(frame []byte, lead int) []byte {
		unsent := int(frame[len(frame)-1] % 8)
		levels := hdlc.Levels([][]byte{frame}, unsent+lead, 0, scrambled)
		return levels[8*unsent : len(levels)-5]
	}
}

// Frame returns a frame with good addresses and random contents.
func Frame(rng *rand.Rand, size int) []byte {
	frame := ax25.Beacon(ax25.Address{Call: "N0CALL"}, ax25.Address{Call: "TEST"}, nil)
	for len(frame) < size {
		frame = append(frame, byte(rng.Uint32()))
	}
	return frame
}

// Result is all that a demodulator made of some audio.
type Result struct {
	Frames []telemetry.Frame
	// Status is that at the end.
	Status modem.Status
	// LockedS is how long there was a lock, and LastLockS when there last was one or anything that goes with it.
	LockedS, LastLockS float64
}

// Hear runs a demodulator over audio.
func (r Rig) Hear(samples []float32) (result Result) {
	const looksPerS = 25
	d := testenv.Must(r.New(modem.Options{RateHz: r.RateHz}))
	heard := 0
	for part := range slices.Chunk(samples, r.RateHz/looksPerS) {
		result.Frames = append(result.Frames, d.Process(part)...)
		heard += len(part)
		s := d.Status()
		if s.Locked || s.Receiving != "" || s.HasEbN0 {
			result.LockedS += 1.0 / looksPerS
			result.LastLockS = float64(heard) / float64(r.RateHz)
		}
	}
	result.Frames = append(result.Frames, d.Flush()...)
	result.Status = d.Status()
	return result
}

// Score returns how many of the frames sent arrived, and how many others did or came twice.
func (r Result) Score(sent [][]byte) (right, wrong int) {
	missing := slices.Clone(sent)
	for _, f := range r.Frames {
		i := slices.IndexFunc(missing, func(want []byte) bool { return bytes.Equal(want, f.Bytes) })
		if i < 0 {
			wrong++
			continue
		}
		missing = slices.Delete(missing, i, i+1)
		right++
	}
	return right, wrong
}

// Burst returns levels as audio, with the noise that puts them at an Eb/N0, and that noise's deviation.
func (r Rig) Burst(rng *rand.Rand, levels []byte, s Sender, ebN0DB float64) (samples []float32, sigma float64) {
	sigma = dsp.NoiseSigma(dsp.MeanPower(r.Send(levels, Sender{})), ebN0DB, float64(r.Baud), r.RateHz)
	samples = r.Send(levels, s)
	dsp.NewNoise(rng.Uint64()).Add(samples, sigma)
	return samples, sigma
}

// Gap returns noise that lasts for some symbols, and up to half as many more.
func (r Rig) Gap(rng *rand.Rand, symbols int, sigma float64) []float32 {
	least := symbols * r.RateHz / r.Baud
	samples := make([]float32, least+rng.IntN(least/2+1))
	dsp.NewNoise(rng.Uint64()).Add(samples, sigma)
	return samples
}

// HearFile runs a demodulator over an audio file, at that file's rate.
func (r Rig) HearFile(t *testing.T, path string) Result {
	t.Helper()
	contents := bytes.NewReader(testenv.Must(os.ReadFile(path)))
	file := testenv.Must(audio.Open(t.Context(), bufio.NewReader(contents), 0))
	var samples []float32
	for {
		more, err := file.Read()
		if err != nil {
			break
		}
		samples = append(samples, more...)
	}
	r.RateHz = file.RateHz
	return r.Hear(samples)
}

// CheckFile requires that a file give some number of good frames, and count as nothing else.
func (r Rig) CheckFile(t *testing.T, path string, frames int) {
	t.Helper()
	result := r.HearFile(t, path)
	if len(result.Frames) != frames || result.Status.Counts != (modem.Counts{Syncs: frames, Good: frames}) {
		t.Errorf("%s gave %d frames of %d, and counts as %+v", path, len(result.Frames), frames, result.Status.Counts)
	}
}

// DireWolf returns a file of the four clean frames that Dire Wolf's gen_packets makes with some options.
func DireWolf(t *testing.T, options ...string) (path string) {
	t.Helper()
	path = filepath.Join(t.TempDir(), "frames.wav")
	generate := exec.Command(testenv.Program(t, "gen_packets", "direwolf"), append(options, "-o", path)...)
	out, err := generate.CombinedOutput()
	if err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	return path
}
