package elements

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"birdwatch/assets/testenv"
)

const (
	csvHeader = "NORAD_CAT_ID,EPOCH,MEAN_MOTION,ECCENTRICITY,INCLINATION,RA_OF_ASC_NODE,ARG_OF_PERICENTER,MEAN_ANOMALY"
	csvRow    = "5,2020-10-13T04:52:48,15,0,51,0,0,0"
	jsonSet   = `{"OBJECT_NAME":"A\u0026B","NORAD_CAT_ID":5,"EPOCH":"2020-10-13T04:52:48","MEAN_MOTION":15,"BSTAR":null,` +
		`"ECCENTRICITY":0,"INCLINATION":51,"RA_OF_ASC_NODE":0,"ARG_OF_PERICENTER":0,"MEAN_ANOMALY":0}`
)

// These bad sets are of 100 kB each.
var (
	fatJSON = `{"MEAN_MOTION":1,"COMMENT":"` + strings.Repeat("x", 100_000) + `"}`
	fatXML  = "<segment><MEAN_MOTION>" + strings.Repeat("x", 100_000) + "</MEAN_MOTION></segment>"
)

func numbered(format string, count int) string {
	var out strings.Builder
	for i := range count {
		fmt.Fprintf(&out, format, i)
	}
	return out.String()
}

func TestJunkIsRefusedWhole(t *testing.T) {
	orphan, _, _ := strings.Cut(fo29, "\n")
	for _, c := range []struct{ text, phrase string }{
		{text: fo29 + strings.Repeat("\n", maxMarks), phrase: "4000000 lines"},
		{text: fo29 + strings.Repeat(orphan+"\n", maxBadSets+1), phrase: "first fault is on line 3"},
		{text: strings.Repeat("MEAN_MOTION=1\n", maxBadSets+1), phrase: "10000 bad sets"},
		{text: csvHeader + strings.Repeat("\n"+csvRow, MaxSets+1), phrase: "200000 sets"},
		{text: csvHeader + strings.Repeat(",", maxMarks), phrase: "cells"},
		{text: "[" + jsonSet + strings.Repeat(",{}", MaxSets) + "]", phrase: "200000 sets"},
		{text: `{"MEAN_MOTION":1,"results":[` + strings.Repeat("1,", MaxSets) + "1]}", phrase: "200000 sets"},
		{text: `{"MEAN_MOTION":"` + strings.Repeat("x", maxPieceBytes) + `"}`, phrase: "2 MB in one object"},
		{text: "[" + jsonSet + strings.Repeat(" ", 2*maxPieceBytes) + "," + jsonSet + "]", phrase: "2 MB in one object"},
		{text: "{" + numbered(`"k%d":1,`, maxKeys) + `"MEAN_MOTION":1}`, phrase: "keys in one set"},
		{text: "[" + jsonSet + strings.Repeat(","+fatJSON, 50) + "]", phrase: "4 MB without a good set"},
		{text: strings.Repeat(fatXML, 50), phrase: "4 MB without a good set"},
		{text: "<MEAN_MOTION>" + strings.Repeat("<a>", maxDepth), phrase: "levels of XML"},
		{text: "<MEAN_MOTION>" + strings.Repeat("<a/>", maxKeys), phrase: "in one set"},
		{text: "<MEAN_MOTION>" + strings.Repeat("x", 2*maxPieceBytes), phrase: "2 MB in one object or tag"},
	} {
		sets, problems := Parse(c.text)
		if len(sets) != 0 || len(problems) != 1 || !errors.Is(problems[0].Err, ErrOverLimit) {
			t.Errorf("%.40q gave %d sets and %d problems", c.text, len(sets), len(problems))
			continue
		}
		testenv.Refuses(t, problems[0], c.phrase)
	}
}

func TestAHugeCellIsNeitherQuotedWholeNorMisread(t *testing.T) {
	motion := "15." + strings.Repeat("0", 5000) + "e9"
	sets, problems := Parse(csvHeader + "\n" + strings.Replace(csvRow, ",15,", ","+motion+",", 1))
	if len(sets) != 0 || len(problems) != 1 || len(problems[0].Error()) > 2*maxValueBytes {
		t.Errorf("got %v and %.100v", sets, problems)
	}
}

func TestASetIsFoundAmongMuchElse(t *testing.T) {
	only(t, numbered("extra%d,", 2*maxRecordKeys)+csvHeader+"\n"+strings.Repeat(",", 2*maxRecordKeys)+csvRow)
	only(t, csvHeader+"\n\"\",\" \"\n,,,\n"+csvRow)
	// The keyword lies across the edge of the first part that is searched.
	only(t, strings.Repeat("\n", 64<<10-len("NORAD_CAT_ID,EPOCH,MEAN"))+csvHeader+"\n"+csvRow)
	if name := only(t, "A remark\n"+`{"count":1,"results":[7,`+jsonSet+"]}").Name; name != "A&B" {
		t.Errorf("the name is %q", name)
	}
}

func TestGoodSetsAmongLargeBadOnesAreKept(t *testing.T) {
	stretch := strings.Repeat(fatJSON+",", 25) + jsonSet
	if sets, _ := Parse("[" + stretch + "," + stretch + "]"); len(sets) != 2 {
		t.Errorf("%d sets", len(sets))
	}
}

func BenchmarkJunk(b *testing.B) {
	const junkBytes = 47_000_000
	orphan, _, _ := strings.Cut(fo29, "\n")
	for name, unit := range map[string]string{
		"half sets":  orphan + "\n",
		"prose":      "no elements here\n",
		"JSON keys":  "{" + numbered(`"keyword_%d":1,`, maxKeys-1) + `"MEAN_MOTION":1}`,
		"XML tags":   "<segment>" + strings.Repeat("<MEAN_MOTION/>", 4000) + "</segment>",
		"one number": "MEAN_MOTION=1\n",
	} {
		b.Run(name, func(b *testing.B) {
			junk := strings.Repeat(unit, junkBytes/len(unit))
			b.ReportAllocs()
			for b.Loop() {
				if sets, _ := Parse(junk); len(sets) > 0 {
					b.Fatal("junk gave sets")
				}
			}
		})
	}
}
