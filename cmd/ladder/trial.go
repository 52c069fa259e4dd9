package main

import (
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"birdwatch/decode/telemetry"
	"birdwatch/radio/dsp"
	"birdwatch/radio/modem"
	"birdwatch/radio/modem/modes"
	"birdwatch/radio/receiver"
	"birdwatch/radio/sim"
)

const rateHz = 48000

// trial is a signal and the conditions in which it is heard.
type trial struct {
	signal
	frames            int
	seed              uint64
	noRepair, noClean bool
	interference      sim.Interference
}

// outcome is that of one step.
type outcome struct {
	heard, wrong int
	meanEbN0DB   float64
	msPerS       float64
}

// step sends frames, each in a burst of its own, at an Eb/N0.
func (t trial) step(ebN0DB float64) outcome {
	row := must(modes.Find(t.mode))
	options := modem.Options{RateHz: rateHz, NoRepair: t.noRepair, NoClean: t.noClean}
	r := must(receiver.New([]telemetry.Mode{t.mode}, options))
	rng := rand.New(rand.NewPCG(t.seed, 0))
	noise := dsp.NewNoise(t.seed)
	var interferer *sim.Interferer
	sent := map[string]bool{}
	var got []telemetry.Frame
	var spent time.Duration
	for range t.frames {
		frame := t.randomFrame(rng)
		sent[string(frame)] = true
		burst := must(row.Modulate([][]byte{frame}, modem.Waveform{RateHz: rateHz}))
		power := dsp.MeanPower(burst)
		sigma := dsp.NoiseSigma(power, ebN0DB, t.bitsPerS, rateHz)
		if interferer == nil {
			interferer = sim.NewInterferer(t.interference, power, sigma, rateHz, t.seed)
		}
		gap := make([]float32, rateHz/10+rng.IntN(rateHz/10))
		samples := slices.Concat(gap, burst)
		noise.Add(samples, sigma)
		interferer.Add(samples)
		began := time.Now()
		got = append(got, r.Process(samples)...)
		spent += time.Since(began)
	}
	o := score(append(got, r.Flush()...), sent)
	o.msPerS = 1000 * spent.Seconds() / r.Elapsed().Seconds()
	return o
}

func (s signal) randomFrame(rng *rand.Rand) []byte {
	frame := slices.Clone(s.head)
	for len(frame) < s.size {
		frame = append(frame, byte(rng.Uint32()))
	}
	return frame
}

// score counts a frame that comes twice as wrong the second time.
func score(got []telemetry.Frame, sent map[string]bool) (o outcome) {
	for _, f := range got {
		if !sent[string(f.Bytes)] {
			o.wrong++
			continue
		}
		delete(sent, string(f.Bytes))
		o.heard++
		o.meanEbN0DB += f.Signal.EbN0DB
	}
	o.meanEbN0DB /= float64(o.heard)
	return o
}

// halfPoint returns the Eb/N0 at which half of the frames arrive, or infinity if they never do.
// It climbs until they do, steps down until they do not, and interpolates.
func (t trial) halfPoint() (ebN0DB, msPerS float64) {
	const stepDB, climbDB, highestDB = 0.5, 2, 24
	half := float64(t.frames) / 2
	ebN0DB = t.sureDB
	above := t.step(ebN0DB)
	for float64(above.heard) < half {
		ebN0DB += climbDB
		if ebN0DB > highestDB {
			return math.Inf(1), above.msPerS
		}
		above = t.step(ebN0DB)
	}
	msPerS = above.msPerS
	for {
		below := t.step(ebN0DB - stepDB)
		if float64(below.heard) < half {
			return ebN0DB - stepDB*(float64(above.heard)-half)/float64(above.heard-below.heard), msPerS
		}
		above = below
		ebN0DB -= stepDB
	}
}

// must is for errors that only a mistake in the table of signals could cause.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
