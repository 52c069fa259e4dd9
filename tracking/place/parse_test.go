package place

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"birdwatch/assets/testenv"
)

func TestMain(m *testing.M) { testenv.Seed(m) }

func same(a, b Place) bool {
	return math.Abs(a.LatDeg-b.LatDeg)+math.Abs(a.LonDeg-b.LonDeg)+math.Abs(a.HeightM-b.HeightM) < 1e-9
}

func TestCommasThatCanMeanOneThing(t *testing.T) {
	for want, texts := range map[Place][]string{
		{LatDeg: 52.81, LonDeg: 6.4}: {
			"52,81 6,40", "52,81; 6,40", "52,81;6,4", "52,81, 6,40", "52,81 , 6,40", "52,81N 6,40E", "N52,81 E6,40",
			"52,81° N, 6,40° E", "6,40E 52,81N", "52,81N,6,40E", "52°48,6'N 6°24,0'E", "52°48,6' 6°24,0'",
			"N 52 48,6 E 6 24", "52,81\t6,40", "52,81 6.40", `52°48'36,0"N 6°24'0,0"E`,
		},
		{LatDeg: -52.81, LonDeg: -6.4, HeightM: 10}: {
			"-52,81 -6,40 10", "-52,81 -6,40 10,0 m", "-52,81 -6,40, 10", "-52,81, -6,40, 10", "-52,81; -6,40; 10",
			"52,81S 6,40W 10m", "S52,81 W6,40 10", "-52.81,-6.40, 10",
		},
		{LatDeg: 52, LonDeg: 6.4}:            {"52N 6,40E", "52,6°24'", "52; 6,4"},
		{LatDeg: 52, LonDeg: 6}:              {"52,6", "52, 6", "52N,6E"},
		{LatDeg: 52, LonDeg: 6, HeightM: 40}: {"52,6,40", "52, 6, 40", "N52,E6,40", "52,6, 40 m"},
		{LatDeg: 52.8, LonDeg: 6.4}:          {"52 48,6 24", "52°48',6°24'", "52 48 0,6 24 0"},
		{LatDeg: 52.8, LonDeg: 6.4, HeightM: 10}: {
			"52 48,6 24,10", "52 48 0,6 24 0,10", "52 48, 6 24,10", "52 48 0,6 24,10", "52 48 0,6 24, 10.0 m",
		},
		{LatDeg: 35.68, LonDeg: 139.69}:           {"35,68 139,69"},
		{LatDeg: 40.7128, LonDeg: -74.006}:        {"40,7128 -74,0060", "40,7128, -74,0060"},
		{LatDeg: 52.5, LonDeg: 13, HeightM: 1040}: {"52.5,13,1040"},
	} {
		for _, text := range texts {
			if got, err := Parse(text); err != nil || !same(got, want) {
				t.Errorf("%q gave %v, %v", text, got, err)
			}
		}
	}
}

func TestCommasThatCouldMeanTwoThings(t *testing.T) {
	for text, reading := range map[string]string{
		"52,81,6,40":    "52.81,6.40",
		"52,81,6,40,10": "52.81,6.40,10",
		"52,81 6":       "52.81000,6.00000",
		"52 6,40":       "52.00000,6.40000",
		"52.81, 6,40":   "52.81000,6.40000",
		"52,81, 6":      "52.00000,81.00000,6",
	} {
		_, err := Parse(text)
		testenv.Refuses(t, err, "two ways", reading)
	}
	_, err := Parse("90,5 6,40")
	testenv.Refuses(t, err, "latitude is beyond")
}

func TestAnyPlaceWithDecimalCommas(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		places := rapid.IntRange(1, 6).Draw(t, "places")
		lat := fmt.Sprintf("%.*f", places, rapid.Float64Range(-90, 90).Draw(t, "latitude"))
		lon := fmt.Sprintf("%.*f", places, rapid.Float64Range(-180, 180).Draw(t, "longitude"))
		parts := []string{lat, lon, "35"}[:rapid.IntRange(2, 3).Draw(t, "parts")]
		between := rapid.SampledFrom([]string{" ", ", ", ";", "; "}).Draw(t, "between")
		text := strings.ReplaceAll(strings.Join(parts, between), ".", ",")
		if got, err := Parse(text); err != nil || !same(got, testenv.Must(Parse(strings.Join(parts, ",")))) {
			t.Fatalf("%q gave %v, %v", text, got, err)
		}
	})
}
