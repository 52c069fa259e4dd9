// Package equation evaluates the arithmetic in satellite files. An equation has
// no loops and no access to anything but the numbers that it is given.
package equation

import (
	"math"
	"math/bits"
)

// The bounds on an equation.
const (
	MaxLength = 1000
	MaxDepth  = 32
)

// Func computes an equation from its variables. NaN and infinity mean no result.
type Func func(variables []float64) float64

// operator is an infix one. A higher power binds tighter.
type operator struct {
	symbol string
	power  int
	apply  func(a, b float64) float64
}

// powerOfSign lies between those of * and ^, so that -x^2 is -(x^2).
const powerOfSign = 6

// operators lists each symbol before any that is its prefix.
var operators = []operator{
	{"||", 1, func(a, b float64) float64 { return truth(IsTrue(a) || IsTrue(b)) }},
	{"&&", 2, func(a, b float64) float64 { return truth(IsTrue(a) && IsTrue(b)) }},
	{"==", 3, func(a, b float64) float64 { return truth(a == b) }},
	{"!=", 3, func(a, b float64) float64 { return truth(a != b) }},
	{"<=", 3, func(a, b float64) float64 { return truth(a <= b) }},
	{">=", 3, func(a, b float64) float64 { return truth(a >= b) }},
	{"<", 3, func(a, b float64) float64 { return truth(a < b) }},
	{">", 3, func(a, b float64) float64 { return truth(a > b) }},
	{"+", 4, func(a, b float64) float64 { return a + b }},
	{"-", 4, func(a, b float64) float64 { return a - b }},
	{"*", 5, func(a, b float64) float64 { return a * b }},
	{"//", 5, func(a, b float64) float64 { return math.Floor(a / b) }},
	{"/", 5, func(a, b float64) float64 { return a / b }},
	{"%", 5, func(a, b float64) float64 { return a - b*math.Floor(a/b) }},
	{"^", powerOfSign + 1, math.Pow},
}

var functions = map[string]func(float64) float64{
	"abs": math.Abs, "floor": math.Floor, "round": math.Round, "sqrt": math.Sqrt,
	"exp": math.Exp, "ln": math.Log, "log10": math.Log10,
	"sin": math.Sin, "cos": math.Cos, "tan": math.Tan, "asin": math.Asin, "acos": math.Acos, "atan": math.Atan,
	"reverse8": func(v float64) float64 { return float64(bits.Reverse8(uint8(int64(v)))) },
	"ungray": func(v float64) float64 {
		var n uint32
		for g := uint32(int64(v)); g != 0; g >>= 1 {
			n ^= g
		}
		return float64(n)
	},
}

// IsTrue reports whether a result counts as yes: any number but 0.
func IsTrue(v float64) bool { return v != 0 && !math.IsNaN(v) }

func truth(b bool) float64 {
	if b {
		return 1
	}
	return 0
}
