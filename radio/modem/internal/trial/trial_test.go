package trial

import (
	"math"
	"testing"
)

func TestShiftedMovesAToneByTheHertzGiven(t *testing.T) {
	tone := Silence(0.5)
	for i := range tone {
		tone[i] = float32(math.Sin(2 * math.Pi * 1000 * float64(i) / RateHz))
	}
	moved := Shifted(tone, func(float64) float64 { return 100 })
	for i := 1000; i < 3000; i++ {
		want := math.Sin(2 * math.Pi * 1100 * float64(i) / RateHz)
		if math.Abs(float64(moved[i])-want) > 0.01 {
			t.Fatalf("sample %d is %g, want %g", i, moved[i], want)
		}
	}
}
