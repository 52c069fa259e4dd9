package fsk

import (
	"bytes"
	"slices"
	"testing"

	"birdwatch/assets/testenv"
	"birdwatch/decode/cc1100"
	"birdwatch/decode/fec"
	"birdwatch/radio/modem/internal/packet/packettest"
	"birdwatch/radio/modem/internal/stream"
)

// rig has stations whose clocks are up to 1 % out, and whose carriers are off by up to half the deviation.
func rig(m Modem) packettest.Rig {
	rateHz := max(8000, 4*m.Baud)
	return packettest.Rig{
		Baud:   m.Baud,
		RateHz: rateHz,
		New:    m.New,
		Levels: packettest.HDLC(!m.manchester),
		Send: func(levels []byte, s packettest.Sender) []float32 {
			audio := stream.Shape(levels, pulse(m.manchester), float64(m.Baud)*(1+s.Clock/100), rateHz)
			for i := range audio {
				audio[i] += float32(s.Tuning / 2)
			}
			return audio
		},
		FairDB: 8,
	}
}

func chipRig() packettest.Rig {
	r := rig(Baud9600)
	r.New = NewCC1100
	r.Levels = func(frame []byte, lead int) []byte {
		body := testenv.Must(cc1100.Encode(frame, cc1100.Options{Whitened: true}))
		sync := []byte{cc1100.Sync >> 8, cc1100.Sync & 0xFF}
		return fec.Unpack(slices.Concat(bytes.Repeat([]byte{0xAA}, lead), sync, body))
	}
	return r
}

func TestFramesWithHardlyAnyLeadIn(t *testing.T) {
	for _, m := range []Modem{Baud9600, Manchester} {
		t.Run(string(m.Mode), func(t *testing.T) { rig(m).CheckShortLeadIns(t, false, 0.9, 1, 2, 4) })
	}
	t.Run("other speeds", func(t *testing.T) {
		rig(Baud4800).CheckShortLeadIns(t, false, 0.8, 1)
		rig(Baud19200).CheckShortLeadIns(t, false, 0.8, 1)
	})
	t.Run("cc1100", func(t *testing.T) { chipRig().CheckShortLeadIns(t, false, 0.9, 2, 4) })
}

func TestFramesWithHardlyAnyLeadInAndNoAddresses(t *testing.T) {
	rig(Baud9600).CheckShortLeadIns(t, true, 0.75, 2, 3, 4)
	rig(Manchester).CheckShortLeadIns(t, true, 0.75, 2, 1)
}

func TestAWeakBurstCountsOnce(t *testing.T) {
	rig(Baud9600).CheckCountsOnce(t, 5.3)
	rig(Manchester).CheckCountsOnce(t, 5.5)
	chipRig().CheckCountsOnce(t, 6.5)
}

func TestLockGoesWithTheSignal(t *testing.T) {
	rig(Baud9600).CheckLock(t, 0.2)
	rig(Manchester).CheckLock(t, 0.9)
	chipRig().CheckLock(t, 0.2)
}

func TestRecordings(t *testing.T) {
	rig(Baud9600).CheckFile(t, testenv.Data(t, "field/alsat1n.wav"), 1)
	rig(Baud9600).CheckFile(t, testenv.Data(t, "field/fsk9600_four_flags.wav"), 10)
}

func TestDireWolfsFramesCountAtTheirOwnSpeedAlone(t *testing.T) {
	path := packettest.DireWolf(t, "-r", "48000", "-B", "9600")
	rig(Baud9600).CheckFile(t, path, 4)
	for _, other := range []packettest.Rig{rig(Baud4800), rig(Baud19200), rig(Manchester), chipRig()} {
		other.CheckFile(t, path, 0)
	}
	rig(Manchester).CheckFile(t, packettest.DireWolf(t, "-r", "22050"), 0)
}
