// Command ladder measures each modem's sensitivity and cost on its own modulator's signal in white noise.
package main

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"birdwatch/decode/ax25"
	"birdwatch/decode/telemetry"
	"birdwatch/radio/dsp"
	"birdwatch/radio/modem"
	"birdwatch/radio/modem/modes"
)

func main() {
	frames, seed := flag.Int("frames", 100, "frames at each step"), flag.Uint64("seed", 1, "seed of the frames and the noise")
	flag.Parse()
	fmt.Println("| Signal | Half the frames, dB | Without repair, dB | CPU, ms a second of audio |\n|---|---|---|---|")
	for _, s := range signals {
		with, cost := s.halfPoint(*frames, *seed, false)
		without, _ := s.halfPoint(*frames, *seed, true)
		fmt.Printf("| %s | %.1f | %.1f | %.1f |\n", s.name, with, without, cost)
	}
}

// signal is one row of the ladder.
type signal struct {
	name string
	mode telemetry.Mode
	// head begins each frame, which random bytes fill to its size.
	head []byte
	size int
	// bitsPerS is the payload's, and sureDB an Eb/N0 at which most frames must arrive.
	bitsPerS, sureDB float64
}

var (
	ui      = ax25.Beacon(ax25.Address{Call: "N0CALL"}, ax25.Address{Call: "TEST"}, nil)
	signals = []signal{
		{"p3, uncoded", telemetry.ModeP3, nil, 512, 400, 8.2}, {"p3, FEC", telemetry.ModeP3, nil, 256, 400 * 2048 / 5200.0, 4.2},
		{"funcube", telemetry.ModeFUNcube, nil, 256, 1200 * 2048 / 5200.0, 4.2},
		{"hades50, power packet", telemetry.ModeHADES50, []byte{0x17}, 24, 50, 10.5}, {"hades200", telemetry.ModeHADES200, []byte{0x1C}, 29, 200, 10.7},
		{"hades800", telemetry.ModeHADES800, []byte{0x13}, 29, 800, 10.9},
		{"bpsk1200, 80 bytes", telemetry.ModeBPSK1200, ui, 80, 1200, 7}, {"bpsk9600", telemetry.ModeBPSK9600, ui, 80, 9600, 7},
		{"afsk1200", telemetry.ModeAFSK1200, ui, 80, 1200, 8.2}, {"fsk4800", telemetry.ModeFSK4800, ui, 80, 4800, 7}, {"fsk9600", telemetry.ModeFSK9600, ui, 80, 9600, 7},
		{"fsk19200", telemetry.ModeFSK19200, ui, 80, 19200, 7}, {"cc1100, coded", telemetry.ModeCC1100, ui, 80, 4800, 7.5},
		{"manchester1200", telemetry.ModeManchester, ui, 80, 1200, 8},
	}
)

const rateHz = 48000

// outcome is that of one step.
type outcome struct {
	heard, wrong int
	meanEbN0DB   float64
	msPerS       float64
}

// step sends frames, each in a burst of its own, at an Eb/N0.
func (s signal) step(ebN0DB float64, frames int, seed uint64, noRepair bool) (o outcome) {
	row, err := modes.Find(s.mode)
	if err != nil {
		panic(err)
	}
	d, _ := row.New(modem.Options{RateHz: rateHz, NoRepair: noRepair}) // the rate carries every mode
	rng, noise, sent := rand.New(rand.NewPCG(seed, 0)), dsp.NewNoise(seed), map[string]bool{}
	var got []telemetry.Frame
	var spent time.Duration
	samples := 0
	for range frames {
		frame := slices.Clone(s.head)
		for len(frame) < s.size {
			frame = append(frame, byte(rng.Uint32()))
		}
		sent[string(frame)] = true
		burst, _ := row.Modulate([][]byte{frame}, modem.Waveform{RateHz: rateHz}) // the size suits the mode
		sigma := dsp.NoiseSigma(dsp.MeanPower(burst), ebN0DB, s.bitsPerS, rateHz)
		burst = append(make([]float32, rateHz/10+rng.IntN(rateHz/10)), burst...)
		noise.Add(burst, sigma)
		began := time.Now()
		got = append(got, d.Process(burst)...)
		spent, samples = spent+time.Since(began), samples+len(burst)
	}
	for _, f := range append(got, d.Flush()...) {
		if sent[string(f.Bytes)] {
			o.heard, o.meanEbN0DB = o.heard+1, o.meanEbN0DB+f.Signal.EbN0DB
		} else {
			o.wrong++
		}
		delete(sent, string(f.Bytes))
	}
	o.meanEbN0DB, o.msPerS = o.meanEbN0DB/float64(o.heard), 1000*spent.Seconds()*rateHz/float64(samples)
	return o
}

// halfPoint steps down until under half of the frames arrive, and interpolates.
func (s signal) halfPoint(frames int, seed uint64, noRepair bool) (ebN0DB, msPerS float64) {
	const stepDB = 0.5
	ebN0DB = s.sureDB + 2*stepDB
	above := s.step(ebN0DB, frames, seed, noRepair)
	for msPerS = above.msPerS; ; ebN0DB -= stepDB {
		below := s.step(ebN0DB-stepDB, frames, seed, noRepair)
		if 2*below.heard < frames {
			return ebN0DB - stepDB*(float64(above.heard)-float64(frames)/2)/float64(above.heard-below.heard), msPerS
		}
		above = below
	}
}
