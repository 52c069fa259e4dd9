package place

import (
	"math"
	"testing"

	"birdwatch/assets/testenv"
)

func TestFormsOfAPlace(t *testing.T) {
	for _, text := range []string{
		"-33.9,151.2,40", " -33.9, 151.2, 40 m", "33.9S 151.2E 40", "S33.9,E151.2,40", `33°54'S, 151°12'00"E, 40`, "33 54 s 151 12 e 40", "151.2E,33.9S,40", "-33,9; 151,2; 40", "−33.9 151.2 40",
	} {
		got, err := Parse(text)
		if err != nil || math.Hypot(got.LatDeg+33.9, got.LonDeg-151.2) > 1e-9 || got.HeightM != 40 {
			t.Errorf("%q gave %v, %v", text, got, err)
		}
	}
}

func TestLocator(t *testing.T) {
	got := testenv.Must(Parse("jn58td"))
	testenv.Near(t, "latitude", got.LatDeg, 48.14583, 1e-4)
	testenv.Near(t, "longitude", got.LonDeg, 11.625, 1e-4)
	if got.Locator() != "JN58td" {
		t.Errorf("and back: %s", got.Locator())
	}
}

func TestMistakes(t *testing.T) {
	for text, cause := range map[string]string{"91,0": "latitude", "0,181": "longitude", "52": "needs", "52N,6N": "takes N or S", "52 61 N,6E": "minutes", "1,2,3,4": "needs", "0,0,99999": "height"} {
		_, err := Parse(text)
		testenv.Refuses(t, err, cause, "LAT,LON")
	}
}

func FuzzParse(f *testing.F) {
	f.Add(`33°54'S, 151°12'E`)
	f.Add("JO32et11aa")
	f.Fuzz(func(t *testing.T, text string) {
		if p, err := Parse(text); err == nil && (len(p.Locator()) != 6 || !(math.Abs(p.LatDeg) <= 90)) {
			t.Errorf("accepted %v", p)
		}
	})
}
