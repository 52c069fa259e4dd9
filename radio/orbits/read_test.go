package orbits

import (
	"bytes"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"birdwatch/assets/testenv"
	"birdwatch/tracking/elements"
)

// CelesTrak gives its JSON on one line.
func TestTheWholeCatalogueOnOneLineIsStored(t *testing.T) {
	const objects = 35_000
	var sets []string
	for i := range objects {
		sets = append(sets, fmt.Sprintf(`{"OBJECT_NAME":"SAT %d","NORAD_CAT_ID":%[1]d,"EPOCH":"2026-10-13T04:52:48",`+
			`"MEAN_MOTION":15,"ECCENTRICITY":0,"INCLINATION":51,"RA_OF_ASC_NODE":0,"ARG_OF_PERICENTER":0,"MEAN_ANOMALY":0}`,
			100_000+i))
	}
	got, _, err := read(strings.NewReader("[" + strings.Join(sets, ",") + "]"))
	if err != nil {
		t.Fatal(err)
	}
	builtIn := len(testenv.Must(Open("")).All())
	if all := len(stored(t, got).All()); all != builtIn+objects {
		t.Errorf("%d satellites are stored", all)
	}
}

func TestAFileOverTheLimit(t *testing.T) {
	_, _, err := read(bytes.NewReader(bytes.Repeat([]byte("x"), MaxFileBytes+1)))
	testenv.Refuses(t, err, "limit of 48 MB")
}

func TestEndlessNamesForOneNumberAreRefused(t *testing.T) {
	var sets []elements.Set
	for i := range usualNames + mostExtraNames + 1 {
		sets = append(sets, fresh(7, fmt.Sprint("NAME ", i)))
	}
	_, _, err := read(strings.NewReader(elements.Format(sets)))
	testenv.Refuses(t, err, "changes of name", "number 7")

	for i := range sets {
		sets[i].Name = fmt.Sprint("NAME ", i/100)
	}
	if _, _, err := read(strings.NewReader(elements.Format(sets))); err != nil {
		t.Errorf("a history with a few renamings: %v", err)
	}
}

func TestALongHistoryIsTakenOldestFirst(t *testing.T) {
	var sets []elements.Set
	for i := range longHistory {
		sets = append(sets, dated(7, "NEW", -time.Duration(i)*time.Hour))
	}
	o := Of(append(sets, dated(7, "OLD", -100*day))).objects[7][0]
	if len(o.sets) != longHistory+1 || !slices.Equal(o.names, []string{"OLD", "NEW"}) {
		t.Errorf("%d sets, named %v", len(o.sets), o.names)
	}
}

func TestTheStoreNeverOutgrowsWhatCanBeRead(t *testing.T) {
	dir := t.TempDir()
	testenv.Must(StoreAt(dir, []elements.Set{fresh(7, "MINE")}, now))
	before := testenv.Must(os.ReadFile(storePath(dir)))
	var sets []elements.Set
	for i := range elements.MaxSets {
		sets = append(sets, fresh(100_000+i, ""))
	}
	_, err := StoreAt(dir, sets, now)
	testenv.Refuses(t, err, "no room", "stays as it was")
	if !bytes.Equal(before, testenv.Must(os.ReadFile(storePath(dir)))) {
		t.Error("the store has changed")
	}
}
