package bpsk

import (
	"bytes"
	"math/rand/v2"
	"testing"

	"birdwatch/assets/testenv"
	"birdwatch/radio/modem"
	"birdwatch/radio/modem/internal/packet/packettest"
	"birdwatch/radio/modem/internal/stream"
)

// rig has stations whose clocks are up to 0.5 % out, and whose carriers are off by up to a sixth of the baud rate.
func rig(m Modem, scrambled bool) packettest.Rig {
	rateHz := m.MinRateHz * 3 / 2
	baud := float64(m.Baud)
	return packettest.Rig{
		Baud:   m.Baud,
		RateHz: rateHz,
		New:    m.New,
		Levels: packettest.HDLC(scrambled),
		Send: func(levels []byte, s packettest.Sender) []float32 {
			baseband := stream.Shape(levels, stream.RootRaisedCosine(0.5), baud*(1+s.Clock/200), rateHz)
			return stream.Upconvert(baseband, modem.Waveform{RateHz: rateHz}, m.CentreHz+s.Tuning*baud/6)
		},
		FairDB: 8,
	}
}

func TestFramesWithHardlyAnyLeadIn(t *testing.T) {
	rig(Baud1200, false).CheckShortLeadIns(t, false, 0.9, 1, 2)
	rig(Baud1200, false).CheckShortLeadIns(t, true, 0.75, 2)
	rig(Baud9600, true).CheckShortLeadIns(t, false, 0.9, 1, 4)
}

func TestAWeakBurstCountsOnce(t *testing.T) {
	rig(Baud1200, false).CheckCountsOnce(t, 5.2)
	rig(Baud9600, true).CheckCountsOnce(t, 5.2)
}

func TestLockGoesWithTheSignal(t *testing.T) {
	rig(Baud1200, false).CheckLock(t, 0.9)
	rig(Baud9600, true).CheckLock(t, 0.2)
}

func TestOtherModesCountAsNothing(t *testing.T) {
	for _, path := range []string{
		testenv.Data(t, "cw/co58_xi-v.wav"),
		testenv.Data(t, "phase3/qo100_beacon_8k.wav"),
		testenv.Data(t, "packet/ao73.wav"),
		packettest.DireWolf(t, "-r", "22050"),
	} {
		rig(Baud1200, false).CheckFile(t, path, 0)
	}
}

// Through the wrong descrambler a repeated byte reads as callsigns, and ones leave the clock little to go by.
func TestRepeatedBytesMakeNoFalseFrameAndLoseNone(t *testing.T) {
	r := rig(Baud1200, false)
	rng := rand.New(rand.NewPCG(1, 2))
	var audio []float32
	var sent [][]byte
	for fill := 0; fill < 256; fill += 5 {
		frame := append(packettest.Frame(rng, 20), bytes.Repeat([]byte{byte(fill)}, 50)...)
		burst, sigma := r.Burst(rng, r.Levels(frame, 24), packettest.Sender{}, 20)
		audio = append(audio, burst...)
		audio = append(audio, r.Gap(rng, 150, sigma)...)
		sent = append(sent, frame)
	}
	result := r.Hear(audio)
	right, wrong := result.Score(sent)
	if right != len(sent) || wrong > 0 || result.Status.Counts.Failed > 0 {
		t.Errorf("of %d, %d right and %d wrong: %+v", len(sent), right, wrong, result.Status.Counts)
	}
}
