package receiver

import (
	"bufio"
	"bytes"
	"fmt"
	"image"
	"image/png"
	"math"
	"slices"
	"strings"
	"testing"

	"birdwatch/assets/testenv"
	"birdwatch/decode/hades"
	"birdwatch/decode/p3"
	"birdwatch/decode/telemetry"
	"birdwatch/radio/audio"
	"birdwatch/radio/dsp"
	"birdwatch/radio/modem"
	"birdwatch/radio/modem/modes"
	"birdwatch/radio/sim"
)

// transmission returns a short one of a mode, at a third of full scale and without noise.
func transmission(mode telemetry.Mode, w modem.Waveform) []float32 {
	payload := frame
	switch mode {
	case telemetry.ModeP3:
		payload = p3.Page("K TEST")
	case telemetry.ModeFUNcube:
		payload = p3.Page("K TEST")[:256]
	case telemetry.ModeHADES50, telemetry.ModeHADES200, telemetry.ModeHADES800:
		payload = testenv.Must(hades.Move{Call: "N0CALL", Squares: "e2e4"}.Packet())
	case telemetry.ModeCW:
		payload = []byte("CQ DE N0CALL")
	case telemetry.ModeRobot36:
		const firstS = 5
		return signal(mode, w, 0.3, 0, greyScale())[:firstS*w.RateHz]
	}
	return signal(mode, w, 0.3, 0, payload)
}

func greyScale() []byte {
	picture := image.NewGray(image.Rect(0, 0, 256, 1))
	for i := range picture.Pix {
		picture.Pix[i] = byte(i)
	}
	var content bytes.Buffer
	_ = png.Encode(&content, picture) // a buffer cannot fail
	return content.Bytes()
}

func withNoise(samples []float32, sigma float64) []float32 {
	noisy := slices.Clone(samples)
	dsp.NewNoise(7).Add(noisy, sigma)
	return noisy
}

// hear runs a receiver over a whole recording.
func hear(mode telemetry.Mode, opts modem.Options, samples []float32) (*Receiver, []telemetry.Frame) {
	r := testenv.Must(New([]telemetry.Mode{mode}, opts))
	return r, append(r.Process(samples), r.Flush()...)
}

func wantVerdict(t *testing.T, mode telemetry.Mode, rateHz int, samples []float32, phrase string) {
	t.Helper()
	r, frames := hear(mode, modem.Options{RateHz: rateHz}, samples)
	if verdict := r.Verdict(); len(frames) > 0 || !strings.Contains(verdict, phrase) {
		t.Errorf("%s gave %d frames, and its verdict %q should say %q", mode, len(frames), verdict, phrase)
	}
}

func recording(t *testing.T, name string) (samples []float32, rateHz int) {
	t.Helper()
	if strings.HasSuffix(name, ".ogg") {
		testenv.Program(t, "sox", "sox") // Ogg is read through another program
	}
	content := bufio.NewReader(bytes.NewReader(testenv.ReadData(t, name)))
	reader := testenv.Must(audio.Open(t.Context(), content, 0))
	for {
		more, err := reader.Read()
		if err != nil {
			return samples, reader.RateHz
		}
		samples = append(samples, more...)
	}
}

func TestEveryModeIsNamedToEveryOther(t *testing.T) {
	for _, sent := range modes.All() {
		t.Run(string(sent.Mode), func(t *testing.T) {
			t.Parallel()
			audioAt := map[int][]float32{}
			for _, wanted := range modes.All() {
				// Manchester code at 1200 baud is BPSK on a carrier of 1200 Hz, so that modem simply reads it.
				readsIt := sent.Mode == telemetry.ModeManchester && wanted.Mode == telemetry.ModeBPSK1200
				if wanted.Mode == sent.Mode || readsIt || testing.Short() && wanted.Mode != telemetry.ModeAFSK1200 {
					continue
				}
				rate := max(sent.MinRateHz*4/3, wanted.MinRateHz)
				if audioAt[rate] == nil {
					quiet := make([]float32, rate/4)
					burst := transmission(sent.Mode, modem.Waveform{RateHz: rate})
					audioAt[rate] = withNoise(slices.Concat(quiet, burst, quiet), 0.02)
				}
				wantVerdict(t, wanted.Mode, rate, audioAt[rate], fmt.Sprintf("use --mode %s,", sent.Mode))
			}
		})
	}
}

func TestRealMorseAndPicturesAreNamed(t *testing.T) {
	for name, phrase := range map[string]string{
		"cw/co58_xi-v.wav":             "Morse is heard",
		"cw/xw2a.mp3":                  "Morse is heard",
		"sstv/robot36_hb100jam.wav":    "SSTV picture is heard: use --mode robot36",
		"sstv/robot36_offair.mp3":      "SSTV picture is heard: use --mode robot36",
		"sstv/pd120_iss_2020.wav":      "SSTV picture is heard, timed as PD120",
		"sstv/pd120_iss_2024_fade.wav": "SSTV picture is heard, timed as PD120",
		"sstv/pd180_pysstv.flac":       "SSTV picture is heard, timed as PD180",
		"sstv/martin1.ogg":             "SSTV picture is heard, timed as Martin 1",
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			if testing.Short() {
				t.Skip("slow")
			}
			const voiceRateHz, mostS = 8000, 45
			samples, rate := recording(t, name)
			samples = samples[:min(len(samples), mostS*rate)]
			samples = dsp.NewResampler(rate, voiceRateHz, 3000, 4000).Process(nil, samples)
			wantVerdict(t, telemetry.ModeAFSK1200, voiceRateHz, samples, phrase)
		})
	}
}

func TestFaultsOfTheAudioAreNamed(t *testing.T) {
	clipped := withNoise(make([]float32, rateHz), 3)
	for i, v := range clipped {
		clipped[i] = max(-1, min(1, v))
	}
	many := slices.Repeat([][]byte{slices.Concat(frame, frame, frame)}, 4)
	bpsk := telemetry.ModeBPSK1200
	wantVerdict(t, bpsk, rateHz, make([]float32, rateHz), "silent")
	wantVerdict(t, bpsk, rateHz, clipped, "clipping")
	wantVerdict(t, bpsk, rateHz, signal(bpsk, modem.Waveform{}, 0.1, 0.14, many...), "too weak")
	wantVerdict(t, bpsk, rateHz, signal(bpsk, modem.Waveform{CarrierHz: 5000}, 0.3, 0.01, many[0]), "outside the search")
	morse := transmission(telemetry.ModeCW, modem.Waveform{RateHz: 12000, CarrierHz: 4000})
	wantVerdict(t, telemetry.ModeCW, 12000, withNoise(morse, 0.05), "near 4000 Hz is outside the search")
}

func TestAStrongSignalWithHolesIsNotCalledWeak(t *testing.T) {
	const everySamples, lostSamples = 3 * rateHz, rateHz / 250
	pages := slices.Repeat([][]byte{p3.Page("K TEST")}, 3)
	whole := signal(telemetry.ModeP3, modem.Waveform{}, 0.3, 0.05, pages...)
	var holed []float32
	for piece := range slices.Chunk(whole, everySamples) {
		holed = append(holed, piece[min(lostSamples, len(piece)):]...)
	}
	wantVerdict(t, telemetry.ModeP3, rateHz, holed, "damaged, though strong")
}

// sidebandAudio is what an SSB receiver's filter leaves.
func sidebandAudio(samples []float32, rateHz int) []float32 {
	const centreHz = 1500
	var out []float32
	for i, z := range dsp.NewDownconverter(rateHz, rateHz, centreHz, 1100, 1400).Process(nil, samples) {
		out = append(out, real(dsp.Mul(z, dsp.Phasor(centreHz*float64(i)/float64(rateHz)))))
	}
	return out
}

// rumble turns white noise brown, with most of its power under a corner frequency.
func rumble(white []float32, cornerHz float64, rateHz int) []float32 {
	kept := float32(1 - 2*math.Pi*cornerHz/float64(rateHz))
	brown := make([]float32, len(white))
	var level float32
	for i, v := range white {
		level = kept*level + v/50
		brown[i] = level
	}
	return brown
}

func TestNoiseIsCalledNoiseWhateverItsColour(t *testing.T) {
	const rate = 16000
	white := withNoise(make([]float32, 5*rate), 0.1)
	for _, mode := range []telemetry.Mode{telemetry.ModeP3, telemetry.ModeHADES50, telemetry.ModeAFSK1200, telemetry.ModeCW} {
		wantVerdict(t, mode, rate, white, "only noise")
		wantVerdict(t, mode, rate, sidebandAudio(white, rate), "only noise")
		for _, cornerHz := range []float64{1, 10, 40} {
			wantVerdict(t, mode, rate, rumble(white, cornerHz, rate), "only noise")
		}
	}
	wantVerdict(t, telemetry.ModeFSK9600, rate, sidebandAudio(white, rate), "filtered too narrowly")
}

func TestInterferenceAloneIsNamed(t *testing.T) {
	const rate = 12000
	for phrase, interference := range map[string]sim.Interference{
		"(birdie 1350 Hz": {Birdie: sim.Nuisance{Hz: 1350, LevelDB: 10}},
		"(birdie 3900 Hz": {Birdie: sim.Nuisance{Hz: 3900, LevelDB: 10}},
		"(60 Hz hum":      {Hum: sim.Nuisance{Hz: 60, LevelDB: 10}},
		"clicks/s)":       {Clicks: sim.Nuisance{Hz: 20, LevelDB: 25}},
	} {
		samples := withNoise(make([]float32, 5*rate), 0.01)
		sim.NewInterferer(interference, 0, 0.01, rate, 1).Add(samples)
		wantVerdict(t, telemetry.ModeP3, rate, samples, "only interference is heard")
		wantVerdict(t, telemetry.ModeAFSK1200, rate, samples, phrase)
	}
}

// discriminate is an FM receiver 12 kHz wide, tuned to a frequency of some real signal.
func discriminate(radio []float32, centreHz float64) (out []float32) {
	base := dsp.NewDownconverter(rateHz, rateHz, centreHz, 5000, 7000).Process(nil, radio)
	for i := 1; i < len(base); i++ {
		out = append(out, float32(dsp.Arg(dsp.MulConj(base[i], base[i-1])))/8)
	}
	return out
}

func TestASidebandModeThroughAnFMReceiverIsNamed(t *testing.T) {
	const centreHz = 12000
	for _, mode := range []telemetry.Mode{
		telemetry.ModeP3, telemetry.ModeFUNcube, telemetry.ModeBPSK1200,
		telemetry.ModeHADES50, telemetry.ModeHADES200, telemetry.ModeHADES800,
	} {
		burst := transmission(mode, modem.Waveform{RateHz: rateHz, CarrierHz: centreHz + 300})
		radio := withNoise(slices.Repeat(burst, 1+3*rateHz/len(burst))[:3*rateHz], 0.02)
		r, _ := hear(mode, modem.Options{RateHz: rateHz}, discriminate(radio, centreHz))
		if verdict := r.Verdict(); !strings.Contains(verdict, "FM receiver") {
			t.Errorf("%s through a discriminator: %q", mode, verdict)
		}
	}
}

// throughSideband puts tones on an FM carrier, and hears that through a USB receiver tuned some way below it.
func throughSideband(tones []float32, deviationHz, offsetHz float64) (heard []float32) {
	const dialHz, middleHz = 12000, 1500
	peak := float64(slices.Max(tones))
	radio := make([]float32, len(tones))
	turns := 0.0
	for i, v := range tones {
		turns += (dialHz + offsetHz + deviationHz*float64(v)/peak) / rateHz
		radio[i] = 0.3 * float32(math.Cos(2*math.Pi*turns))
	}
	filter := dsp.NewDownconverter(rateHz, rateHz, dialHz+middleHz, 1100, 1400)
	for i, z := range filter.Process(nil, withNoise(radio, 0.01)) {
		heard = append(heard, real(dsp.Mul(z, dsp.Phasor(middleHz*float64(i)/rateHz))))
	}
	return heard
}

// At some tunings the mark tone leaves no beat. The advice must then still point to FM, and name nothing else.
func TestFMThroughASidebandReceiverIsNamed(t *testing.T) {
	tones := transmission(telemetry.ModeAFSK1200, modem.Waveform{RateHz: rateHz})
	tried, named := 0, 0
	for _, deviationHz := range []float64{3000, 4000} {
		for _, offsetHz := range []float64{-1500, -500, 700, 1500} {
			r, _ := hear(telemetry.ModeAFSK1200, modem.Options{RateHz: rateHz}, throughSideband(tones, deviationHz, offsetHz))
			verdict := r.Verdict()
			if !strings.HasSuffix(verdict, "to FM") {
				t.Errorf("deviation %g Hz, %g Hz off: %q", deviationHz, offsetHz, verdict)
			}
			tried++
			if strings.Contains(verdict, "through an SSB receiver") {
				named++
			}
		}
	}
	if 2*named <= tried {
		t.Errorf("named in %d of %d", named, tried)
	}
}
