package audio

import "math"

// mixer makes one channel of several, whichever of them has the signal. It
// weighs each by how far its samples have depended on the ones before, which
// silence, an offset and white noise do not.
type mixer struct {
	channels []channelStats
	// lead is the channel whose polarity is kept. It has to be one with the
	// signal: against a channel of noise, the signal's would change at random.
	lead int
}

type channelStats struct {
	// lag holds the sums of products with the sample one and two before, and cross that with the first channel.
	lag   [2]float64
	cross float64
}

// mix works in place.
func (m *mixer) mix(samples []float32, channels int) []float32 {
	if channels == 1 {
		return samples
	}
	if m.channels == nil {
		m.channels = make([]channelStats, channels)
	}
	var weights [MaxChannels]float64
	total := 0.0
	for c := range m.channels {
		s := &m.channels[c]
		s.add(samples, c, channels)
		weights[c] = s.lag[0]*s.lag[0] + s.lag[1]*s.lag[1] + 1e-100
		total += weights[c]
	}
	for c := range m.channels {
		if weights[c] > 4*weights[m.lead] {
			m.lead = c
		}
	}
	for c, s := range m.channels {
		if reversed := (s.cross < 0) != (m.channels[m.lead].cross < 0); reversed {
			weights[c] = -weights[c] // so that a channel wired the other way round adds
		}
	}
	out := samples[:len(samples)/channels]
	for i := range out {
		sum := 0.0
		for c, v := range samples[i*channels:][:channels] {
			sum += weights[c] * float64(v)
		}
		out[i] = float32(sum / total)
	}
	return out
}

func (s *channelStats) add(samples []float32, channel, channels int) {
	var mean float64
	for i := channel; i < len(samples); i += channels {
		mean += float64(samples[i])
	}
	mean /= float64(len(samples) / channels)
	sum, last := *s, [2]float64{}
	for i := channel; i < len(samples); i += channels {
		v := float64(samples[i]) - mean
		sum.lag[0], sum.lag[1], sum.cross = sum.lag[0]+v*last[0], sum.lag[1]+v*last[1], sum.cross+v*float64(samples[i-channel])
		last = [2]float64{v, last[0]}
	}
	if check := sum.lag[0] + sum.lag[1] + sum.cross; !math.IsNaN(check) && !math.IsInf(check, 0) {
		*s = sum
	}
}
