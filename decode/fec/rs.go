package fec

// The CCSDS Reed-Solomon code, (255,223), in the ordinary basis.
const (
	fieldPolynomial = 0x187
	firstRoot       = 112
	rootStep        = 11
	parityBytes     = 32
)

var (
	powers, logs = fieldTables()
	generator    = generatorPolynomial()
)

func fieldTables() (powers [510]byte, logs [256]int) {
	for i, v := 0, 1; i < 255; i++ {
		powers[i], powers[i+255], logs[v] = byte(v), byte(v), i
		if v <<= 1; v > 0xFF {
			v ^= fieldPolynomial
		}
	}
	return powers, logs
}

func mul(a, b byte) byte {
	if a == 0 || b == 0 {
		return 0
	}
	return powers[logs[a]+logs[b]]
}

func inverse(a byte) byte { return powers[255-logs[a]] }

// beta returns a power of the element whose powers are the code's roots.
func beta(n int) byte { return powers[(n*rootStep%255+255)%255] }

// evaluate takes a polynomial with its lowest power first.
func evaluate(polynomial []byte, x byte) (y byte) {
	for i := len(polynomial) - 1; i >= 0; i-- {
		y = mul(y, x) ^ polynomial[i]
	}
	return y
}

// generatorPolynomial has its highest power first.
func generatorPolynomial() []byte {
	g := []byte{1}
	for j := range parityBytes {
		g = append(g, 0)
		for i := len(g) - 1; i > 0; i-- {
			g[i] ^= mul(g[i-1], beta(firstRoot+j))
		}
	}
	return g
}

// rsParity returns the parity of a message of up to 223 bytes.
func rsParity(message []byte) []byte {
	rest := append(append([]byte{}, message...), make([]byte, parityBytes)...)
	for i := range message {
		for j, g := range generator[1:] {
			rest[i+1+j] ^= mul(rest[i], g)
		}
	}
	return rest[len(message):]
}

// rsCorrect mends up to 16 bytes of a word in place, and reports whether that made it a code word.
func rsCorrect(word []byte) bool {
	var syndromes [parityBytes]byte
	for j := range syndromes {
		root := beta(firstRoot + j)
		for _, b := range word {
			syndromes[j] = mul(syndromes[j], root) ^ b
		}
	}
	locator := berlekampMassey(syndromes[:])
	if len(locator)-1 > parityBytes/2 {
		return false
	}
	evaluator, derivative := make([]byte, len(locator)), make([]byte, len(locator))
	for i := range len(locator) - 1 {
		for j := range i + 1 {
			evaluator[i] ^= mul(locator[j], syndromes[i-j])
		}
		derivative[i] = locator[i+1] * byte(1-i%2)
	}
	found := 0
	for place := range word { // Chien's search, and Forney's formula at each root
		x := beta(-place)
		if slope := evaluate(derivative, x); slope != 0 && evaluate(locator, x) == 0 {
			word[len(word)-1-place] ^= mul(mul(evaluate(evaluator, x), inverse(slope)), beta(place*(1-firstRoot)))
			found++
		}
	}
	return found == len(locator)-1
}

// berlekampMassey returns the error locator, lowest power first.
func berlekampMassey(syndromes []byte) []byte {
	var current, previous [parityBytes + 1]byte
	current[0], previous[0] = 1, 1
	degree, gap, lastMiss := 0, 1, byte(1)
	for n := range syndromes {
		var miss byte
		for i := range degree + 1 {
			miss ^= mul(current[i], syndromes[n-i])
		}
		before, scale := current, mul(miss, inverse(lastMiss))
		for i := gap; i < len(current); i++ {
			current[i] ^= mul(scale, previous[i-gap])
		}
		if gap++; miss != 0 && 2*degree <= n {
			degree, previous, lastMiss, gap = n+1-degree, before, miss, 1
		}
	}
	return current[:degree+1]
}
