package packettest

import (
	"math"
	"math/rand/v2"
	"testing"

	"birdwatch/radio/dsp"
)

// Setting is what lies before and after a burst.
type Setting string

// The settings.
const (
	Silence   Setting = "silence"
	Noise     Setting = "noise"
	Squelch   Setting = "an open squelch"
	Neighbour Setting = "other bursts"
)

// Settings lists them all.
var Settings = []Setting{Silence, Noise, Squelch, Neighbour}

// Scene is a run of bursts from different stations, each with one frame. The first starts with the audio.
type Scene struct {
	Setting      Setting
	Bursts, Lead int
	// Malformed frames have no addresses.
	Malformed bool
	EbN0DB    float64
	Seed      uint64
}

// Play returns a scene's audio and its frames.
func (r Rig) Play(scene Scene) (audio []float32, sent [][]byte) {
	rng := rand.New(rand.NewPCG(scene.Seed, uint64(scene.Lead)))
	for range scene.Bursts {
		frame := Frame(rng, 20+rng.IntN(60))
		if scene.Malformed {
			copy(frame, "\x11\x22\x31 no address")
		}
		sent = append(sent, frame)
		sender := Sender{Clock: 2*rng.Float64() - 1, Tuning: 2*rng.Float64() - 1}
		burst, sigma := r.Burst(rng, r.Levels(frame, scene.Lead), sender, scene.EbN0DB)
		gain := float32(1)
		var gap []float32
		switch scene.Setting {
		case Silence:
			gap = r.Gap(rng, 400, 0)
		case Noise:
			gap = r.Gap(rng, 400, sigma)
		case Squelch:
			// Even in the signal's own band, this is 10 dB louder than the signal.
			gap = r.Gap(rng, 400, sigma*math.Pow(10, (scene.EbN0DB+10)/20))
		case Neighbour:
			gain = float32(math.Pow(10, rng.Float64()-1))
			gap = r.Gap(rng, 2, 0)
		}
		for _, v := range burst {
			audio = append(audio, gain*v)
		}
		audio = append(audio, gap...)
	}
	return audio, sent
}

// CheckShortLeadIns requires a share of the frames behind each of some lead-ins, in every setting, and no wrong one.
func (r Rig) CheckShortLeadIns(t *testing.T, malformed bool, share float64, leads ...int) {
	t.Helper()
	bursts := 12
	if testing.Short() {
		leads = leads[:1]
	}
	for _, setting := range Settings {
		total := 0
		for _, lead := range leads {
			scene := Scene{Setting: setting, Bursts: bursts, Lead: lead, Malformed: malformed, EbN0DB: r.FairDB + 8}
			audio, sent := r.Play(scene)
			result := r.Hear(audio)
			right, wrong := result.Score(sent)
			total += right
			if wrong > 0 || right+result.Status.Counts.Failed > bursts {
				t.Errorf("%+v: %d right, %d wrong, %+v", scene, right, wrong, result.Status.Counts)
			}
		}
		if float64(total) < share*float64(bursts*len(leads)) {
			t.Errorf("amid %s: %d of %d frames", setting, total, bursts*len(leads))
		}
	}
}

// CheckCountsOnce requires that bursts near the threshold count once each, and that each failure says where it lay.
func (r Rig) CheckCountsOnce(t *testing.T, weakDB float64) {
	t.Helper()
	const bursts = 20
	rng := rand.New(rand.NewPCG(1, 1))
	var audio []float32
	var endsS []float64
	for range bursts {
		burst, sigma := r.Burst(rng, r.Levels(Frame(rng, 80), 40), Sender{}, weakDB)
		audio = append(audio, r.Gap(rng, 400, sigma)...)
		audio = append(audio, burst...)
		endsS = append(endsS, float64(len(audio))/float64(r.RateHz))
	}
	result := r.Hear(audio)
	counts := result.Status.Counts
	if counts.Failed < bursts/4 || counts.Syncs < bursts*9/10 || len(result.Status.Failures) != counts.Failed {
		t.Errorf("%d bursts count as %+v, with %d spans", bursts, counts, len(result.Status.Failures))
	}
	var startsS []float64
	for _, f := range result.Frames {
		startsS = append(startsS, f.Signal.Offset.Seconds())
	}
	for _, span := range result.Status.Failures {
		startsS = append(startsS, span.From.Seconds())
	}
	lastEndS := 0.0
	for _, endS := range endsS {
		times := 0
		for _, startS := range startsS {
			if startS > lastEndS && startS <= endS {
				times++
			}
		}
		if times > 1 {
			t.Errorf("the burst that ends at %.2f s counts %d times", endS, times)
		}
		lastEndS = endS
	}
}

// Nuisances returns sounds that are no signal, by name, each lasting some symbols.
func (r Rig) Nuisances(symbols int, seed uint64) map[string][]float32 {
	sound := func(sigma float64, sample func(timeS float64, noise float32) float64) []float32 {
		audio := make([]float32, symbols*r.RateHz/r.Baud)
		dsp.NewNoise(seed).Add(audio, sigma)
		for i, noise := range audio {
			audio[i] = float32(sample(float64(i)/float64(r.RateHz), noise))
		}
		return audio
	}
	var rumble, muffled float64
	return map[string][]float32{
		"silence":     sound(0, func(float64, float32) float64 { return 0 }),
		"white noise": sound(0.5, func(_ float64, noise float32) float64 { return float64(noise) }),
		"rumble": sound(0.1, func(_ float64, noise float32) float64 {
			rumble = 0.98*rumble + float64(noise)
			return rumble
		}),
		"clipped noise": sound(2, func(_ float64, noise float32) float64 {
			muffled = 0.6*muffled + 4*float64(noise)
			return max(-1, min(1, muffled))
		}),
		"a tone": sound(0.01, func(timeS float64, noise float32) float64 {
			return math.Sin(2*math.Pi*1530*timeS) + float64(noise)
		}),
		"hum": sound(0.001, func(timeS float64, noise float32) float64 {
			sum := float64(noise)
			for k := 1.0; k <= 6; k++ {
				sum += math.Sin(2*math.Pi*50*k*timeS+k) / k
			}
			return sum
		}),
	}
}

// CheckLock requires a lock on a burst, which goes out within a time whatever follows. What follows counts as nothing.
func (r Rig) CheckLock(t *testing.T, withinS float64) {
	t.Helper()
	rng := rand.New(rand.NewPCG(2, 2))
	burst, _ := r.Burst(rng, r.Levels(Frame(rng, 200), 40), Sender{}, r.FairDB+8)
	endS := float64(len(burst)) / float64(r.RateHz)
	for name, sound := range r.Nuisances(int(2*withinS*float64(r.Baud))+1000, 3) {
		result := r.Hear(append(burst[:len(burst):len(burst)], sound...))
		if result.LockedS < endS/2 || result.LastLockS > endS+withinS {
			t.Errorf("a burst of %.2f s, then %s: locked for %.2f s, until %.2f s",
				endS, name, result.LockedS, result.LastLockS)
		}
		if counts := result.Status.Counts; counts.Good != 1 || counts.Syncs != 1 {
			t.Errorf("a burst, then %s, counts as %+v", name, counts)
		}
		alone := r.Hear(sound)
		if alone.LockedS > 0 || alone.Status.Counts.Syncs > 0 {
			t.Errorf("%s: locked for %.2f s, %+v", name, alone.LockedS, alone.Status.Counts)
		}
	}
}
