package equation

import (
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

var (
	numberForm = regexp.MustCompile(`^(0[xX][0-9a-fA-F]+|(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?)`)
	nameForm   = regexp.MustCompile(`^[A-Za-z_]\w*`)
)

// Compile reads an equation. Slots gives each variable's index in the slice that the result takes.
func Compile(text string, slots map[string]int) (Func, error) {
	if len(text) > MaxLength {
		return nil, fmt.Errorf("is over the limit of %d characters: split it across fields", MaxLength)
	}
	p := &parser{rest: strings.TrimSpace(text), slots: slots}
	f := p.choice()
	if p.rest != "" {
		p.fail("needs an operator such as * before %q", p.rest)
	}
	return f, p.err
}

// parser climbs precedences. After its first error it has no input left, and so unwinds.
type parser struct {
	rest  string
	slots map[string]int
	depth int
	err   error
}

func (p *parser) fail(format string, args ...any) Func {
	if p.err == nil {
		p.err = fmt.Errorf(format, args...)
	}
	p.rest = ""
	return nil
}

func (p *parser) take(symbol string) bool {
	rest, found := strings.CutPrefix(p.rest, symbol)
	p.rest = strings.TrimSpace(rest)
	return found
}

func (p *parser) expect(symbol string) {
	if !p.take(symbol) {
		p.fail("lacks a %q", symbol)
	}
}

// choice reads a ? b : c, or anything simpler.
func (p *parser) choice() Func {
	test := p.binary(1)
	if !p.take("?") {
		return test
	}
	yes := p.choice()
	p.expect(":")
	no := p.choice()
	return func(v []float64) float64 {
		if IsTrue(test(v)) {
			return yes(v)
		}
		return no(v)
	}
}

func (p *parser) binary(least int) Func {
	if p.depth++; p.depth > MaxDepth {
		return p.fail("is nested deeper than the limit of %d: split it across fields", MaxDepth)
	}
	defer func() { p.depth-- }()
	f := p.operand()
	for {
		i := slices.IndexFunc(operators, func(op operator) bool { return strings.HasPrefix(p.rest, op.symbol) })
		if i < 0 || operators[i].power < least {
			return f
		}
		op, left := operators[i], f
		p.take(op.symbol)
		right := p.binary(min(op.power+1, powerOfSign)) // which makes ^ bind to the right
		f = func(v []float64) float64 { return op.apply(left(v), right(v)) }
	}
}

func (p *parser) operand() Func {
	switch {
	case p.take("-"):
		f := p.binary(powerOfSign)
		return func(v []float64) float64 { return 0 - f(v) }
	case p.take("+"):
		return p.binary(powerOfSign)
	case p.take("("):
		defer p.expect(")")
		return p.choice()
	}
	if text := numberForm.FindString(p.rest); text != "" {
		p.take(text)
		if strings.ContainsAny(text, "xX") {
			text += "p0"
		}
		n, _ := strconv.ParseFloat(text, 64) // too large is infinity, which means no result
		return func([]float64) float64 { return n }
	}
	if name := nameForm.FindString(p.rest); name != "" {
		p.take(name)
		return p.named(name)
	}
	return p.fail("needs a number or a name at %q", p.rest)
}

func (p *parser) named(name string) Func {
	if p.take("(") {
		apply, known := functions[name]
		if !known {
			return p.fail("has no function %q: use %s", name, strings.Join(slices.Sorted(maps.Keys(functions)), ", "))
		}
		f := p.choice()
		p.expect(")")
		return func(v []float64) float64 { return apply(f(v)) }
	}
	if slot, known := p.slots[name]; known {
		return func(v []float64) float64 { return v[slot] }
	}
	if name == "pi" {
		return func([]float64) float64 { return math.Pi }
	}
	return p.fail("does not know %q: use x for the raw count, or the id of an earlier field", name)
}
