package modes

import (
	"bufio"
	"bytes"
	"encoding/hex"
	"fmt"
	"image"
	"image/color"
	"image/png"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"birdwatch/assets/testenv"
	"birdwatch/decode/ax25"
	"birdwatch/decode/catalog"
	"birdwatch/decode/hades"
	"birdwatch/decode/p3"
	"birdwatch/decode/telemetry"
	"birdwatch/radio/audio"
	"birdwatch/radio/dsp"
	"birdwatch/radio/modem"
)

func sample(mode telemetry.Mode) []byte {
	switch catalog.FramingOf(mode) {
	case catalog.FramingP3:
		return p3.Page("K TEST")
	case catalog.FramingHADES:
		return hades.Board{Call: "N0CALL", Placement: "8/8/8/3k4/8/8/8/4K3"}.Packet()
	case "":
		return []byte("CQ DE N0CALL 73")
	}
	if mode == telemetry.ModeFUNcube {
		return p3.Page("K TEST")[:256]
	}
	return ax25.Beacon(ax25.Address{Call: "N0CALL"}, ax25.Address{Call: "TEST"}, []byte("The \xFF\x7E quick brown fox jumps over the lazy dog"))
}

// hear runs a demodulator over audio cut into chunks of a size.
func hear(row Row, samples []float32, rateHz, chunk int) (frames []telemetry.Frame) {
	d := testenv.Must(row.New(modem.Options{RateHz: rateHz}))
	for part := range slices.Chunk(samples, chunk) {
		frames = append(frames, d.Process(part)...)
	}
	return append(frames, d.Flush()...)
}

func burst(row Row, w modem.Waveform, frames ...[]byte) []float32 {
	quiet := make([]float32, w.RateHz*3/10+7)
	return slices.Concat(quiet, testenv.Must(row.Modulate(frames, w)), quiet)
}

func TestEveryModeAtAnyRateInAnyChunksAndEitherPolarity(t *testing.T) {
	for _, row := range slices.DeleteFunc(All(), func(r Row) bool { return r.Mode == telemetry.ModeRobot36 }) {
		for i, rateHz := range []int{row.MinRateHz * 4 / 3, 44100} {
			t.Run(fmt.Sprint(row.Mode, "/", rateHz), func(t *testing.T) {
				t.Parallel()
				want := sample(row.Mode)
				samples := burst(row, modem.Waveform{RateHz: rateHz, Scrambled: i == 1}, want)
				for n := range samples {
					samples[n] *= float32(1 - 2*i)
				}
				dsp.NewNoise(1).Add(samples, 0.01*float64(i)) // the first has none, which is a case of its own
				got := hear(row, samples, rateHz, 1<<20)
				if len(got) != 1 || !bytes.Equal(got[0].Bytes, want) || got[0].Check == telemetry.CheckRepaired {
					t.Fatalf("got %+v", got)
				}
				if again := hear(row, samples, rateHz, 37); !reflect.DeepEqual(again, got) {
					t.Errorf("small chunks gave %+v", again)
				}
			})
		}
	}
}

func TestATooLowRateIsRefused(t *testing.T) {
	_, err := testenv.Must(Find(telemetry.ModeFSK9600)).New(modem.Options{RateHz: 8000})
	testenv.Refuses(t, err, "cannot carry fsk9600", "16000")
}

func TestCarrierAndSidebandAreFound(t *testing.T) {
	for mode, waves := range map[telemetry.Mode][]modem.Waveform{
		telemetry.ModeP3:       {{CarrierHz: 500, DriftHzPerS: 6}, {CarrierHz: 2700, DriftHzPerS: -15}},
		telemetry.ModeBPSK1200: {{CarrierHz: 1000, DriftHzPerS: 120}, {CarrierHz: 2300}},
		telemetry.ModeHADES50:  {{CarrierHz: 900, DriftHzPerS: 25}, {CarrierHz: 2400, ShiftHz: -1100, DriftHzPerS: -25}},
		telemetry.ModeCW:       {{CarrierHz: 400, DriftHzPerS: 20}, {CarrierHz: 2600}},
	} {
		for _, w := range waves {
			w.RateHz = 8000
			row := testenv.Must(Find(mode))
			samples := burst(row, w, sample(mode))
			dsp.NewNoise(2).Add(samples, 0.2)
			if got := hear(row, samples, w.RateHz, 4096); len(got) != 1 || !bytes.Equal(got[0].Bytes, sample(mode)) || math.Abs(got[0].Signal.CarrierHz-w.CarrierHz) > 250 {
				t.Errorf("%s %+v gave %d frames", mode, w, len(got))
			}
		}
	}
}

func TestAFalseSyncNeverSwallowsThePacketBehindIt(t *testing.T) {
	row := testenv.Must(Find(telemetry.ModeHADES50))
	long := burst(row, modem.Waveform{RateHz: 8000}, append([]byte{0x67}, make([]byte, 132)...))
	samples := slices.Concat(long[:3*8000], burst(row, modem.Waveform{RateHz: 8000}, sample(row.Mode)))
	if got := hear(row, samples, 8000, 4096); len(got) != 1 || !bytes.Equal(got[0].Bytes, sample(row.Mode)) {
		t.Errorf("got %+v", got)
	}
}

func TestNoiseAloneGivesNoFramesAndHardlyASync(t *testing.T) {
	samples := make([]float32, 48000*map[bool]int{false: 30, true: 3}[testing.Short()])
	dsp.NewNoise(3).Add(samples, 0.1)
	for _, row := range All() {
		d := testenv.Must(row.New(modem.Options{RateHz: 48000}))
		if frames, s := d.Process(samples), d.Status(); len(frames) > 0 || s.Locked || s.Counts.Syncs > 1 {
			t.Errorf("%s: %d frames, %+v, locked %v", row.Mode, len(frames), s.Counts, s.Locked)
		}
	}
}

func recording(t *testing.T, name string) (samples []float32, rateHz int) {
	t.Helper()
	r := testenv.Must(audio.Open(t.Context(), bufio.NewReader(bytes.NewReader(testenv.ReadData(t, name))), 0))
	for {
		more, err := r.Read()
		if err != nil {
			return samples, r.RateHz
		}
		samples = append(samples, more...)
	}
}

func hexOf(frames []telemetry.Frame) (all []string) {
	for _, f := range frames {
		all = append(all, hex.EncodeToString(f.Bytes))
	}
	return all
}

func TestRealRecordings(t *testing.T) {
	var corpus []struct {
		File   string
		Mode   telemetry.Mode
		Frames []string
	}
	testenv.ReadJSON(t, "packet/corpus.json", &corpus)
	for _, r := range corpus {
		samples, rateHz := recording(t, "packet/"+r.File)
		got := hexOf(hear(testenv.Must(Find(r.Mode)), samples, rateHz, 4096))
		for _, want := range r.Frames {
			if i := slices.Index(got, want); i < 0 {
				t.Errorf("%s lacks %.40s", r.File, want)
			} else {
				got = slices.Delete(got, i, i+1)
			}
		}
	}
	samples, rateHz := recording(t, "phase3/qo100_beacon_8k.wav")
	want := strings.Fields(strings.ToLower(string(testenv.ReadData(t, "phase3/qo100_beacon_8k.hex"))))
	if got := hexOf(hear(testenv.Must(Find(telemetry.ModeP3)), samples, rateHz, 4096)); !slices.EqualFunc(want, got, strings.HasPrefix) {
		t.Errorf("QO-100 gave %d frames of %d", len(got), len(want))
	}
}

func TestRealMorse(t *testing.T) {
	for name, phrase := range map[string]string{"cw/co58_xi-v.wav": "EVERYBODY-S-HEART-IS-ONE", "cw/xw2a.mp3": "CAMSAT CAMSAT"} {
		samples, rateHz := recording(t, name)
		var got []byte
		for _, f := range hear(testenv.Must(Find(telemetry.ModeCW)), samples, rateHz, 4096) {
			got = append(got, f.Bytes...)
		}
		if !bytes.Contains(got, []byte(phrase)) {
			t.Errorf("%s reads %s", name, got)
		}
	}
}

// difference returns the mean difference in brightness, of 255, between rows of one picture and those of another from a row on.
func difference(a, b []byte, rows, fromRow int) (mean float64) {
	first, second := testenv.Must(png.Decode(bytes.NewReader(a))), testenv.Must(png.Decode(bytes.NewReader(b)))
	grey := func(picture image.Image, x, y int) float64 {
		r, _, _, _ := color.GrayModel.Convert(picture.At(x, y)).RGBA()
		return float64(r) / 257
	}
	for i := range rows * 320 {
		mean += math.Abs(grey(first, i%320, i/320)-grey(second, i%320, i/320+fromRow)) / float64(rows*320)
	}
	return mean
}

func TestRobot36(t *testing.T) {
	row, peer := testenv.Must(Find(telemetry.ModeRobot36)), testenv.ReadData(t, "sstv/robot36_hb100jam.peer.png")
	theirs, theirRateHz := recording(t, "sstv/robot36_hb100jam.wav")
	slanted := burst(row, modem.Waveform{RateHz: 8040, CarrierHz: 2010, DriftHzPerS: -2}, peer)
	dsp.NewNoise(4).Add(slanted, 0.03)
	faded := slices.Clone(slanted)
	clear(faded[15*8000 : 22*8000])
	const late = 100 // lines
	for name, c := range map[string]struct {
		samples               []float32
		rateHz, rows, fromRow int
	}{
		"another program's": {theirs, theirRateHz, 240, 0}, "slanted and off tune": {slanted, 8000, 240, 0}, "faded": {faded, 8000, 80, 0},
		"joined late": {slanted[(1210+late*150-20)*8040/1000:], 8000, 130, late},
	} {
		got := hear(row, c.samples, c.rateHz, 4096)
		if len(got) != 1 {
			t.Fatalf("%s: %d pictures", name, len(got))
		}
		if d := difference(got[0].Bytes, peer, c.rows, c.fromRow); d > 20 {
			t.Errorf("%s: differs by %.1f", name, d)
		}
	}
}

func FuzzDemodulators(f *testing.F) {
	f.Add([]byte("\x00\x7F\x80\x01"), uint8(0), uint16(700))
	f.Fuzz(func(t *testing.T, pattern []byte, mode uint8, repeats uint16) {
		row := table[int(mode)%len(table)]
		var samples []float32
		for _, b := range bytes.Repeat(pattern[:min(len(pattern), 4000)], int(repeats)%(1+100_000/(1+len(pattern)))) {
			samples = append(samples, float32(int8(b))/128)
		}
		for _, frame := range hear(row, samples, row.MinRateHz, 999) {
			if len(frame.Bytes) == 0 || frame.Signal == nil {
				t.Errorf("gave %+v", frame)
			}
		}
	})
}
