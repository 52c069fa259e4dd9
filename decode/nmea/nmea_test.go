package nmea

import (
	"errors"
	"math"
	"testing"
	"time"

	"birdwatch/assets/testenv"
)

func TestSentences(t *testing.T) {
	gga := testenv.Must(Parse("$GPGGA,123519,4807.038,N,01131.000,E,1,08,0.9,545.4,M,46.9,M,,*47\r\n"))
	testenv.Near(t, "latitude", gga.LatDeg, 48.1173, 1e-6)
	testenv.Near(t, "height", gga.HeightM, 545.4, 0)
	testenv.Near(t, "longitude", testenv.Must(Parse("$GPGLL,4916.45,N,12311.12,W,225444,A*31")).LonDeg, -123.185333, 1e-6)
	for sentence, want := range map[string]string{
		"$GPRMC,123519,A,4807.038,N,01131.000,E,022.4,084.4,230394,003.1,W*6A": "1994-03-23 12:35:19",
		"$GPZDA,201530.00,04,07,2002,00,00*60":                                 "2002-07-04 20:15:30",
	} {
		if got := testenv.Must(Parse(sentence)).Time.Format(time.DateTime); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestNoFixAndBadChecksum(t *testing.T) {
	if fix, err := Parse(Sentence("GNGGA,123519,4807.038,N,01131.000,E,0,00,,,M,,M,,")); err != nil || fix.HasPosition {
		t.Errorf("no fix gave %+v, %v", fix, err)
	}
	if _, err := Parse("$GPGLL,4916.46,N,12311.12,W,225444,A*31"); !errors.Is(err, ErrChecksum) {
		t.Errorf("damage gave %v", err)
	}
}

func FuzzParse(f *testing.F) {
	f.Add("GPGGA,123519,4807.038,N,01131.000,E,1,08,0.9,545.4,M")
	f.Fuzz(func(t *testing.T, body string) {
		if fix, _ := Parse(Sentence(body)); !(math.Abs(fix.LatDeg) <= 90 && math.Abs(fix.LonDeg) <= 180 && math.Abs(fix.HeightM) < 1e9) {
			t.Errorf("accepted %+v", fix)
		}
	})
}
