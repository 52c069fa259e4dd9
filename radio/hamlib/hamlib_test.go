package hamlib

import (
	"bufio"
	"math"
	"strings"
	"testing"
	"unicode"
)

func FuzzAnswers(f *testing.F) {
	for _, seed := range []string{"RPRT 0\n", "RPRT -8\n", "180,5\r\n45.0\n", "10489750000\n", "nan\n0\n", "1\n-inf\n", "1e300\n0\n", "RPRT \x1b[2J\n", ""} {
		f.Add(seed, uint8(2))
	}
	f.Fuzz(func(t *testing.T, answer string, count uint8) {
		c := Client{replies: bufio.NewScanner(strings.NewReader(answer))}
		numbers, err := c.read(int(count % 3))
		if err != nil && strings.ContainsFunc(err.Error(), unicode.IsControl) || err == nil && len(numbers) < int(count%3) {
			t.Errorf("got %v, %q", numbers, err)
		}
		for _, n := range numbers {
			if !(math.Abs(n) < math.MaxInt64) {
				t.Errorf("%g is no frequency or angle", n)
			}
		}
	})
}
