package main

import (
	"path/filepath"
	"strings"
	"testing"

	"birdwatch/assets/testenv"
)

func TestPassesWithElementsDatedAhead(t *testing.T) {
	newHome(t, "place = '52.5,7'")
	succeed(t, "elements", "import", testenv.Data(t, "field/forecast.tle"))
	week := invoke(t, "", "passes", "--sat", "iss", "--hours", "200")
	wantPhrases(t, week.stdout, "2026-12-22 02:48:4", "6 d ahead")
	if week.stderr != "" {
		t.Error(week.stderr)
	}
}

func TestOnlyAGeostationarySatelliteWithoutALongitudeGrowsOld(t *testing.T) {
	home := newHome(t, "place = '52.81,6.40'")
	kept := invoke(t, "", "passes", "--sat", "qo-100")
	wantPhrases(t, kept.stdout, "156°", "on station")
	if kept.stderr != "" {
		t.Error(kept.stderr)
	}
	file := writeFile(t, filepath.Join(home, "geo.csv"),
		"NORAD_CAT_ID,EPOCH,MEAN_MOTION,ECCENTRICITY,INCLINATION,RA_OF_ASC_NODE,ARG_OF_PERICENTER,MEAN_ANOMALY\n"+
			"7,2026-11-21T12:00:00,1.0027,0,0,0,0,0\n")
	wantPhrases(t, invoke(t, "", "look", "--sat", "7", "--elements", file).stderr, "30 days old", "longitude_deg")
}

func TestPassesListsTheKnownSatellitesBesideAnUnknownOne(t *testing.T) {
	newHome(t, "place = 'JO32'\nsatellites = ['nosuch', 'qo-100']")
	r := invoke(t, "", "passes")
	wantPhrases(t, r.stdout, "QO-100")
	wantPhrases(t, r.stderr, "warning", "nosuch")
}

func TestInitSaysThePlaceBackAndKnowsStoredNames(t *testing.T) {
	newHome(t, "")
	succeed(t, "elements", "import", testenv.Data(t, "field/named_long.tle"))
	r := invoke(t, "N0CALL\n52,81 6,40\n\nOSCAR 7, iss qo-100\n", "init")
	wantPhrases(t, r.stderr, "52.8100° N, 6.4000° E, 0 m, locator JO32et")
	if listed := succeed(t, "passes"); !strings.Contains(listed, "OSCAR 7") || !strings.Contains(listed, "QO-100") {
		t.Error(listed)
	}
}
