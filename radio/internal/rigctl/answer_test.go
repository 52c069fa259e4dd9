package rigctl

import (
	"bufio"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"unicode"
)

func read(answer string, count int) ([]float64, error) {
	lines, err := readAnswer(bufio.NewReader(strings.NewReader(answer)), count)
	if err != nil {
		return nil, err
	}
	return parseNumbers(lines)
}

func TestNumbersAreReadInAnyLocaleAndLineEnding(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 500 {
		want := []float64{float64(random.Int64N(2e10)), float64(random.IntN(2880)-1440) / 4}
		answer := fmt.Sprintf("%.*f\n%.2f\n", random.IntN(7), want[0], want[1])
		answer = strings.ReplaceAll(answer, ".", []string{".", ","}[random.IntN(2)])
		answer = strings.ReplaceAll(answer, "\n", []string{"\n", "\r\n"}[random.IntN(2)])
		if got, err := read(answer, 2); err != nil || !slices.Equal(got, want) {
			t.Fatalf("%q gave %v, %v", answer, got, err)
		}
	}
}

func FuzzAnswers(f *testing.F) {
	for _, seed := range []string{
		"RPRT 0\n", "RPRT -8\n", "180,5\r\n45.0\n", "10489750000\n", "nan\n0\n",
		"1\n-inf\n", "1e300\n0\n", "RPRT \x1b[2J\n", "",
	} {
		f.Add(seed, uint8(2))
	}
	f.Fuzz(func(t *testing.T, answer string, count uint8) {
		numbers, err := read(answer, int(count%3))
		unsafeToShow := err != nil && strings.ContainsFunc(err.Error(), unicode.IsControl)
		if unsafeToShow || err == nil && len(numbers) < int(count%3) {
			t.Errorf("got %v, %q", numbers, err)
		}
		for _, n := range numbers {
			if !(math.Abs(n) < math.MaxInt64) {
				t.Errorf("%g is no frequency or angle", n)
			}
		}
	})
}
