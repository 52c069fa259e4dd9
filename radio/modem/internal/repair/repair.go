// Package repair mends a frame that just fails its CRC, by trying its least reliable symbols the other way.
package repair

import (
	"cmp"
	"math"
	"slices"
)

const (
	// doubtful symbols give 31 tries.
	doubtful = 5
	// hopeless is the negative log-probability beyond which a try is not made.
	// A wrong frame passes a CRC about once in 2^15 tries, or e^-10.4, so a pass
	// that is made is far likelier to be right than lucky.
	hopeless = 8
)

// Try calls passes with soft changed in each likely way, likeliest first, until
// it says yes. Soft holds log-likelihood ratios; it is left changed only on success.
func Try(soft []float32, passes func() bool) bool {
	var weakest []int
	var surprise float64 // at the frame being right as it stands
	size := func(i int) float64 { return math.Abs(float64(soft[i])) }
	for i := range soft {
		if size(i) > hopeless {
			continue
		}
		if surprise += math.Log1p(math.Exp(-size(i))); surprise > hopeless {
			return false
		}
		weakest = append(weakest, i)
	}
	slices.SortFunc(weakest, func(a, b int) int { return cmp.Compare(size(a), size(b)) })
	weakest = weakest[:min(len(weakest), doubtful)]

	costs, order := make([]float64, 1<<len(weakest)), []int{}
	for mask := 1; mask < len(costs); mask++ {
		for bit, i := range weakest {
			costs[mask] += float64(mask>>bit&1) * size(i)
		}
		if surprise+costs[mask] <= hopeless {
			order = append(order, mask)
		}
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(costs[a], costs[b]) })
	flip := func(mask int) {
		for bit, i := range weakest {
			soft[i] *= float32(1 - 2*(mask>>bit&1))
		}
	}
	for _, mask := range order {
		if flip(mask); passes() {
			return true
		}
		flip(mask)
	}
	return false
}

// Clarity returns the mean magnitude of soft values, and their signal-to-noise
// ratio: that mean squared over their variance. Noise alone gives 1.75.
func Clarity(soft []float32) (mean, ratio float64) {
	var sum, squares float32
	for _, v := range soft {
		sum += math.Float32frombits(math.Float32bits(v) &^ (1 << 31))
		squares += v * v
	}
	n := float64(len(soft))
	mean = float64(sum) / n
	return mean, mean * mean / (max(0, float64(squares)/n-mean*mean) + 1e-4*mean*mean + 1e-40)
}

// Likelihoods appends to out soft values scaled to log-likelihood ratios, taking their noise as Gaussian.
func Likelihoods(out, soft []float32) []float32 {
	mean, ratio := Clarity(soft)
	for _, v := range soft {
		out = append(out, v*float32(2*ratio/(mean+1e-30)))
	}
	return out
}

// Level returns 1 for a positive soft value, and otherwise 0.
func Level(soft float32) byte {
	if soft > 0 {
		return 1
	}
	return 0
}
