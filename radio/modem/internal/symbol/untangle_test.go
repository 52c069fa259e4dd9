package symbol

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestUntangleMendsWhatNeighboursSpoil(t *testing.T) {
	const count = 20_000
	for name, c := range map[string]struct{ before, after, mostLeft float64 }{
		"no spill": {0, 0, 1.1}, "both sides": {0.15, 0.15, 0.5}, "an echo": {-0.3, 0, 0.5},
	} {
		random := rand.New(rand.NewPCG(1, 2))
		sent, soft := make([]float64, count+2), make([]float32, count)
		for i := range sent {
			sent[i] = float64(2*random.IntN(2) - 1)
		}
		for i := range soft {
			soft[i] = float32(sent[i+1] + c.before*sent[i] + c.after*sent[i+2] + 0.33*random.NormFloat64())
		}
		wrong := func() (n float64) {
			for i, v := range soft {
				n += math.Abs(math.Copysign(1, float64(v))-sent[i+1]) / 2
			}
			return n
		}
		before := wrong()
		if Untangle(soft); before == 0 || wrong() > c.mostLeft*before {
			t.Errorf("%s: %.0f errors became %.0f", name, before, wrong())
		}
	}
}

func TestUntangleLeavesSilenceAndSteadyLevelsAlone(t *testing.T) {
	for _, want := range [][]float32{nil, {2}, {0, 0, 0, 0}, {2, 2, 2, 2}, {2, -2, 2, -2}} {
		got := slices.Clone(want)
		if Untangle(got); !slices.Equal(got, want) {
			t.Errorf("%v became %v", want, got)
		}
	}
}
