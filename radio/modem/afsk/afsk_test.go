package afsk

import (
	"strings"
	"testing"

	"birdwatch/assets/testenv"
	"birdwatch/radio/dsp"
	"birdwatch/radio/modem/internal/packet/packettest"
)

const testRateHz = 8000

// families gives the tones that go with a baud rate.
var families = map[string]func(actualBaud float64) tones{
	"usual":          func(float64) tones { return usualTones },
	"scaled":         func(b float64) tones { return tones{space: b * spaceHz / baud, mark: b} },
	"once and twice": func(b float64) tones { return tones{space: 2 * b, mark: b} },
}

// fairDB is where nearly every frame arrives. Tones a whole baud rate apart are
// in phase again after every bit, so that a bit's neighbours say less about it.
var fairDB = map[string]float64{"usual": 9, "scaled": 9, "once and twice": 11}

func send(levels []byte, actualBaud float64, hz tones) []float32 {
	audio := make([]float32, int(float64(len(levels))*testRateHz/actualBaud))
	var turns float64 // at the start of the bit
	bit := 0
	for i := range audio {
		bits := float64(i) * actualBaud / testRateHz
		if int(bits) > bit {
			turns += hz[levels[bit]] / actualBaud
			bit++
		}
		audio[i] = imag(dsp.Phasor(turns + hz[levels[bit]]*(bits-float64(bit))/actualBaud))
	}
	return audio
}

// rig has stations from 1140 to 1260 baud, with every family of tones.
func rig() packettest.Rig {
	return packettest.Rig{
		Baud:   baud,
		RateHz: testRateHz,
		New:    New,
		Levels: packettest.HDLC(false),
		Send: func(levels []byte, s packettest.Sender) []float32 {
			family := "usual"
			switch {
			case s.Tuning > 0.5:
				family = "scaled"
			case s.Tuning < -0.5:
				family = "once and twice"
			}
			actualBaud := baud + 60*s.Clock
			return send(levels, actualBaud, families[family](actualBaud))
		},
		FairDB: 9,
	}
}

// fixedRig has one station.
func fixedRig(actualBaud float64, hz tones) packettest.Rig {
	r := rig()
	r.Baud = int(actualBaud)
	r.Send = func(levels []byte, _ packettest.Sender) []float32 { return send(levels, actualBaud, hz) }
	return r
}

func TestFramesWithHardlyAnyLeadIn(t *testing.T) {
	rig().CheckShortLeadIns(t, false, 0.9, 1, 2, 4)
	rig().CheckShortLeadIns(t, true, 0.75, 2, 1)
}

func TestAWrongClockCostsLittle(t *testing.T) {
	for name, family := range families {
		for _, actualBaud := range []float64{1125, 1165, 1260} {
			r := fixedRig(actualBaud, family(actualBaud))
			scene := packettest.Scene{Setting: packettest.Noise, Bursts: 10, Lead: 24, EbN0DB: fairDB[name]}
			audio, sent := r.Play(scene)
			right, wrong := r.Hear(audio).Score(sent)
			if right < 8 || wrong > 0 {
				t.Errorf("%.0f baud, %s tones: %d right and %d wrong of %d", actualBaud, name, right, wrong, len(sent))
			}
		}
	}
}

func TestAWeakBurstCountsOnce(t *testing.T) { rig().CheckCountsOnce(t, 6.3) }

func TestLockGoesWithTheSignal(t *testing.T) { rig().CheckLock(t, 0.5) }

func TestRecordings(t *testing.T) {
	for name, frames := range map[string]int{
		"field/swiatowid_first_frame.wav": 2,
		"field/afsk_1145.wav":             10,
		"packet/ao27.wav":                 3,
		"packet/tanusha3_pm.wav":          1,
	} {
		rig().CheckFile(t, testenv.Data(t, name), frames)
	}
}

func TestDireWolfsFramesCountAsGoodAndNothingElse(t *testing.T) {
	for _, options := range []string{
		"-r 48000",
		"-r 22050 -b 1125 -m 1200 -s 2200",
		"-r 22050 -b 1130 -m 1130 -s 2260",
		"-r 22050 -b 1260 -m 1260 -s 2310",
	} {
		rig().CheckFile(t, packettest.DireWolf(t, strings.Fields(options)...), 4)
	}
}

func TestOtherModesCountAsNothing(t *testing.T) {
	for _, path := range []string{
		testenv.Data(t, "cw/co58_xi-v.wav"),
		testenv.Data(t, "sstv/robot36_hb100jam.wav"),
		testenv.Data(t, "packet/itasat1.wav"),
		packettest.DireWolf(t, "-r", "8000", "-B", "300"),
	} {
		rig().CheckFile(t, path, 0)
	}
}
