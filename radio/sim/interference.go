package sim

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
)

const (
	// humHarmonics fall off as those of a sawtooth.
	humHarmonics = 6
	// clickS is the length of a spark.
	clickS = 0.0003
	// voiceBandHz is the width in which the noise counts towards the level that interference is measured from.
	voiceBandHz = 3000
	mostLevelDB = 60
)

// Nuisance is one source of interference. The zero value is none. It serves as a command's flag.
type Nuisance struct {
	// Hz is the frequency of a birdie or of the mains, or the clicks in a second.
	Hz float64
	// LevelDB is over the signal and the noise in 3 kHz together. That of hum is its first harmonic's.
	LevelDB float64
}

// Set reads "HZ,DB".
func (n *Nuisance) Set(text string) error {
	hzText, levelText, _ := strings.Cut(text, ",")
	hz, badHz := strconv.ParseFloat(strings.TrimSpace(hzText), 64)
	levelDB, badLevel := strconv.ParseFloat(strings.TrimSpace(levelText), 64)
	isInRange := hz > 0 && hz <= 20_000 && math.Abs(levelDB) <= mostLevelDB
	if badHz != nil || badLevel != nil || !isInRange {
		return errors.New("give a number up to 20000 and a level within 60 dB, as in 1350,10")
	}
	*n = Nuisance{Hz: hz, LevelDB: levelDB}
	return nil
}

func (n *Nuisance) String() string {
	if n.Hz == 0 {
		return ""
	}
	return fmt.Sprintf("%g,%g", n.Hz, n.LevelDB)
}

// Type names the value in a command's help.
func (*Nuisance) Type() string { return "HZ,DB" }

// deviation returns its root mean square beside audio of some power.
func (n Nuisance) deviation(power float64) float64 {
	if n.Hz == 0 {
		return 0
	}
	return math.Sqrt(power) * math.Pow(10, n.LevelDB/20)
}

// Interference is what a shack adds to the audio. The zero value is none.
type Interference struct{ Birdie, Hum, Clicks Nuisance }

// Interferer makes a stream of interference, which a seed repeats exactly.
type Interferer struct {
	rateHz             int
	birdieHz, mainsHz  float64
	birdie, hum, click float64 // amplitudes
	clickChance        float64 // at each sample
	rng                *rand.Rand
	samples            int64
	clickLeft          int
}

// NewInterferer returns interference for a signal of some mean power, in white noise of some deviation.
func NewInterferer(i Interference, signalPower, noiseSigma float64, rateHz int, seed uint64) *Interferer {
	power := signalPower + noiseSigma*noiseSigma*min(1, 2*voiceBandHz/float64(rateHz))
	return &Interferer{
		rateHz:      rateHz,
		birdieHz:    i.Birdie.Hz,
		mainsHz:     i.Hum.Hz,
		birdie:      math.Sqrt2 * i.Birdie.deviation(power),
		hum:         math.Sqrt2 * i.Hum.deviation(power),
		click:       i.Clicks.deviation(power),
		clickChance: i.Clicks.Hz / float64(rateHz),
		rng:         rand.New(rand.NewPCG(seed, 0x636c69636b)),
	}
}

// Peak returns about the highest that its samples go.
func (f *Interferer) Peak() float64 { return f.birdie + 2*f.hum + 3*f.click }

// Add adds the next of the interference to samples.
func (f *Interferer) Add(samples []float32) {
	if f.Peak() == 0 {
		return
	}
	for i := range samples {
		radians := 2 * math.Pi * float64(f.samples) / float64(f.rateHz)
		f.samples++
		sum := f.nextClick()
		if f.birdie != 0 {
			sum += f.birdie * math.Sin(f.birdieHz*radians)
		}
		if f.hum != 0 {
			sum += f.hum * sawtooth(f.mainsHz*radians)
		}
		samples[i] += float32(sum)
	}
}

func (f *Interferer) nextClick() float64 {
	if f.clickChance > 0 && f.rng.Float64() < f.clickChance {
		f.clickLeft = max(1, int(clickS*float64(f.rateHz)))
	}
	if f.clickLeft == 0 {
		return 0
	}
	f.clickLeft--
	return f.click * f.rng.NormFloat64()
}

func sawtooth(radians float64) (sum float64) {
	sin, cos := math.Sincos(radians)
	harmonic := complex(1, 0)
	for k := 1; k <= humHarmonics; k++ {
		harmonic *= complex(cos, sin)
		sum += imag(harmonic) / float64(k)
	}
	return sum
}
