package equation

import (
	"math"
	"strings"
	"testing"

	"birdwatch/assets/testenv"
)

var slots = map[string]int{"x": 0}

func TestArithmetic(t *testing.T) {
	for text, want := range map[string]float64{
		"1 + 2*x": 7, "-x^2": -9, "2^x^2": 512, "2^-1": 0.5, "x - 2 - 1": 0, "12/x*2": 8, "2*x^2*2": 36, "-7 // 2": -4, "-7 % x": 2, "0x10 + 1e1 + .5": 26.5,
		"x > 2 && x != 4 ? 10 : 20": 10, "0 ? 1 : x < 0 ? 2 : 3": 3, "acos(-1)/pi": 1, "reverse8(x)": 192, "ungray(0x26)": 59, "-x*2 + 1": -5,
	} {
		testenv.Near(t, text, testenv.Must(Compile(text, slots))([]float64{3}), want, 1e-12)
	}
}

func TestMistakes(t *testing.T) {
	for text, phrase := range map[string]string{
		"2x": "operator", "y": `"y"`, "exit(1)": "no function", "(x": `")"`, "x +": "needs a number", "": "needs a number",
		strings.Repeat("(", 40) + "x" + strings.Repeat(")", 40): "deeper", strings.Repeat("x+", 600) + "x": "limit",
	} {
		_, err := Compile(text, slots)
		testenv.Refuses(t, err, phrase)
	}
}

func FuzzCompile(f *testing.F) {
	f.Add("x>101 ? (x/150.3)^(-5.03) : abs(46 - x//2)")
	f.Fuzz(func(t *testing.T, text string) {
		if compute, err := Compile(text, slots); err == nil {
			if a, b := compute([]float64{3}), compute([]float64{3}); math.Float64bits(a) != math.Float64bits(b) {
				t.Errorf("%g, and then %g", a, b)
			}
		}
	})
}
