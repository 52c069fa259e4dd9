package sign

import "birdwatch/radio/dsp"

const (
	// envelopeHz is the rate at which the envelope is taken, and partSamples give it a resolution of 200 Hz.
	envelopeHz, partSamples = 9600, 48
	markHz                  = 1200
	// besideHz from the mark tone lie the beats of Phase 3's Manchester code, which has one at 1200 Hz too.
	besideHz = 400
	// leastProminence is the mark tone's power in the envelope over that beside it. Noise gives 0.7.
	leastProminence = 2
	// leastDepth is its power over that of the envelope's mean, and leastParts are a short packet's worth.
	leastDepth, leastParts = 0.005, 100
)

// Slope finds AFSK over FM in the audio of a sideband receiver. The carrier swings
// in and out of that receiver's filter, which puts the mark tone in the envelope.
// From an FM receiver the same signal has a level envelope.
type Slope struct {
	band     *dsp.Downconverter
	base     []complex64
	envelope []complex64
	parts    int
	// The envelope's power at 0 Hz, under the mark tone, at it and over it.
	mean, under, mark, over float64
}

// NewSlope returns a finder.
func NewSlope(rateHz int) *Slope {
	const centreHz, passHz, stopHz = 1600, 1400, 1800
	return &Slope{band: dsp.NewDownconverter(rateHz, envelopeHz, centreHz, passHz, stopHz)}
}

// Listen takes the next samples.
func (s *Slope) Listen(samples []float32) {
	s.base = s.band.Process(s.base[:0], samples)
	for _, z := range s.base {
		s.envelope = append(s.envelope, complex(dsp.Power(z), 0))
		if len(s.envelope) < partSamples {
			continue
		}
		s.mean += s.powerAt(0)
		s.under += s.powerAt(markHz - besideHz)
		s.mark += s.powerAt(markHz)
		s.over += s.powerAt(markHz + besideHz)
		s.parts++
		s.envelope = s.envelope[:0]
	}
}

func (s *Slope) powerAt(hz float64) float64 {
	return float64(dsp.Power(dsp.Tone(s.envelope, hz/envelopeHz)))
}

// Heard reports whether the audio so far is such a signal.
func (s *Slope) Heard() bool {
	return s.parts >= leastParts && s.mark > leastProminence*max(s.under, s.over) && s.mark > leastDepth*s.mean
}
