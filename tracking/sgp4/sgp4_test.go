package sgp4

import (
	"errors"
	"math"
	"strconv"
	"strings"
	"testing"

	"birdwatch/assets/testenv"
	"birdwatch/tracking/elements"
)

func mustSet(t *testing.T, first, second string) elements.Set {
	t.Helper()
	set, err := elements.FromLines(first, second)
	if err != nil {
		t.Fatal(err)
	}
	return set
}

func TestValladosVerificationSet(t *testing.T) {
	var cards []string
	for line := range strings.Lines(string(testenv.ReadData(t, "orbits/SGP4-VER.TLE"))) {
		if line[0] == '1' || line[0] == '2' {
			cards = append(cards, line)
		}
	}
	var set elements.Set
	var p *Propagator
	points, worstM := 0, 0.0
	for line := range strings.Lines(string(testenv.ReadData(t, "orbits/tcppver.out"))) {
		words := strings.Fields(line)
		if len(words) == 2 {
			set, cards = mustSet(t, cards[0], cards[1]), cards[2:]
			p = New(set)
		}
		if len(words) < 7 || set.NORAD == 33334 { // its one line is a leftover printed after the intended error
			continue
		}
		var want [7]float64
		for i := range want {
			want[i], _ = strconv.ParseFloat(words[i], 64)
		}
		got, err := p.After(want[0])
		for i := range 3 {
			offM, offMS := 1000*math.Abs(got.PositionKm[i]-want[1+i]), 1000*math.Abs(got.VelocityKmS[i]-want[4+i])
			if worstM = max(worstM, offM); err != nil || offM > 0.5 || offMS > 0.001 {
				t.Fatalf("%d at %g min: off by %g m and %g m/s, %v", set.NORAD, want[0], offM, offMS, err)
			}
		}
		points++
	}
	if t.Logf("%d points, worst %.3g m", points, worstM); points < 600 {
		t.Error("too few points were compared")
	}
}

func TestAFallenSatelliteStaysDecayed(t *testing.T) {
	p := New(mustSet(t, "1 55897U 22151AAV 25058.12407234  .09435527  24934+0  44853-1 0  9999",
		"2 55897  98.5849 110.9278 0014449 269.2407  90.7207 15.92146194 26688"))
	for day := 5.0; day < 400; day++ {
		if s, err := p.After(day * 1440); !errors.Is(err, ErrDecayed) {
			t.Fatalf("day %g: at %v km, %v", day, s.PositionKm, err)
		}
	}
}
