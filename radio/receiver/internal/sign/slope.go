package sign

import (
	"birdwatch/radio/dsp"
	"birdwatch/radio/modem"
	"birdwatch/radio/modem/afsk"
)

// envelopeHz is the rate at which the envelope is taken.
const envelopeHz = 9600

// Slope finds AFSK over FM in the audio of a sideband receiver. The carrier swings
// in and out of that receiver's filter, so the tones are in the envelope. Only a
// strong signal decodes this way, but a frame that does is proof.
type Slope struct {
	band     *dsp.Downconverter
	base     []complex64
	envelope []float32
	modem    modem.Demodulator
	heard    bool
}

// NewSlope returns a finder.
func NewSlope(rateHz int) *Slope {
	demodulator, _ := afsk.New(modem.Options{RateHz: envelopeHz, NoRepair: true}) // that rate carries the mode
	return &Slope{band: dsp.NewDownconverter(rateHz, envelopeHz, 1600, 1400, 1800), modem: demodulator}
}

// Listen takes the next samples.
func (s *Slope) Listen(samples []float32) {
	s.base = s.band.Process(s.base[:0], samples)
	s.envelope = s.envelope[:0]
	for _, z := range s.base {
		s.envelope = append(s.envelope, dsp.Abs(z))
	}
	if len(s.modem.Process(s.envelope)) > 0 {
		s.heard = true
	}
}

// Finish ends the stream, and reports whether it held a frame.
func (s *Slope) Finish() bool { return s.heard || len(s.modem.Flush()) > 0 }
