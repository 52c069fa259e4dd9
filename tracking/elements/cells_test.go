package elements

import (
	"encoding/json"
	"strings"
	"testing"

	"birdwatch/assets/testenv"
)

func TestSatNOGSElements(t *testing.T) {
	cards := strings.Split(fo29, "\n")
	entry := func(second string) string {
		object := map[string]any{"tle0": "0 FO-29", "tle1": cards[0], "tle2": second, "norad_cat_id": 24278}
		return string(testenv.Must(json.Marshal(object)))
	}
	good := entry(cards[1])
	want := only(t, "FO-29\n"+fo29)
	for _, text := range []string{good, "# saved today\n[" + good + "]", `{"results": [` + good + "]}"} {
		if got := only(t, text); got != want {
			t.Errorf("got %+v from %s", got, text)
		}
	}
	damaged := entry(strings.Replace(cards[1], "98.5196", "98.5197", 1))
	sets, problems := Parse("[" + good + ",\n" + damaged + ",\n" + entry("") + "]")
	if len(sets) != 1 || len(problems) != 2 {
		t.Fatalf("%d sets and %v", len(sets), problems)
	}
	testenv.Refuses(t, problems[0], "line 2", "checksum")
}

func TestCatalogueNumbersFromASpreadsheet(t *testing.T) {
	for _, cell := range []string{"25544.0", "25544,00", "2.5544E+04", "2,5544e4", "25,544", "25.544", "25 544"} {
		if got, err := numberInCell(cell); got != 25544 || err != nil {
			t.Errorf("%q gave %d, %v", cell, got, err)
		}
	}
	for cell, cause := range map[string]string{"5.000": "two ways", "5.5": "is not", "-5.0": "is not"} {
		_, err := numberInCell(cell)
		testenv.Refuses(t, err, cause)
	}
}

func TestHeadingsInPlainWords(t *testing.T) {
	want := only(t, fo29)
	if got := only(t, strings.ReplaceAll(Format([]Set{want}), "_", " ")); got != want {
		t.Errorf("got %+v", got)
	}
}
