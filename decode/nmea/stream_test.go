package nmea

import (
	"bufio"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"pgregory.net/rapid"

	"birdwatch/assets/testenv"
)

const gll = "$GPGLL,4916.45,N,12311.12,W,225444,A*31"

func TestMain(m *testing.M) { testenv.Seed(m) }

func sentences(stream string) []string {
	scanner := bufio.NewScanner(iotest.HalfReader(strings.NewReader(stream)))
	scanner.Split(Split)
	var found []string
	for scanner.Scan() {
		found = append(found, scanner.Text())
	}
	return found
}

func TestBinaryAroundSentencesIsSkipped(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		binary := string(rapid.SliceOf(rapid.Byte()).Draw(t, "binary"))
		if fix, err := Parse(binary + gll); err != nil || !fix.HasPosition {
			t.Fatalf("got %+v, %v", fix, err)
		}
		found := sentences(binary + gll + binary + "$GP*" + gll)
		if len(slices.DeleteFunc(found, func(s string) bool { return s != gll })) != 2 {
			t.Fatalf("got %q", found)
		}
	})
	if found := sentences("$" + strings.Repeat("x", 2*bufio.MaxScanTokenSize) + gll); len(found) != 1 {
		t.Errorf("after a long run without a line end: %q", found)
	}
}

func FuzzSplit(f *testing.F) {
	f.Add("\xb5b$*\x00")
	f.Fuzz(func(t *testing.T, before string) {
		if !slices.Contains(sentences(before+gll), gll) {
			t.Error("the sentence was lost")
		}
	})
}
