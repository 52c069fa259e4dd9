package sim

import (
	"cmp"
	"math"
	"time"

	"birdwatch/decode/telemetry"
	"birdwatch/radio/dsp"
	"birdwatch/radio/link"
	"birdwatch/radio/modem"
	"birdwatch/radio/modem/modes"
)

const (
	// untracked is the part of the Doppler shift that a radio leaves behind, up to swingHz.
	untracked, swingHz = 0.008, 250
	// noiseSigma is the level of the noise, of full scale, unless the signal is too strong for that.
	noiseSigma, loudest = 0.07, 0.6
	// pictureBitsPerS stands for a bit rate in Morse and SSTV, which have none.
	pictureBitsPerS = 1200
)

// Channel is the path from a bird to a sound card.
type Channel struct {
	RateHz int
	// EbN0DB is per bit on the air. When nil it follows the link budget, or else the elevation; +Inf is no noise.
	EbN0DB *float64
	// DriftHzPerS, when not nil, takes the place of Doppler. It turns round 250 Hz from the start.
	DriftHzPerS *float64
	// CarrierHz is 0 for the mode's usual one.
	CarrierHz    float64
	Interference Interference
	Seed         uint64
}

// rateFor returns a sample rate that carries all of a satellite's modes.
func rateFor(wanted []telemetry.Mode) int {
	for _, mode := range wanted {
		if row, _ := modes.Find(mode); row.MinRateHz > 6000 { // a catalogue has only known modes
			return 48000
		}
	}
	return 8000
}

// Air is a bird as audio.
type Air struct {
	Channel
	bird       *Bird
	noise      *dsp.Noise
	interferer *Interferer
	// Now is the time of the next sample, and Next that of the bird's next slot.
	Now, Next time.Time
	burst     []float32
	sigma     float64
	// quiet is the time since the last burst ended.
	quiet time.Duration
	// Sent, if set, is told of each transmission.
	Sent func(Transmission)
}

// NewAir returns the audio of a bird from a time on.
func NewAir(b *Bird, c Channel, from time.Time) *Air {
	a := &Air{Channel: c, bird: b, noise: dsp.NewNoise(c.Seed), Now: from}
	const usualPower = 0.5 // of a burst
	gain, sigma := a.levels(b.Sat.Modes[0], usualPower)
	a.sigma = sigma
	a.interferer = NewInterferer(c.Interference, gain*gain*usualPower, sigma, c.RateHz, c.Seed)
	b.seek(from)
	return a
}

// sending reports whether a burst is in progress.
func (a *Air) sending() bool { return len(a.burst) > 0 }

// Fill writes the next samples, which should be a tenth of a second or less. Age is how long ago they are.
func (a *Air) Fill(out []float32, age time.Duration) error {
	if !a.sending() {
		var t Transmission
		if t, a.Next = a.bird.Poll(a.Now, age); len(t.Frames) > 0 {
			if err := a.begin(t); err != nil {
				return err
			}
		}
	}
	length := dsp.Duration(len(out), a.RateHz)
	if a.quiet += length; a.sending() {
		a.quiet = 0
	}
	n := copy(out, a.burst)
	clear(out[n:])
	a.burst, a.Now = a.burst[n:], a.Now.Add(length)
	a.noise.Add(out, a.sigma)
	a.interferer.Add(out)
	// An operator would turn the volume down, to keep the interference from clipping.
	volume := float32(1 / (1 + a.interferer.Peak()))
	for i := range out {
		out[i] *= volume
	}
	return nil
}

func (a *Air) begin(t Transmission) error {
	row, err := modes.Find(t.Mode)
	if err != nil {
		return err
	}
	const aheadS = 5
	w := modem.Waveform{RateHz: a.RateHz, Scrambled: t.Mode == telemetry.ModeBPSK9600}
	centreHz := map[telemetry.Mode]float64{telemetry.ModeBPSK1200: 1600, telemetry.ModeBPSK9600: 11000, telemetry.ModeCW: 800, telemetry.ModeRobot36: 1900}[t.Mode]
	w.CarrierHz = cmp.Or(a.CarrierHz, centreHz, 1500) + a.offsetHz(a.Now)
	w.DriftHzPerS = (a.offsetHz(a.Now.Add(aheadS*time.Second)) - a.offsetHz(a.Now)) / aheadS
	if a.burst, err = row.Modulate(t.Frames, w); err != nil {
		return err
	}
	var gain float64
	gain, a.sigma = a.levels(t.Mode, dsp.MeanPower(a.burst))
	for i := range a.burst {
		a.burst[i] *= float32(gain)
	}
	if a.Sent != nil {
		a.Sent(t)
	}
	return nil
}

func (a *Air) offsetHz(at time.Time) float64 {
	if a.DriftHzPerS == nil {
		return max(-swingHz, min(swingHz, untracked*a.bird.Look(at).DopplerHz(a.bird.Sat.DownlinkHz)))
	}
	sweep := *a.DriftHzPerS * at.Sub(a.bird.origin).Seconds() / swingHz
	return swingHz * 2 / math.Pi * math.Asin(math.Sin(sweep*math.Pi/2))
}

// levels returns the gain of a burst of some power, and the noise's deviation.
func (a *Air) levels(mode telemetry.Mode, power float64) (gain, sigma float64) {
	look := a.bird.Look(a.Now)
	ebN0DB := 16 + 7*max(0, math.Sin(look.ElevationDeg*math.Pi/180))
	if down, err := link.Downlink(a.bird.Sat, link.DefaultSettings()); err == nil {
		ebN0DB = max(14, down.At(look.RangeKm).EbN0DB)
	}
	if a.EbN0DB != nil {
		ebN0DB = *a.EbN0DB
	}
	row, _ := modes.Find(mode) // a catalogue has only known modes
	sigma = dsp.NoiseSigma(power, ebN0DB, cmp.Or(row.BitsPerS, pictureBitsPerS), a.RateHz)
	gain = min(loudest, noiseSigma/sigma)
	return gain, gain * sigma
}
