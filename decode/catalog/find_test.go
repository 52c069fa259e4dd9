package catalog

import (
	"testing"

	"birdwatch/assets/testenv"
)

func fileWith(id, keys string) File {
	return File{Path: id + ".toml", Content: []byte("modes = ['p3']\n" + keys)}
}

func TestFilesThatClaimOneNameOrNumber(t *testing.T) {
	if clashes := testenv.Must(New()).Clashes(); len(clashes) > 0 {
		t.Errorf("built in: %v", clashes)
	}
	c := testenv.Must(New(fileWith("twin", "norad = 25544\naliases = ['ISS', 'Zarya', 'XO-7']")))
	for _, name := range []string{"25544", "zarya"} {
		_, err := c.Find(name)
		testenv.Refuses(t, err, "twin (TWIN, 25544)", "iss (")
	}
	for name, want := range map[string]string{"ISS": "iss", "xo-07": "twin", "AO-073": "ao-73"} {
		if got := testenv.Must(c.Find(name)).ID; got != want {
			t.Errorf("%s is %s", name, got)
		}
	}
	if len(c.Clashes()) != 2 {
		t.Errorf("got %v", c.Clashes())
	}
}

func TestLongitude(t *testing.T) {
	c := testenv.Must(New(fileWith("qo-100", "norad = 43700"), fileWith("west", "longitude_deg = -75")))
	for id, want := range map[string]float64{"qo-100": 25.9, "west": -75} {
		testenv.Near(t, id, *testenv.Must(c.Find(id)).LongitudeDeg, want, 0)
	}
	for _, keys := range []string{"longitude_deg = 400", "longitude_deg = nan", "longitude_deg = 1\n[orbit]"} {
		_, err := New(fileWith("bad", keys))
		testenv.Refuses(t, err, "longitude_deg")
	}
}
