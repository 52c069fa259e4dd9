package bpsk

import (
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
